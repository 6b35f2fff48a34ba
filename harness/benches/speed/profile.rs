//! What `simbench profile` costs, and how far it can be trusted. The program that is profiled is
//! our own ns-3 driver. `SIMBENCH_NS3` names an ns-3 from `scripts/build-ns3`.

use std::process::Command;

use serde_json::Value;

use crate::bench::{Bench, SCRATCH, SIMBENCH};
use crate::figures::Figures;
use crate::figures::Target::{AtMost, Shown};
use crate::program::{Program, beside_busy_threads, output};

const BARNES: &str = "watts-strogatz -p n=1000 -p duration=60ms";

/// The backend and its option, if there is an ns-3.
fn ns3() -> Option<String> {
    let Ok(prefix) = std::env::var("SIMBENCH_NS3") else {
        println!("\nprofile: skipped, since SIMBENCH_NS3 is not set");
        return None;
    };
    Some(format!("ns3 -o prefix={prefix}"))
}

pub fn probe(bench: &Bench) {
    let Some(ns3) = ns3() else { return };
    overhead(bench, &ns3);
    counts(bench, &ns3);
    steadiness(&ns3);
    memory(bench, &ns3);
}

fn under_the_probe(model: &str, ns3: &str) -> Program {
    let words =
        format!("profile --out {SCRATCH}/profile -- {SIMBENCH} run {model} --json --backend {ns3}");
    Program::new("ns3, under the probe", [SIMBENCH].into_iter().chain(words.split(' ')))
}

fn profile_of(model: &str, ns3: &str) -> Value {
    under_the_probe(model, ns3).run();
    let text = std::fs::read_to_string(format!("{SCRATCH}/profile/profile.json"));
    serde_json::from_str(&text.expect("a profile")).expect("JSON")
}

fn number(object: &Value, key: &str) -> f64 {
    object[key].as_f64().expect("a number")
}

fn show(label: &str, value: f64, most: f64) {
    let mut figures = Figures::default();
    figures.push(value);
    figures.report(label, AtMost(most));
}

fn overhead(bench: &Bench, ns3: &str) {
    let light = "grid -p duration=1s";
    for model in [BARNES, light, "fat-tree -p transport=dctcp -p duration=2ms"] {
        let programs = [bench.run(model, ns3), under_the_probe(model, ns3)];
        let [plain, probed] = bench.at_most(5).measure(model, programs);
        probed.time_over(&plain).report("the event loop with the probe / without", AtMost(1.25));
        probed.over(&plain, "process_s").report("the whole command, with its analysis", Shown);
    }
}

fn counts(bench: &Bench, ns3: &str) {
    println!("\n{BARNES}");
    let profile = profile_of(BARNES, ns3);
    let sequential = bench.run(BARNES, "sequential").run();
    for key in ["n_events", "l_cp"] {
        let off = number(&profile, key) / number(&sequential, key) - 1.0;
        show(&format!("{key} against sequential's, %"), 100.0 * off.abs(), 1.0);
    }
}

fn steadiness(ns3: &str) {
    for model in [BARNES, "fat-tree -p transport=dctcp -p duration=2ms"] {
        println!("\n{model}");
        let mut bounds = Figures::default();
        for busy_threads in [0, 0, simbench::kernel::cores()] {
            bounds.push(beside_busy_threads(busy_threads, || {
                number(&profile_of(model, ns3), "bound")
            }));
        }
        bounds.report("bound, twice alone and once on a busy machine", Shown);
        show("greatest over least, %", 100.0 * (bounds.greatest() / bounds.least() - 1.0), 15.0);
    }
}

/// The settings of `experiments/ns3-parallel.toml`.
fn parallel_settings() -> Vec<String> {
    let loads = ["0.3%", "1%", "3%", "10%"].map(|load| format!("{BARNES} -p u={load}"));
    let delays = ["2us", "20us", "200us", "2ms", "20ms"];
    let delays = delays.map(|delay| format!("watts-strogatz -p duration=40ms -p delay={delay}"));
    loads.into_iter().chain(delays).collect()
}

pub fn two_ranks(bench: &Bench) {
    let Some(ns3) = &ns3() else { return };
    let mut errors = Figures::default();
    let mut on_the_wrong_side = 0.0;
    for model in parallel_settings() {
        let on_two = |sync| bench.run(&model, &format!("{ns3} --workers 2 -o sync={sync}"));
        let programs = [bench.run(&model, ns3), on_two("window"), on_two("null-message")];
        let [one, window, null_message] = bench.at_most(5).measure(&model, programs);
        let profile = profile_of(&model, ns3);
        for (sync, two) in [("window", window), ("null-message", null_message)] {
            let mut forecasts = profile["forecast"].as_array().expect("forecasts").iter();
            let forecast = forecasts.find(|it| it["sync"] == sync && it["workers"] == 2);
            let forecast = number(forecast.expect("a forecast for two"), "speedup");
            let measured = one.time_over(&two);
            let median =
                measured.report(&format!("{sync}, measured; forecast {forecast:.2}"), Shown);
            errors.push(100.0 * (forecast / median - 1.0).abs());
            let is_wrong =
                if forecast > 1.0 { measured.greatest() < 1.0 } else { measured.least() > 1.0 };
            on_the_wrong_side += f64::from(is_wrong);
        }
    }
    println!("\nns-3 on two ranks");
    errors.report("the forecast's median error, %", AtMost(20.0));
    show("forecasts on the other side of 1 than every measurement", on_the_wrong_side, 0.0);
}

fn memory(bench: &Bench, ns3: &str) {
    // These give 10^7 and 10^8 events.
    for duration in ["1.2s", "12s"] {
        let model = format!("watts-strogatz -p n=200 -p delay=1ms -p u=7% -p duration={duration}");
        println!("\n{model}");
        let plain = number(&bench.run(&model, ns3).run(), "peak_rss_bytes");
        let mut timed = Command::new("time");
        timed.args(["--format=%M", "--output", &format!("{SCRATCH}/peak"), SIMBENCH, "profile"]);
        timed.args(["--out", &format!("{SCRATCH}/profile"), "--", SIMBENCH]);
        let printed = output(timed.args(format!("run {model} --json --backend {ns3}").split(' ')));
        let probed: Value = serde_json::from_slice(&printed).expect("JSON");
        let peak = std::fs::read_to_string(format!("{SCRATCH}/peak")).expect("the peak");
        let greatest_process = 1024.0 * peak.trim().parse::<f64>().expect("kilobytes");
        println!("  {:.1e} events", number(&probed, "n_events"));
        show("added to the program, MB", (number(&probed, "peak_rss_bytes") - plain) / 1e6, 300.0);
        show("the greatest process, which may be the analysis, MB", greatest_process / 1e6, 300.0);
    }
}
