//! The speed and memory targets: `just bench [GROUP]... [--passes N]`.
//!
//! The programs of a group run in turn, several times over. Each figure is the median of a ratio
//! taken within one pass, so that a change in the machine's speed falls on both of its sides.

mod measure;

use measure::{Bench, Target::*};

type Group = fn(&Bench);

const GROUPS: &[(&str, Group)] = &[("barnes", barnes)];

fn main() {
    let bench = Bench::from_command_line();
    GROUPS.iter().filter(|(name, _)| bench.wants(name)).for_each(|(_, group)| group(&bench));
}

/// `sequential` and `threaded-lp` against the floor, on the Barnes model at its defaults.
fn barnes(bench: &Bench) {
    for (n, sequential_target) in [(1000, 4.0), (10_000, 8.0)] {
        let model = format!("watts-strogatz -p n={n} -p duration=100ms");
        let [floor, sequential, one, two] = bench.measure(
            &model,
            [
                bench.floor(&model, "0.1"),
                bench.run(&model, "sequential"),
                bench.run(&model, "threaded-lp --workers 1"),
                bench.run(&model, "threaded-lp --workers 2"),
            ],
        );
        one.time_over(&floor).report("threaded-lp on 1 worker / floor", AtMost(2.0));
        one.time_over(&two).report("threaded-lp, 1 worker / 2 workers", AtLeast(1.7));
        sequential.time_over(&floor).report("sequential / floor", AtMost(sequential_target));
        if n == 10_000 {
            for (name, runs) in [("sequential", &sequential), ("threaded-lp on 2 workers", &two)] {
                let bytes =
                    runs.each(|run| run("peak_rss_bytes") / (run("sends") - run("receives")));
                bytes.report(&format!("{name}, bytes a packet in flight"), AtMost(48.0));
            }
        }
    }
    let (crowded, model) = (bench.on_one_core(), "watts-strogatz -p delay=100us");
    let [one, eight] = bench.measure(
        &format!("{model}, confined to one core"),
        [1, 8].map(|workers| crowded.run(model, &format!("threaded-lp --workers {workers}"))),
    );
    eight.time_over(&one).report("threaded-lp, 8 workers / 1 worker", AtMost(2.0));
}
