//! Exact traces from a separate implementation of the rules.

use crate::support::*;

fn check(case: &str, duration: &str, buffer: &str, counts: [u64; 3]) {
    let read = |file| {
        let path = format!("{}/tests/golden/{case}/{file}.csv", env!("CARGO_MANIFEST_DIR"));
        std::fs::read_to_string(path).unwrap()
    };
    let folder = Folder::with(&[("net.csv", &read("topology")), ("packets.csv", &read("packets"))]);
    let model = format!(
        "file -p path=net.csv -p workload=replay -p packets=packets.csv -p duration={duration} \
         -p buffer={buffer} --trace trace.csv"
    );
    let parallel = engines().into_iter().flat_map(|engine| (1..=5).map(move |n| (engine, n)));
    for (engine, workers) in [("sequential", 1)].into_iter().chain(parallel) {
        let run = folder.run(&format!("{model} --workers {workers} --backend {engine}"));
        assert_eq!(folder.read("trace.csv"), read("trace"), "{engine} on {workers}");
        assert_eq!(["n_events", "l_cp", "drops"].map(|key| run[key].as_u64().unwrap()), counts);
        std::fs::remove_file(folder.path("trace.csv")).unwrap();
    }
}

#[test]
fn arrival_at_duration_does_not_run() {
    check("line", "50001280000ps", "unlimited", [13, 8, 0]);
}

#[test]
fn delays_from_nanoseconds_to_milliseconds_mix() {
    check("mixed", "21ms", "unlimited", [481, 141, 0]);
}

#[test]
fn full_queues_drop_their_tails() {
    check("drops", "21ms", "4000B", [706, 303, 38]);
}

#[test]
fn simultaneous_events_follow_the_tie_rule() {
    check("ties", "80us", "unlimited", [374, 106, 0]);
}

#[test]
fn transmission_times_round_up() {
    check("rounding", "1ms", "unlimited", [30, 17, 0]);
}
