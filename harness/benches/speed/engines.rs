//! The engines of the papers on real cores, and the simulators of others.

use crate::bench::Bench;
use crate::figures::Target::{AtLeast, AtMost};

/// `sequential` and `threaded-lp` against the floor, on the Barnes model at its defaults.
pub fn barnes(bench: &Bench) {
    for (n, sequential_target) in [(1000, 4.0), (10_000, 8.0)] {
        let model = format!("watts-strogatz -p n={n} -p duration=100ms");
        let programs = [
            bench.floor(&model, "0.1"),
            bench.run(&model, "sequential"),
            bench.run(&model, "threaded-lp --workers 1"),
            bench.run(&model, "threaded-lp --workers 2"),
        ];
        let [floor, sequential, one, two] = bench.measure(&model, programs);
        one.time_over(&floor).report("threaded-lp on 1 worker / floor", AtMost(1.25));
        one.time_over(&two).report("threaded-lp, 1 worker / 2 workers", AtLeast(1.85));
        sequential.time_over(&floor).report("sequential / floor", AtMost(sequential_target));
        if n == 10_000 {
            sequential
                .bytes_a_packet()
                .report("sequential, bytes a packet in flight", AtMost(48.0));
            two.bytes_a_packet().report("threaded-lp on 2, bytes a packet in flight", AtMost(48.0));
        }
    }
}

/// Heavy events and light ones, on the ELP paper's grid.
pub fn elp(bench: &Bench) {
    let heavy = "grid -p work=20000 -p duration=40ms";
    let engines =
        ["sequential", "elp --workers 2", "elp --workers 2 -o search=head -o adaptive=false"];
    let programs = engines.map(|engine| bench.run(heavy, engine));
    let [sequential, elp, papers] = bench.measure(heavy, programs);
    sequential.time_over(&elp).report("speedup of elp on 2 workers", AtLeast(1.8));
    sequential.time_over(&papers).report("the same with the paper's algorithm", AtLeast(1.8));

    let light = "grid -p duration=2s";
    let programs = ["sequential", "elp --workers 2"].map(|engine| bench.run(light, engine));
    let [sequential, elp] = bench.measure(light, programs);
    sequential.time_over(&elp).report("speedup of adaptive elp on 2 workers", AtLeast(0.7));
}

pub fn mpi(bench: &Bench) {
    if !cfg!(feature = "mpi") {
        return println!("\nmpi: skipped; it needs --features mpi");
    }
    let model = "watts-strogatz -p n=10000";
    for sync in ["window", "null-message"] {
        let ranks = |rest| bench.run(model, &format!("mpi -o sync={sync} --workers {rest}"));
        let programs = [
            bench.run(model, "sequential"),
            ranks("1"),
            ranks("2"),
            ranks("2 -o threads=1"),
            ranks("2 -o threads=2"),
            bench.run(model, "threaded-lp --workers 2"),
        ];
        let [sequential, one, two, two_ranks, two_threads, threaded] =
            bench.measure(&format!("{model}, sync = {sync}"), programs);
        one.time_over(&two).report("1 rank / 2 ranks", AtLeast(1.6));
        one.time_over(&sequential).report("1 rank / sequential", AtMost(1.25));
        two_ranks.time_over(&threaded).report("2 ranks of 1 thread / threaded-lp", AtMost(1.3));
        two_threads.time_over(&threaded).report("1 rank of 2 threads / threaded-lp", AtMost(1.3));
    }
}

/// DCTCP on a fat-tree of 128 hosts at 100 Gbps.
pub fn tcp(bench: &Bench) {
    let model = "fat-tree -p k=8 -p transport=dctcp -p duration=5ms";
    let programs = [
        bench.usual_floor(),
        bench.run(model, "threaded-lp --workers 1"),
        bench.run(model, "threaded-lp --workers 2"),
    ];
    let [floor, one, two] = bench.measure(model, programs);
    one.time_over(&floor).report("threaded-lp on 1 worker / floor, for each event", AtMost(3.0));
    one.time_over(&two).report("threaded-lp, 1 worker / 2 workers", AtLeast(1.7));
    two.ratio("s_s", "wall_s").times(100.0 / 2.0).report("waiting on 2 workers, %", AtMost(5.0));

    let incast = "fat-tree -p k=8 -p transport=dctcp -p incast=1 -p duration=20ms";
    let engines = ["threaded-lp", "static-lp -o sync=window", "static-lp -o sync=null-message"];
    let programs = engines.map(|engine| bench.run(incast, &format!("{engine} --workers 2")));
    let [threaded, window, nulls] = bench.measure(incast, programs);
    window.time_over(&threaded).report("static-lp with windows / threaded-lp", AtLeast(1.0));
    nulls.time_over(&threaded).report("static-lp with null messages / threaded-lp", AtLeast(1.0));
}

/// Eight workers that must take turns.
pub fn one_core(bench: &Bench) {
    let crowded = bench.on_one_core();
    for (engine, model) in [
        ("threaded-lp", "watts-strogatz -p delay=100us"),
        ("elp", "watts-strogatz -p duration=40ms"),
        ("elp -o adaptive=false", "grid -p work=2000"),
        ("static-lp", "watts-strogatz -p delay=1ms"),
        ("static-lp -o sync=null-message", "watts-strogatz -p delay=1ms"),
    ] {
        let programs =
            [1, 8].map(|workers| crowded.run(model, &format!("{engine} --workers {workers}")));
        let [one, eight] = bench.measure(&format!("{model}, confined to one core"), programs);
        eight.time_over(&one).report("8 workers / 1 worker", AtMost(2.0));
    }
}

/// Two workers beside two threads that never rest, as on a CI runner.
pub fn busy(bench: &Bench) {
    let model = "fat-tree -p k=8 -p transport=dctcp -p incast=1 -p duration=2ms";
    let mut engines =
        vec!["run-ahead", "threaded-lp", "elp", "static-lp", "static-lp -o sync=null-message"];
    if cfg!(feature = "mpi") {
        engines.push("mpi");
    }
    for engine in engines {
        let program = || bench.run(model, &format!("{engine} --workers 2"));
        let [quiet, busy] = bench.measure(model, [program(), program().beside_busy_threads(2)]);
        busy.time_over(&quiet).report("beside two busy threads / alone", AtMost(4.0));
    }
}

/// `run-ahead` on one worker against the real simulators.
pub fn peers(bench: &Bench) {
    for (model, peer, target) in [
        ("watts-strogatz", "ns3 -o scheduler=priority-queue", 50.0),
        ("fat-tree -p transport=dctcp -p duration=3ms", "ns3 -o scheduler=priority-queue", 20.0),
        ("grid -p duration=1s", "ns2", 5.0),
    ] {
        let programs = ["run-ahead", peer].map(|engine| bench.run(model, engine));
        let [ours, theirs] = bench.at_most(3).measure(model, programs);
        theirs.time_over(&ours).report("its time for each event / run-ahead's", AtLeast(target));
    }
}

/// The Barnes model at 10^5 and 10^6 nodes. It needs 20 GB.
pub fn million(bench: &Bench) {
    let model = |n: u32| format!("watts-strogatz -p n={n} -p duration=60ms");
    let on = |n, workers| bench.run(&model(n), &format!("threaded-lp --workers {workers}"));
    let programs = [bench.floor(&model(100_000), "0.06"), on(100_000, 1), on(100_000, 2)];
    let [floor, one, two] = bench.at_most(3).measure(&model(100_000), programs);
    one.time_over(&floor).report("threaded-lp on 1 worker / floor", AtMost(1.25));
    one.time_over(&two).report("threaded-lp, 1 worker / 2 workers", AtLeast(1.85));

    let programs = [on(10_000, 2), on(1_000_000, 2)];
    let [small, large] = bench.at_most(1).measure("n = 10^4 and 10^6, on 2 workers", programs);
    large.time_over(&small).report("time for each event, 10^6 / 10^4", AtMost(1.5));
    large.get("peak_rss_bytes").times(1e-9).report("memory at 10^6, GB", AtMost(20.0));
    large.get("setup_s").report("set-up at 10^6, s", AtMost(10.0));

    if cfg!(feature = "mpi") {
        let idle = "watts-strogatz -p n=1000000 -p duration=1ps";
        let on = |ranks| bench.run(idle, &format!("mpi -o partition=block --workers {ranks}"));
        let [one, eight] = bench.at_most(1).measure(idle, [on(1), on(8)]);
        let share = eight.over(&one, "peak_rss_bytes");
        share.report("memory of one of 8 ranks / of 1 rank", AtMost(0.25));
    }
}
