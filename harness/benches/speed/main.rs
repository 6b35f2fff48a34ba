//! The speed and memory targets: `just bench [GROUP]... [--passes N]`.
//!
//! The programs of a group run in turn, several times over. Each figure is the median of a ratio
//! taken within one pass, so that a change in the machine's speed falls on both of its sides.

mod map;
mod measure;
mod workloads;

use measure::{Bench, Figures, Target::*};

type Group = fn(&Bench);

const GROUPS: &[(&str, Group)] = &[
    ("map", map::speed),
    ("largest", map::largest),
    ("busy", map::busy),
    ("phold", workloads::phold),
    ("optimism", workloads::optimism),
    ("collective", workloads::collective),
    ("barnes", barnes),
    ("elp", elp),
    ("mpi", mpi),
    ("tcp", tcp),
    ("one-core", one_core),
    ("peers", peers),
    ("million", million),
    ("forecast", forecast),
    ("harness", harness),
];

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
        one.time_over(&floor).report("threaded-lp on 1 worker / floor", AtMost(1.25));
        one.time_over(&two).report("threaded-lp, 1 worker / 2 workers", AtLeast(1.85));
        sequential.time_over(&floor).report("sequential / floor", AtMost(sequential_target));
        if n == 10_000 {
            for (name, runs) in [("sequential", &sequential), ("threaded-lp on 2 workers", &two)] {
                let bytes = runs.bytes_a_packet();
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

/// `run-ahead` on one worker against the real simulators.
fn peers(bench: &Bench) {
    for (model, peer, target) in [
        ("watts-strogatz", "ns3 -o scheduler=priority-queue", 50.0),
        ("fat-tree -p transport=dctcp -p duration=3ms", "ns3 -o scheduler=priority-queue", 20.0),
        ("grid -p duration=1s", "ns2", 5.0),
    ] {
        let [ours, theirs] = bench
            .at_most(3)
            .measure(model, ["run-ahead", peer].map(|engine| bench.run(model, engine)));
        theirs
            .time_over(&ours)
            .report(&format!("{} / run-ahead, for each event", &peer[..3]), AtLeast(target));
    }
}

/// The Barnes model at 10^5 and 10^6 nodes. It needs 20 GB.
fn million(bench: &Bench) {
    let model = |n: u32| format!("watts-strogatz -p n={n} -p duration=60ms");
    let on = |n, workers| bench.run(&model(n), &format!("threaded-lp --workers {workers}"));
    let [floor, one, two] = bench.at_most(3).measure(
        &model(100_000),
        [bench.floor(&model(100_000), "0.06"), on(100_000, 1), on(100_000, 2)],
    );
    one.time_over(&floor).report("threaded-lp on 1 worker / floor", AtMost(1.25));
    one.time_over(&two).report("threaded-lp, 1 worker / 2 workers", AtLeast(1.85));

    let [small, large] = bench
        .at_most(1)
        .measure("n = 10^4 and 10^6, on 2 workers", [on(10_000, 2), on(1_000_000, 2)]);
    large.time_over(&small).report("time for each event, 10^6 / 10^4", AtMost(1.5));
    large.each(|run| run("peak_rss_bytes") / 1e9).report("memory at 10^6, GB", AtMost(20.0));
    large.each(|run| run("setup_s")).report("set-up at 10^6, s", AtMost(10.0));

    if cfg!(feature = "mpi") {
        let idle = "watts-strogatz -p n=1000000 -p duration=1ps";
        let ranks = [1, 8]
            .map(|ranks| bench.run(idle, &format!("mpi -o partition=block --workers {ranks}")));
        let [one, eight] = bench.at_most(1).measure(idle, ranks);
        eight
            .over(&one, |run| run("peak_rss_bytes"))
            .report("memory of one of 8 ranks / of 1 rank", AtMost(0.25));
    }
}

/// `project` against the measurement, on two workers, over the speed map.
fn forecast(bench: &Bench) {
    for backend in ["run-ahead", "threaded-lp", "static-lp", "elp"] {
        let mut errors = Vec::new();
        for model in map::scenarios() {
            let [one, two] =
                [1, 2].map(|workers| bench.run(&model, &format!("{backend} --workers {workers}")));
            let [one, two, forecast] =
                bench.at_most(3).measure(&model, [one, two, bench.project(&model, backend)]);
            let [forecast, measured] =
                [forecast.each(|run| run("self_speedup")), one.time_over(&two)]
                    .map(|mut all| all.median());
            let what = format!("forecast {forecast:.2} against {measured:.2}, % off");
            errors.push(
                Figures::one(100.0 * (forecast / measured - 1.0).abs()).report(&what, AtMost(15.0)),
            );
        }
        println!("\n{backend}, over the map");
        Figures::of(errors).report("the forecast's median error, %", AtMost(15.0));
    }
}

/// The harness itself: its cost for each run, a large report, and a large file.
fn harness(bench: &Bench) {
    println!("\nthe harness");
    let text = "[[experiment]]\nname = 'many'\nmodel = 'grid'\nworkers = [1, 2]\nseeds = { from = 1, to = 4 }\n\
        params = { side = { from = 2, to = 11 }, duration = { from = '1us', to = '28us', step = '1us' } }";
    bench.write("many.toml", text);
    let each_run = bench.seconds("sweep many.toml --fresh") / 10_080.0;
    Figures::one(1e3 * each_run).report("ms for each of 10,080 tiny runs", AtMost(20.0));
    Figures::one(bench.seconds("report .")).report("seconds to report them", AtMost(10.0));
    let [million, ten] = [1_000_000_u64, 10_000_000].map(|links| {
        let link = |at| format!("{} {}\n", at / 2, simbench::kernel::hash([at]) % (links / 2));
        bench.write("links.txt", &(0..links).map(link).collect::<String>());
        bench.seconds("topology file -p path=links.txt")
    });
    Figures::one(ten / million).report("loading 10 million links / 1 million", AtMost(20.0));
}
