//! `run-ahead` on the speed map: twelve unlike scenarios.

use crate::measure::{Bench, Figures, Target::*};

/// `FILES` is the folder of public topologies under `SIMBENCH_CORPUS`.
const SCENARIOS: [&str; 12] = [
    "watts-strogatz n=10000 duration=40ms",
    "watts-strogatz n=10000 delay=100us duration=15ms",
    "watts-strogatz n=1000 delay=1us duration=100ms",
    "watts-strogatz n=10000 delay=exponential(5ms) duration=20ms",
    "grid side=30 duration=300ms",
    "torus side=24 duration=40ms",
    "fat-tree k=8 transport=dctcp duration=4ms",
    "fat-tree k=8 transport=dctcp delay=uniform(100ns,5us) duration=4ms",
    "fat-tree k=16 transport=dctcp sizes=grpc delay=500ns duration=200us",
    "tiers wan_nodes=30 mans=20 man_nodes=10 lans_per_man=10 lan_nodes=10 interval=100ms",
    "file path=FILES/Kdl.gml duration=100ms",
    "file path=FILES/Geant2012.gml bandwidth=10Gbps workload=flows duration=400ms",
];

/// Each as a model with its flags.
pub fn scenarios() -> Vec<String> {
    let corpus = std::env::var("SIMBENCH_CORPUS").ok();
    if corpus.is_none() {
        println!("\nthe two real networks are skipped; they need SIMBENCH_CORPUS");
    }
    let files = format!("{}/topologies", corpus.as_deref().unwrap_or_default());
    let at_hand =
        SCENARIOS.iter().filter(|scenario| corpus.is_some() || !scenario.contains("FILES"));
    at_hand.map(|scenario| scenario.replace(' ', " -p ").replace("FILES", &files)).collect()
}

pub fn speed(bench: &Bench) {
    let (mut costs, mut scalings, mut gains) = (Vec::new(), Vec::new(), [Vec::new(), Vec::new()]);
    for model in scenarios() {
        let on = |engine| bench.run(&model, engine);
        let programs = [
            bench.floor("watts-strogatz", "0.1"),
            on("sequential"),
            on("threaded-lp"),
            on("run-ahead"),
            on("run-ahead --workers 2"),
        ];
        let [floor, sequential, threaded, one, two] = bench.at_most(5).measure(&model, programs);
        costs.push(one.time_over(&floor).report("1 worker / floor", AtMost(2.5)));
        scalings.push(one.time_over(&two).report("1 worker / 2 workers", AtLeast(1.5)));
        gains[0].push(sequential.time_over(&one).median());
        gains[1].push(threaded.time_over(&one).median());
    }
    println!("\nthe whole map, as geometric means");
    Figures::mean_of(costs).report("1 worker / floor", AtMost(1.1));
    Figures::mean_of(scalings).report("1 worker / 2 workers", AtLeast(1.8));
    for (name, gains) in ["sequential", "threaded-lp"].into_iter().zip(gains) {
        Figures::mean_of(gains).report(&format!("{name} / run-ahead, on 1 worker"), AtLeast(1.0));
    }

    let model = "watts-strogatz -p n=10000";
    let [floor, one] =
        bench.measure(model, [bench.floor(model, "0.1"), bench.run(model, "run-ahead")]);
    one.time_over(&floor).report("1 worker / floor at that size", AtMost(0.6));
    one.bytes_a_packet().report("bytes a packet in flight", AtMost(24.0));
}

/// It needs 20 GB.
pub fn largest(bench: &Bench) {
    let model = "watts-strogatz -p n=1200000 -p duration=60ms --no-memory-check";
    let [run] = bench.at_most(1).measure(model, [bench.run(model, "run-ahead --workers 2")]);
    run.each(|run| run("peak_rss_bytes") / 1e9).report("memory, GB", AtMost(20.0));
    run.bytes_a_packet().report("bytes a packet in flight", AtMost(24.0));
}

/// Two workers beside two processes that never rest, as on a CI runner.
pub fn busy(bench: &Bench) {
    let model = "fat-tree -p k=8 -p transport=dctcp -p incast=1 -p duration=2ms";
    let engines =
        ["run-ahead", "threaded-lp", "elp", "static-lp", "static-lp -o sync=null-message", "mpi"];
    for engine in engines.into_iter().filter(|&engine| engine != "mpi" || cfg!(feature = "mpi")) {
        let program = || bench.run(model, &format!("{engine} --workers 2"));
        let [quiet, busy] = bench.measure(model, [program(), program().beside_busy_threads(2)]);
        busy.time_over(&quiet).report("beside two busy threads / alone", AtMost(4.0));
    }
}
