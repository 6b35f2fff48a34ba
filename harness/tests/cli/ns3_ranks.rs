//! ns-3 on MPI ranks, and the choice among its builds.

use crate::support::*;

const COUNTS: [&str; 6] = ["n_events", "l_cp", "sends", "receives", "drops", "delivered"];

fn prefix() -> String {
    std::env::var("SIMBENCH_NS3")
        .expect("SIMBENCH_NS3 names a folder that scripts/build-ns3 has made")
}

#[test]
#[ignore = "scripts/test-slow builds ns-3 for it"]
fn packets_are_counted_as_we_do_on_any_ranks() {
    let folder = Folder::new();
    let crowded = "fat-tree -p workload=random-pairs -p start=0s -p interval=50ns -p stagger=7ps -p duration=40us -p buffer=200kB -p delay=uniform(2us,4us)";
    for model in [
        "watts-strogatz -p n=40 -p duration=50ms",
        "watts-strogatz -p n=20 -p duration=9ms -p delay=1ms -p gaps=pareto",
        crowded,
    ] {
        let ours = folder.run(model);
        for how in
            ["1", "2", "3 -o partition=block", "2 -o sync=null-message", "3 -o sync=null-message"]
        {
            let theirs = folder
                .run(&format!("{model} --backend ns3 -o prefix={} --workers {how}", prefix()));
            assert_eq!(
                COUNTS.map(|key| &theirs[key]),
                COUNTS.map(|key| &ours[key]),
                "{model} on {how}"
            );
            assert!(theirs["ns3_profile"] == "release" && theirs["ns3_logging"] == false);
        }
    }
    let model = "watts-strogatz -p n=20 -p duration=30ms --trace t.csv";
    let theirs = folder.run(&format!("{model} --backend ns3 -o prefix={} --workers 2", prefix()));
    assert_eq!(theirs["digest"], folder.run(model)["digest"]);
}

#[test]
#[ignore = "scripts/test-slow builds ns-3 for it"]
fn tcp_on_ranks_is_compared_with_one_rank() {
    let rest = format!(
        "backends = \"ns3\"\nworkers = 2\nrepeats = 1\nparams = {{ duration = \"1ms\", transport = [\"newreno\", \"dctcp\"] }}
        options.ns3 = {{ prefix = \"{}\", sync = [\"window\", \"null-message\"] }}",
        prefix()
    );
    let folder = Folder::with(&[("e.toml", &experiment("fat-tree", &rest))]);
    assert_says(&folder.expect(0, "sweep e.toml").0, &["ns3 against itself on one worker"]);
    let rows = folder.csv("results/x/summary.csv");
    let on_ranks: Vec<_> = rows.iter().filter(|row| row["workers"] == "2").collect();
    assert!(
        on_ranks.len() == 4
            && on_ranks.iter().all(|row| cell(row, "pi") > 0.0 && row["checked"] == "counts")
    );
}

#[test]
fn without_the_module_only_the_parallel_rows_are_skipped() {
    if is_ready("ns3") {
        let rest = "backends = \"ns3\"\nworkers = 2\nrepeats = 1\nparams.duration = \"5ms\"\noptions.ns3.prefix = \"/usr\"";
        let folder = Folder::with(&[("e.toml", &experiment("grid", rest))]);
        assert_says(&folder.expect(0, "sweep e.toml").1, &["scripts/build-ns3"]);
        assert_eq!(folder.column("results/x/runs.csv", "status"), ["ok", "ok", "skipped"]);
        assert_says(
            &folder.expect(2, "run grid --backend ns3 --workers 2 -o sync=threads").1,
            &["`mtp`"],
        );
    }
}

#[test]
fn a_tree_gives_its_most_optimised_profile_and_a_debug_build_is_flagged() {
    if !is_ready("ns3") {
        return;
    }
    let rest =
        "backends = \"ns3\"\nrepeats = 1\nparams.duration = \"5ms\"\noptions.ns3.prefix = \"tree\"";
    let folder = Folder::with(&[("e.toml", &experiment("grid", rest)), ("tree/build/lib/x", "")]);
    std::os::unix::fs::symlink("/usr/include", folder.path("tree/build/include")).unwrap();
    for (profile, is_flagged) in [("debug", true), ("optimized", false)] {
        for module in ["core", "network", "internet", "point-to-point", "traffic-control"] {
            let real = format!("/usr/lib/{}-linux-gnu/libns3-{module}.so", std::env::consts::ARCH);
            let link = folder.path(&format!("tree/build/lib/libns3.99-{module}-{profile}.so"));
            std::os::unix::fs::symlink(real, link).unwrap();
        }
        let said = folder.expect(0, "sweep e.toml").1;
        let row = &folder.csv("results/x/runs.csv")[1];
        assert_eq!(
            [&row["ns3_version"], &row["ns3_profile"], &row["ns3_logging"]],
            ["3.99", profile, "true"]
        );
        assert_eq!(said.contains("this ns-3 is a debug build"), is_flagged);
    }
}
