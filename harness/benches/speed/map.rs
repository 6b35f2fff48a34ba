//! `run-ahead` on real cores, over unlike scenarios.

use crate::bench::Bench;
use crate::figures::Figures;
use crate::figures::Target::{AtLeast, AtMost, Shown};
use crate::scenarios;

/// A figure for each scenario.
#[derive(Default)]
struct Survey {
    /// One worker's time for each event, over the floor's.
    costs: Figures,
    gains_of_two: Figures,
    over_sequential: Figures,
    over_threaded_lp: Figures,
}

fn survey(bench: &Bench, models: Vec<String>) -> Survey {
    let mut survey = Survey::default();
    for model in models {
        let on = |engine| bench.run(&model, engine);
        let programs = [
            bench.usual_floor(),
            on("run-ahead"),
            on("run-ahead --workers 2"),
            on("sequential"),
            on("threaded-lp"),
        ];
        let [floor, one, two, sequential, threaded] = bench.at_most(5).measure(&model, programs);
        survey.costs.push(one.time_over(&floor).report("1 worker / floor", Shown));
        survey.gains_of_two.push(one.time_over(&two).report("1 worker / 2 workers", Shown));
        survey.over_sequential.push(sequential.time_over(&one).median());
        survey.over_threaded_lp.push(threaded.time_over(&one).median());
    }
    survey
}

pub fn speed(bench: &Bench) {
    let map = survey(bench, scenarios::map());
    println!("\nthe whole map");
    map.costs.report_mean("1 worker / floor, geometric mean", AtMost(1.1));
    map.costs.report_worst("1 worker / floor, worst", AtMost(2.2));
    map.gains_of_two.report_mean("1 worker / 2 workers, geometric mean", AtLeast(1.8));
    map.gains_of_two.report_worst("1 worker / 2 workers, worst", AtLeast(1.5));
    map.over_sequential.report_mean("sequential / run-ahead, on 1 worker", AtLeast(1.0));
    map.over_threaded_lp.report_mean("threaded-lp / run-ahead, on 1 worker", AtLeast(1.0));

    let model = "watts-strogatz -p n=10000";
    let programs = [bench.floor(model, "0.1"), bench.run(model, "run-ahead")];
    let [floor, one] = bench.measure(model, programs);
    one.time_over(&floor).report("1 worker / floor at that size", AtMost(0.6));
    one.bytes_a_packet().report("bytes a packet in flight", AtMost(24.0));
}

pub fn off_the_map(bench: &Bench) {
    let off = survey(bench, scenarios::off_the_map());
    println!("\noff the map");
    off.costs.report_mean("1 worker / floor, geometric mean", AtMost(1.8));
    off.gains_of_two.report_mean("1 worker / 2 workers, geometric mean", AtLeast(1.65));
}

/// It needs 20 GB.
pub fn largest(bench: &Bench) {
    let model = "watts-strogatz -p n=1200000 -p duration=60ms --no-memory-check";
    let [run] = bench.at_most(1).measure(model, [bench.run(model, "run-ahead --workers 2")]);
    run.get("peak_rss_bytes").times(1e-9).report("memory, GB", AtMost(20.0));
    run.bytes_a_packet().report("bytes a packet in flight", AtMost(24.0));
}
