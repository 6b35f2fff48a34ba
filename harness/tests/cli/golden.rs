//! Exact traces from a separate implementation of the rules.

use crate::support::*;

/// A folder with the case's files, and the model that replays it.
pub fn with_case(case: &str) -> (Folder, String) {
    let (duration, buffer) = match case {
        "line" => ("50001280000ps", "unlimited"),
        "drops" => ("21ms", "4000B"),
        "ties" => ("80us", "unlimited"),
        "rounding" => ("1ms", "unlimited"),
        _ => ("21ms", "unlimited"),
    };
    let folder = Folder::new();
    for file in ["topology.csv", "packets.csv", "trace.csv"] {
        let path = format!("{}/tests/golden/{case}/{file}", env!("CARGO_MANIFEST_DIR"));
        std::fs::copy(path, folder.path(file)).unwrap();
    }
    let files = "-p path=topology.csv -p workload=replay -p packets=packets.csv";
    (folder, format!("file {files} -p duration={duration} -p buffer={buffer}"))
}

fn check(case: &str, counts: [u64; 3]) {
    let (folder, model) = with_case(case);
    let parallel = engines().into_iter().flat_map(|engine| (1..=5).map(move |n| (engine, n)));
    for (engine, workers) in [("sequential", 1)].into_iter().chain(parallel) {
        let crawls = engine.contains("null-message");
        if crawls && case == "drops" && workers > 2 + usize::from(engine.contains("threads")) {
            // More ranks cut links of 1 ns, and would take millions of null messages.
            continue;
        }
        // Nothing happens in that case after its first microsecond.
        let model =
            if crawls { model.replace("duration=1ms", "duration=2us") } else { model.clone() };
        let run =
            folder.run(&format!("{model} --workers {workers} --backend {engine} --trace out.csv"));
        assert_eq!(folder.read("out.csv"), folder.read("trace.csv"), "{engine} on {workers}");
        assert_eq!(["n_events", "l_cp", "drops"].map(|key| run[key].as_u64().unwrap()), counts);
        std::fs::remove_file(folder.path("out.csv")).unwrap();
    }
}

#[test]
fn arrival_at_duration_does_not_run() {
    check("line", [13, 8, 0]);
}

#[test]
fn delays_from_nanoseconds_to_milliseconds_mix() {
    check("mixed", [481, 141, 0]);
}

#[test]
fn full_queues_drop_their_tails() {
    check("drops", [706, 303, 38]);
}

#[test]
fn simultaneous_events_follow_the_tie_rule() {
    check("ties", [374, 106, 0]);
}

#[test]
fn transmission_times_round_up() {
    check("rounding", [30, 17, 0]);
}
