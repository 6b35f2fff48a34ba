//! PHOLD, the optimistic engine, and the collectives.

use crate::bench::Bench;
use crate::figures::Target::{AtLeast, AtMost, Shown};

const MEMORY: &str = "peak_rss_bytes";

pub fn phold(bench: &Bench) {
    let on = |engine| bench.run("complete", engine);
    let programs =
        [bench.usual_floor(), on("sequential"), on("run-ahead"), on("time-warp --workers 2")];
    let [floor, sequential, ahead, warp] = bench.measure("complete", programs);
    ahead.holds_over(&floor).report("run-ahead on 1 worker / floor, for each hold", AtMost(3.0));
    ahead.get(MEMORY).times(1e-6).report("its memory, MB", AtMost(300.0));
    warp.holds_over(&floor).report("time-warp on 2 workers / floor, for each hold", AtMost(4.0));
    warp.over(&sequential, MEMORY).report("its memory / sequential's", AtMost(3.0));
}

pub fn optimism(bench: &Bench) {
    without_lookahead(bench);
    under_overload(bench);
    for model in [
        "fat-tree -p size=4MB -p iterations=4",
        "fat-tree -p k=8 -p size=2MB",
        "fat-tree -p k=8 -p size=4MB -p operation=all-to-all",
        "torus -p side=8 -p size=16MB",
    ] {
        let model = format!("{model} -p workload=collective -p transport=dctcp");
        let programs =
            ["sequential", "time-warp --workers 2"].map(|engine| bench.run(&model, engine));
        let [sequential, warp] = bench.at_most(5).measure(&model, programs);
        sequential.time_over(&warp).report("speedup of time-warp", AtLeast(0.8));
    }
}

fn without_lookahead(bench: &Bench) {
    let model = "torus -p side=24 -p workload=phold -p delay=1ns -p bandwidth=10Tbps -p work=1000";
    let engines =
        ["sequential", "time-warp --workers 2", "threaded-lp --workers 2", "static-lp --workers 2"];
    let programs = engines.map(|engine| bench.run(model, engine));
    let [sequential, warp, threaded, ranks] = bench.at_most(3).measure(model, programs);
    sequential.time_over(&warp).report("speedup of time-warp", AtLeast(1.4));
    threaded.time_over(&warp).report("threaded-lp / time-warp", AtLeast(1.0));
    ranks.time_over(&warp).report("static-lp / time-warp", AtLeast(1.0));
    warp.over(&sequential, MEMORY).report("its memory / sequential's", AtMost(3.0));
}

/// Ever more flows are open, so the state of a host keeps growing.
fn under_overload(bench: &Bench) {
    let model = "dumbbell -p pairs=2 -p sizes=grpc -p load=2 -p buffer=30kB";
    let on = |duration, engine| bench.run(&format!("{model} -p duration={duration}"), engine);
    let programs = [
        on("5ms", "time-warp"),
        on("50ms", "time-warp"),
        on("50ms", "time-warp --workers 2"),
        on("50ms", "sequential"),
    ];
    let [short, long, two, sequential] = bench.measure(model, programs);
    long.time_over(&short).report("time for each event, 50 ms / 5 ms", AtMost(1.5));
    two.over(&sequential, "cpu_s").report("processor time on 2 workers / sequential", AtMost(5.0));
}

pub fn collective(bench: &Bench) {
    let on = |params| {
        bench.run(&format!("fat-tree -p transport=dctcp -p {params}"), "run-ahead --workers 2")
    };
    let programs = [
        on("workload=collective -p size=1MB -p iterations=10"),
        on("workload=collective -p size=1MB -p iterations=200"),
    ];
    let [once, often] = bench.at_most(1).measure("a ring of 16 hosts", programs);
    often.over(&once, MEMORY).report("memory for 200 iterations / 10", AtMost(1.25));

    let title = "an all-reduce of 256 MB on 1024 hosts, beside flows";
    let programs = [on("k=16 -p duration=2ms"), on("k=16 -p workload=collective -p size=256MB")];
    let [flows, ring] = bench.at_most(1).measure(title, programs);
    ring.time_over(&flows).report("collective / flows, for each event", AtMost(1.25));
    ring.get("wall_s").report("its time, s", Shown);
    ring.get(MEMORY).times(1e-6).report("its memory, MB", Shown);
}
