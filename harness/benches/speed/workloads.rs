//! PHOLD, the optimistic engine, and the collectives.

use crate::measure::{Bench, Runs, Target::*};

fn memory(runs: &Runs, other: &Runs, what: &str, most: f64) {
    runs.over(other, |run| run("peak_rss_bytes")).report(what, AtMost(most));
}

pub fn phold(bench: &Bench) {
    let on = |engine| bench.run("complete", engine);
    let programs = [
        bench.floor("watts-strogatz", "0.1"),
        on("sequential"),
        on("run-ahead"),
        on("time-warp --workers 2"),
    ];
    let [floor, sequential, ahead, warp] = bench.measure("complete", programs);
    ahead.holds_over(&floor).report("run-ahead on 1 worker / floor, for each hold", AtMost(3.0));
    ahead.each(|run| run("peak_rss_bytes") / 1e6).report("its memory, MB", AtMost(300.0));
    warp.holds_over(&floor).report("time-warp on 2 workers / floor, for each hold", AtMost(4.0));
    memory(&warp, &sequential, "its memory / sequential's", 3.0);
}

pub fn optimism(bench: &Bench) {
    let model = "torus -p side=24 -p workload=phold -p delay=1ns -p bandwidth=10Tbps -p work=1000";
    let engines =
        ["sequential", "time-warp --workers 2", "threaded-lp --workers 2", "static-lp --workers 2"];
    let [sequential, warp, threaded, ranks] =
        bench.at_most(3).measure(model, engines.map(|engine| bench.run(model, engine)));
    sequential.time_over(&warp).report("speedup of time-warp", AtLeast(1.4));
    threaded.time_over(&warp).report("threaded-lp / time-warp", AtLeast(1.0));
    ranks.time_over(&warp).report("static-lp / time-warp", AtLeast(1.0));
    memory(&warp, &sequential, "its memory / sequential's", 3.0);
}

pub fn collective(bench: &Bench) {
    let on = |rest| {
        bench.run(&format!("fat-tree -p transport=dctcp -p {rest}"), "run-ahead --workers 2")
    };
    let [once, often] = bench.at_most(1).measure(
        "a ring of 16 hosts",
        [
            on("workload=collective -p size=1MB -p iterations=10"),
            on("workload=collective -p size=1MB -p iterations=200"),
        ],
    );
    memory(&often, &once, "memory for 200 iterations / 10", 1.25);
    let title = "an all-reduce of 256 MB on 1024 hosts, beside flows";
    let [flows, ring] = bench.at_most(1).measure(
        title,
        [on("k=16 -p duration=2ms"), on("k=16 -p workload=collective -p size=256MB")],
    );
    ring.time_over(&flows).report("collective / flows, for each event", AtMost(1.25));
    let [seconds, bytes] =
        ["wall_s", "peak_rss_bytes"].map(|key| ring.each(|run| run(key)).median());
    println!("  it took {seconds:.0} s and {:.0} MB", bytes / 1e6);
}
