//! How far virtual cores can be trusted, and what they cost.

use crate::bench::{Bench, SCRATCH};
use crate::figures::Figures;
use crate::figures::Target::{AtLeast, AtMost, Shown};
use crate::scenarios;

pub fn against_two_real_cores(bench: &Bench, engine: &str) {
    let mut errors = Figures::default();
    for model in scenarios::map() {
        let programs = [
            bench.run(&model, engine),
            bench.run(&model, &format!("{engine} --workers 2")),
            bench.project(&model, engine, 2),
        ];
        let [one, two, forecast] = bench.at_most(3).measure(&model, programs);
        let measured = one.time_over(&two).report("gain, measured", Shown);
        let forecast = forecast.get("self_speedup").report("gain, virtual and timed", Shown);
        errors.push(100.0 * (forecast / measured - 1.0).abs());
    }
    println!("\n{engine}, over the map");
    errors.report("the forecast's median error, %", AtMost(10.0));
}

pub fn on_64_cores(bench: &Bench) {
    let mut spreads = Figures::default();
    let mut costs = Figures::default();
    for model in scenarios::map() {
        let programs = [bench.run(&model, "run-ahead"), bench.project(&model, "run-ahead", 64)];
        let [one, forecast] = bench.at_most(3).measure(&model, programs);
        let gains = forecast.get("self_speedup");
        gains.report("gain on 64, virtual and timed", Shown);
        spreads.push(100.0 * (gains.greatest() / gains.least() - 1.0));
        costs.push(forecast.over(&one, "process_s").report("forecast / run on 1 worker", Shown));
    }
    println!("\nrun-ahead on 64 virtual cores, over the map");
    spreads.report("greatest of three timed forecasts over the least, %", AtMost(20.0));
    costs.report("the whole of `project` / the whole of `run` on 1 worker", AtMost(10.0));
}

/// Rings that have nothing to do with each other.
pub fn islands(bench: &Bench) {
    const NODES: u32 = 32;
    let mut links = String::new();
    for first in (0..32).map(|island| island * NODES) {
        for node in 0..NODES {
            links += &format!("{} {}\n", first + node, first + (node + 1) % NODES);
        }
    }
    bench.write("islands.txt", &links);
    let model = format!("file -p path={SCRATCH}/islands.txt -p delay=1ms -p duration=50ms");
    let program = bench.project(&model, "run-ahead", 32);
    let [forecast] = bench.at_most(1).measure("32 equal islands", [program]);
    forecast.get("self_speedup_counted").report("gain on 32, virtual and counted", AtLeast(27.0));
}
