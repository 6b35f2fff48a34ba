//! `simbench conform`.

use crate::support::*;

const ENGINE: &str = include_str!("../../../examples/engine.py");
const CONFORM: &str = "conform --backend command -o command=./engine";

/// Each rule, with the changes to the example engine that break it.
const FAULTS: [(&str, &[(&str, &str)]); 13] = [
    ("one link", &[("(end + delay,", "(start + delay,")]),
    ("FIFO and duplex", &[("busy_until[link, node]", "busy_until[link, 0]")]),
    ("rounding", &[("start - (-size * 8 * 10**12 // bps)", "start + size * 8 * 10**12 // bps")]),
    ("rounding", &[("start - (-size * 8 * 10**12 // bps)", "start + round(size * 8e12 / bps)")]),
    ("critical path", &[("max(paths[node], carried) + 1", "carried + 1")]),
    ("full queues", &[("> buffer", ">= buffer")]),
    ("full queues", &[("queue[0][0] <= now", "queue[0][0] < now")]),
    (
        "tie of arrivals",
        &[("ARRIVAL, link, a", "ARRIVAL, -link, a"), ("\"receive\", order", "\"receive\", -order")],
    ),
    ("tie of arrival and timer", &[("ARRIVAL, TIMER = 0, 1", "ARRIVAL, TIMER = 1, 0")]),
    ("tie of timers", &[("TIMER, number,", "TIMER, -number,")]),
    ("end of the run", &[("< scenario[\"duration_ps\"]", "<= scenario[\"duration_ps\"]")]),
    ("no route", &[("else \"unroutable\"", "else \"drops\"")]),
    ("no delay", &[("(end + delay,", "(end + (delay or 1000),")]),
];
const NO_TRACE: (&str, &str) = ("if has_trace else", "if False else");
const NO_DIGEST: (&str, &str) = (", \"digest\": f\"{digest:016x}\"", "");

fn with_engine(changes: &[(&str, &str)]) -> Folder {
    let change = |text: String, (old, new): &(&str, &str)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    };
    let folder = Folder::with(&[("engine.py", &changes.iter().fold(ENGINE.into(), change))]);
    // The system's own Python starts faster than a version manager's.
    folder.script("engine", "PATH=/usr/bin:$PATH exec python3 -S engine.py \"$SIMBENCH_SCENARIO\"");
    folder
}

#[test]
fn sound_engines_conform() {
    for backend in ["sequential", "threaded-lp", "elp", "static-lp -o sync=null-message"] {
        let said = Folder::new().expect(0, &format!("conform --workers 3 --backend {backend}")).0;
        assert_says(&said, &["16 of 16 grades passed"]);
    }
    for (changes, by) in
        [(&[][..], "trace"), (&[NO_TRACE], "digest")].into_iter().filter(|_| has("python3"))
    {
        assert_says(
            &with_engine(changes).expect(0, CONFORM).0,
            &[&format!("compared by {by}"), "skipped  changes"],
        );
    }
}

#[test]
fn each_planted_fault_is_named_by_the_counts_alone() {
    for (rule, changes) in FAULTS.into_iter().filter(|_| has("python3")) {
        let folder = with_engine(&[changes, &[NO_TRACE, NO_DIGEST]].concat());
        assert_says(&folder.expect(1, CONFORM).0, &[&format!("FAILED   {rule}\n")]);
    }
}

#[test]
fn a_failure_shows_the_event_and_leaves_the_smallest_scenario() {
    if !has("python3") {
        return;
    }
    // Only the random networks have so many nodes.
    let folder = with_engine(&[("(end + delay,", "(end + delay + (node == 9),")]);
    let said = folder.expect(1, CONFORM).0;
    assert_says(&said, &["FAILED   random networks", "the first event that differs", ",receive,"]);
    assert_eq!(folder.csv("conform-failure/packets.csv").len(), 1);
    assert!(folder.path("conform-failure/scenario/links.csv").exists());
    crate::manual::shell(&folder, &folder.read("conform-failure/run.txt"));

    let folder = with_engine(&[("rotate(self.hashes[node], 29)", "rotate(self.hashes[node], 28)")]);
    assert_says(&folder.expect(1, CONFORM).0, &["FAILED   digest"]);
    folder.script("engine", r#"echo '{"wall_s": 1}'"#);
    assert_says(&folder.expect(1, CONFORM).0, &["nothing can be compared", "conform-failure-2"]);
}

#[test]
fn a_trace_yields_the_digest_in_a_sweep() {
    let rest = r#"backends = "command"
        repeats = 1
        params = { side = 3, duration = "5ms" }
        options.command = { command = "./engine", verify = "trace" }"#;
    for (status, fault) in
        [(0, "(end + delay,"), (1, "(end + delay + 1,")].into_iter().filter(|_| has("python3"))
    {
        let folder = with_engine(&[NO_DIGEST, ("(end + delay,", fault)]);
        folder.write("e.toml", &experiment("grid", rest));
        folder.expect(status, "sweep e.toml");
        assert!(folder.column("results/x/runs.csv", "checked").iter().all(|by| by == "digest"));
    }
}
