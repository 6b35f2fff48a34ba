//! What the engines gain from many workers. All but the last figures are of virtual cores.

use crate::bench::Bench;
use crate::figures::Target::{AtLeast, AtMost, Shown};
use crate::figures::{Figures, Runs};
use crate::scenarios;

pub fn scaling(bench: &Bench) {
    let map = run_ahead(bench, scenarios::map());
    println!("\nrun-ahead on virtual cores, over the map");
    map.counted_on_16.report_mean("gain on 16, counted, geometric mean", AtLeast(11.0));
    map.counted_on_64.report_mean("gain on 64, counted, geometric mean", AtLeast(26.0));
    map.timed_on_16.report_mean("gain on 16, timed, geometric mean", AtLeast(8.0));
    map.timed_on_64.report_mean("gain on 64, timed, geometric mean", AtLeast(16.0));
    let more = map.counted_on_64.over(&map.counted_on_16);
    more.report_worst("64 / 16, counted, worst", AtLeast(0.95));

    let off = run_ahead(bench, scenarios::off_the_map());
    println!("\nrun-ahead on virtual cores, off the map");
    off.counted_on_16.report_mean("gain on 16, counted, geometric mean", AtLeast(8.0));
    let more = off.counted_on_64.over(&off.counted_on_16);
    more.report_worst("64 / 16, counted, worst", AtLeast(0.95));

    threaded_lp(bench);
    elp(bench);
    agreement(bench);
    sixteen_real_workers(bench);
}

/// A figure for each scenario.
#[derive(Default)]
struct Gains {
    counted_on_16: Figures,
    counted_on_64: Figures,
    timed_on_16: Figures,
    timed_on_64: Figures,
}

fn run_ahead(bench: &Bench, models: Vec<String>) -> Gains {
    let mut gains = Gains::default();
    for model in models {
        let programs = [16, 64].map(|workers| bench.project(&model, "run-ahead", workers));
        let [on_16, on_64] = bench.at_most(3).measure(&model, programs);
        let counted = |runs: &Runs| runs.get("self_speedup_counted");
        gains.counted_on_16.push(counted(&on_16).report("gain on 16, counted", Shown));
        gains.counted_on_64.push(counted(&on_64).report("gain on 64, counted", Shown));
        gains.timed_on_16.push(on_16.get("self_speedup").report("gain on 16, timed", Shown));
        gains.timed_on_64.push(on_64.get("self_speedup").report("gain on 64, timed", Shown));
    }
    gains
}

fn counted<const N: usize>(
    bench: &Bench,
    model: &str,
    engine: &str,
    workers: [u32; N],
) -> [Runs; N] {
    let on = |workers| bench.run(model, &format!("{engine} --virtual counted --workers {workers}"));
    bench.at_most(1).measure(model, workers.map(on))
}

fn threaded_lp(bench: &Bench) {
    let model = "fat-tree -p k=8 -p transport=dctcp -p work=2000 -p duration=1ms";
    let [one, eight, many] = counted(bench, model, "threaded-lp", [1, 8, 24]);
    for (workers, runs) in [(8, eight), (24, many)] {
        let gain = one.time_over(&runs);
        let perfect_gain = one.over(&runs, "perfect_s");
        gain.report(&format!("gain on {workers}, counted"), Shown);
        gain.over(&perfect_gain).report("over that of a perfect schedule", AtLeast(0.85));
    }
}

fn elp(bench: &Bench) {
    let [one, eight] = counted(bench, "grid -p work=20000 -p duration=40ms", "elp", [1, 8]);
    one.time_over(&eight).report("gain on 8, counted", AtLeast(7.2));
}

/// With no traffic to speak of, a window costs what agreeing on it does.
fn agreement(bench: &Bench) {
    let model = "torus -p side=64 -p workload=phold -p population=1 -p remote=0 -p hold=1ms \
                 -p delay=1us -p duration=1ms";
    let [few, many] = counted(bench, model, "static-lp", [32, 1024]);
    // Each rank's own events are taken out.
    let nanoseconds = |runs: &Runs, ranks: f64| {
        let processing = runs.get("p_s").times(1.0 / ranks);
        let rest = runs.get("wall_s").with(&processing, |wall, processing| wall - processing);
        rest.over(&runs.get("rounds")).times(1e9)
    };
    let on_few = nanoseconds(&few, 32.0);
    let on_many = nanoseconds(&many, 1024.0);
    on_few.report("ns to agree on a window, 32 ranks, counted", Shown);
    on_many.over(&on_few).report("1024 ranks / 32 ranks", AtMost(2.5));
}

fn sixteen_real_workers(bench: &Bench) {
    let mut ratios = Figures::default();
    for model in scenarios::map() {
        let programs =
            ["run-ahead", "run-ahead --workers 16"].map(|engine| bench.run(&model, engine));
        let [one, sixteen] = bench.at_most(3).measure(&model, programs);
        ratios.push(sixteen.time_over(&one).report("16 real workers / 1", Shown));
    }
    println!("\nrun-ahead on this machine's cores, over the map");
    ratios.report_worst("wall time of 16 workers / 1, worst", AtMost(2.5));
}
