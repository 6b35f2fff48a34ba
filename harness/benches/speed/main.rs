//! The speed and memory targets: `just bench [GROUP]... [--passes N]`.
//!
//! The programs of a group run in turn, several times over. Each figure is the median of a ratio
//! taken within one pass, so that a change in the machine's speed falls on both of its sides.

mod measure;

use measure::{Bench, Target::*};

type Group = fn(&Bench);

const GROUPS: &[(&str, Group)] =
    &[("barnes", barnes), ("elp", elp), ("mpi", mpi), ("tcp", tcp), ("one-core", one_core)];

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
}

/// Heavy events and light ones, on the ELP paper's grid.
fn elp(bench: &Bench) {
    let heavy = "grid -p work=20000 -p duration=40ms";
    let engines =
        ["sequential", "elp --workers 2", "elp --workers 2 -o search=head -o adaptive=false"];
    let [sequential, elp, papers] =
        bench.measure(heavy, engines.map(|engine| bench.run(heavy, engine)));
    sequential.time_over(&elp).report("speedup of elp on 2 workers", AtLeast(1.8));
    sequential.time_over(&papers).report("the same with the paper's algorithm", AtLeast(1.8));

    let light = "grid -p duration=2s";
    let [sequential, elp] =
        bench.measure(light, [0, 1].map(|engine| bench.run(light, engines[engine])));
    sequential.time_over(&elp).report("speedup of adaptive elp on 2 workers", AtLeast(0.7));
}

fn mpi(bench: &Bench) {
    if !cfg!(feature = "mpi") {
        return println!("\nmpi: skipped; it needs --features mpi");
    }
    let model = "watts-strogatz -p n=10000";
    for sync in ["window", "null-message"] {
        let ranks = |rest| bench.run(model, &format!("mpi -o sync={sync} --workers {rest}"));
        let [sequential, one, two, hybrid, threaded] = bench.measure(
            &format!("{model}, sync = {sync}"),
            [
                bench.run(model, "sequential"),
                ranks("1"),
                ranks("2"),
                ranks("2 -o threads=1"),
                bench.run(model, "threaded-lp --workers 2"),
            ],
        );
        one.time_over(&two).report("1 rank / 2 ranks", AtLeast(1.6));
        one.time_over(&sequential).report("1 rank / sequential", AtMost(1.25));
        hybrid
            .time_over(&threaded)
            .report("2 ranks with threads=1 / threaded-lp on 2", AtMost(1.3));
    }
}

/// DCTCP on a fat-tree of 128 hosts at 100 Gbps.
fn tcp(bench: &Bench) {
    let model = "fat-tree -p k=8 -p transport=dctcp -p duration=5ms";
    let [floor, one, two] = bench.measure(
        model,
        [
            bench.floor("watts-strogatz", "0.1"),
            bench.run(model, "threaded-lp --workers 1"),
            bench.run(model, "threaded-lp --workers 2"),
        ],
    );
    one.time_over(&floor).report("threaded-lp on 1 worker / floor, for each event", AtMost(3.0));
    one.time_over(&two).report("threaded-lp, 1 worker / 2 workers", AtLeast(1.7));
    two.each(|run| 100.0 * run("s_s") / (2.0 * run("wall_s")))
        .report("waiting on 2 workers, %", AtMost(5.0));

    let incast = "fat-tree -p k=8 -p transport=dctcp -p incast=1 -p duration=20ms";
    let engines = ["threaded-lp", "static-lp -o sync=window", "static-lp -o sync=null-message"];
    let [threaded, window, nulls] = bench
        .measure(incast, engines.map(|engine| bench.run(incast, &format!("{engine} --workers 2"))));
    window.time_over(&threaded).report("static-lp with windows / threaded-lp", AtLeast(1.0));
    nulls.time_over(&threaded).report("static-lp with null messages / threaded-lp", AtLeast(1.0));
}

/// Eight workers that must take turns.
fn one_core(bench: &Bench) {
    let crowded = bench.on_one_core();
    for (backend, model) in [
        ("threaded-lp", "watts-strogatz -p delay=100us"),
        ("elp", "watts-strogatz -p duration=40ms"),
        ("elp -o adaptive=false", "grid -p work=2000"),
        ("static-lp", "watts-strogatz -p delay=1ms"),
        ("static-lp -o sync=null-message", "watts-strogatz -p delay=1ms"),
    ] {
        let [one, eight] = bench.measure(
            &format!("{model}, confined to one core"),
            [1, 8].map(|workers| crowded.run(model, &format!("{backend} --workers {workers}"))),
        );
        eight.time_over(&one).report("8 workers / 1 worker", AtMost(2.0));
    }
}
