//! With `partition = block`, each rank generates only its own share, and its routes with the others.

use std::process::Command;

use crate::support::*;

#[cfg(feature = "mpi")]
#[test]
fn shares_give_the_answer_of_the_whole() {
    let pairs = "-p workload=random-pairs -p start=0s -p interval=100us -p duration=2ms";
    let flows = "-p workload=flows -p sizes=grpc -p B=1Gbps -p duration=300us";
    let folder = Folder::with(&[("islands.txt", "0 1\n1 2\n2 0\n2 3\n4 5\n6 7\n7 8\n9 9")]);
    for model in [
        format!("watts-strogatz -p n=150 -p delay=10us {pairs}"),
        format!("watts-strogatz -p n=150 -p delay=choice(0s,1us,30us,40us,50us) {flows}"),
        format!("file -p path=islands.txt -p delay=10us {pairs}"),
        format!("file -p path=islands.txt -p delay=10us {flows}"),
        format!("fat-tree -p k=6 -p pods=9 -p delay=exponential(3us) {flows}"),
        format!("torus -p side=9 {flows}"),
        // Too large for tables, so routed by the closed form.
        "torus -p side=70 -p sizes=grpc -p duration=70us".into(),
    ] {
        let whole = folder.run(&model);
        assert!(number(&whole, "delivered") > 0.0, "{model}");
        for (workers, options) in [(3, ""), (7, "-o threads=1")] {
            let shares = folder.run(&format!(
                "{model} --backend mpi -o partition=block --workers {workers} {options}"
            ));
            assert_eq!(answer(&shares), answer(&whole), "{model} on {workers}");
        }
    }
}

#[cfg(all(feature = "mpi", target_os = "linux"))]
#[test]
fn a_rank_holds_only_its_share() {
    let folder = Folder::new();
    let model = "watts-strogatz -p n=400000 -p duration=1ps --backend mpi -o partition=block";
    let [one, four] = [1, 4].map(|ranks| folder.run(&format!("{model} --workers {ranks}")));
    assert_eq!(one["digest"], four["digest"]);
    assert!(
        number(&four, "peak_rss_bytes") < 0.45 * number(&one, "peak_rss_bytes"),
        "{one}\n{four}"
    );
}

/// Two hosts of their own, with no memory or temporary folder in common.
#[test]
fn ranks_on_separate_hosts_agree_over_tcp() {
    let may_isolate = Command::new("unshare")
        .args(["--net", "--mount", "true"])
        .status()
        .is_ok_and(|s| s.success());
    if !cfg!(feature = "mpi") || !may_isolate || !has("ip") {
        return skip("separate hosts need the feature mpi, and the right to make namespaces");
    }
    let folder = Folder::new();
    let model = "fat-tree -p sizes=grpc -p duration=100us";
    let arguments = format!("run {model} --json --backend mpi --workers 4 -o partition=block");
    let mut hosts = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/two-hosts"));
    let printed = expect(0, hosts.arg(SIMBENCH).args(arguments.split(' '))).0;
    assert_eq!(answer(&serde_json::from_str(&printed).unwrap()), answer(&folder.run(model)));
}
