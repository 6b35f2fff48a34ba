//! `time-warp` under rollbacks. The other tests compare its answers too.

use crate::support::*;

/// Under this schedule the workers get ahead of each other, in the same way in every run.
const RECKLESS: &str = "--backend time-warp --workers 9 -o optimism=1000s --virtual seed=1";

#[test]
fn only_committed_events_reach_the_trace_and_the_flows() {
    let folder = Folder::new();
    for model in [
        "torus -p side=6 -p sizes=grpc -p delay=0s -p buffer=6kB -p min_rto=20us -p duration=300us",
        "reconfigurable -p swap_interval=40us -p sizes=grpc -p queue=red -p red_min=10 -p duration=300us",
        "fat-tree -p sizes=grpc -p routing=rip -p rip_interval=20us -p rip_trigger=2us -p duration=60us",
        "fat-tree -p workload=collective -p size=50kB -p iterations=2 -p algorithm=tree",
    ] {
        let expected = folder.run(&format!("{model} --trace a.csv --flows fa.csv"));
        let run = folder.run(&format!("{model} {RECKLESS} --trace b.csv --flows fb.csv"));
        assert_eq!(answer(&run), answer(&expected), "{model}");
        assert!(
            folder.read("a.csv") == folder.read("b.csv")
                && folder.read("fa.csv") == folder.read("fb.csv"),
            "{model}"
        );
        assert!(number(&run, "rollbacks") > 0.0 && number(&run, "committed_share") < 1.0, "{run}");
    }
}

#[test]
fn rollbacks_come_in_chains_unless_optimism_is_nil() {
    let folder = Folder::new();
    let model = "torus -p side=8 -p workload=phold -p remote=1 -p delay=0s -p duration=100us";
    let [reckless, careful] = [RECKLESS, "--backend time-warp --workers 2 -o optimism=0s"]
        .map(|engine| folder.run(&format!("{model} {engine}")));
    assert!(
        answer(&reckless) == answer(&folder.run(model)) && answer(&careful) == answer(&reckless)
    );
    assert!(number(&reckless, "secondary_rollbacks") > 0.0);
    assert!(
        careful["rollbacks"] == 0
            && careful["committed_share"] == 1.0
            && number(&careful, "gvt_rounds") > 100.0
    );
}

#[test]
fn memory_does_not_grow_with_the_run_where_one_worker_could_run_far_ahead() {
    let peak = |duration| {
        let model = "grid -p side=4 -p workload=phold -p remote=0 -p work=30 -p heavy_nodes=4";
        number(
            &Folder::new().run(&format!(
                "{model} -p duration={duration} --backend time-warp --workers 2 -o optimism=1000s --virtual counted"
            )),
            "peak_rss_bytes",
        )
    };
    assert!(peak("200ms") < peak("20ms") + 15e6);
}

#[test]
fn it_conforms() {
    for workers in [1, 2, 5] {
        assert_says(
            &Folder::new().expect(0, &format!("conform --backend time-warp --workers {workers}")).0,
            &["time-warp conforms"],
        );
    }
}
