//! The FPGA simulator: hardware generated for the scenario, and run cycle by cycle under Verilator.

mod design;
mod generate;
mod sources;
mod synthesis;

use std::path::PathBuf;
use std::process::Command;

use simbench_kernel::{
    Backend, Error, EventKind, Kind, Measure, Metric, NodeId, Outcome, Param, Params, Request,
    Result, Scenario, ScriptKind, Time, Tolerance, TraceEvent, cores,
};

use super::job::{Job, KEEP, Packets, check_script};
use super::printed::run_for_results;
use super::tolerance::{Shares, TOLERANCE, unless_given};
use crate::base::{process, tools};
use design::Design;
use generate::Generator;
use sources::{File, fixed_files, write_all};
use synthesis::Cost;

const TICK: Param = Param::new("tick", Kind::Time, "The step by which time moves")
    .default("100us")
    .range(1.0, f64::INFINITY);
const SKIP_IDLE: Param =
    Param::new("skip_idle", Kind::Flag, "Jump to the earliest next event of any router")
        .default("false");
const PACKET_MEMORY: Param = Param::new(
    "packet_memory",
    Kind::Count,
    "The most packets that can be on their way to one port, rounded up to a power of 2",
)
.default("256")
.range(2.0, 1_048_576.0);
const SYNTHESIZE: Param = Param::new(
    "synthesize",
    Kind::Flag,
    "Find the area with Yosys, and the clock rate with nextpnr if it fits",
)
.default("false");
const TARGET_ROUTERS: Param =
    Param::new("target_routers", Kind::Count, "The network for which devices_estimate is made")
        .default("500")
        .range(1.0, 1e9);

const CYCLES: Metric = Metric::new("cycles", "Clock cycles");
const LUTS: Metric = Metric::new("luts", "Four-input look-up tables of an iCE40");
const FLIP_FLOPS: Metric = Metric::new("flip_flops", "Flip-flops");
const BLOCK_RAMS: Metric = Metric::new("block_rams", "Block RAMs of 4 kbit");
const CLOCK: Metric =
    Metric::new("clock_hz", "The highest clock rate on an iCE40 HX8K, if it fits");
const SYNTHESIS: Metric = Metric::new("synthesis_s", "The time that Yosys and nextpnr took");
const CHIP_TIME: Metric = Metric::new("chip_time_estimate_s", "An estimate: cycles over clock_hz");
const DEVICES: Metric = Metric::new(
    "devices_estimate",
    "An estimate: HX8Ks for target_routers, if area grows in proportion",
);

const PACKAGES: &str = "verilator g++ make";

/// Beyond these, Verilator would take many minutes to build or to run.
const MOST_ROUTERS: u32 = 256;
const MOST_LINKS: u32 = 1024;
const MOST_ROUTER_TICKS: f64 = 2e9;

pub struct Fpga;

impl Backend for Fpga {
    fn name(&self) -> &'static str {
        "fpga"
    }

    fn about(&self) -> &'static str {
        "Verilog with an element for each router, run cycle by cycle under Verilator"
    }

    fn options(&self) -> Vec<Param> {
        vec![TICK, SKIP_IDLE, PACKET_MEMORY, SYNTHESIZE, TARGET_ROUTERS, TOLERANCE, KEEP]
    }

    fn metrics(&self) -> Vec<Metric> {
        vec![CYCLES, LUTS, FLIP_FLOPS, BLOCK_RAMS, CLOCK, SYNTHESIS, CHIP_TIME, DEVICES]
    }

    fn is_parallel(&self) -> bool {
        false
    }

    fn check_ready(&self, options: &Params) -> Result<()> {
        for program in PACKAGES.split(' ') {
            tools::require(program, PACKAGES)?;
        }
        if options.flag(&SYNTHESIZE) {
            tools::require("yosys", "yosys nextpnr-ice40")?;
        }
        Ok(())
    }

    fn check_scenario(&self, scenario: &Scenario, options: &Params) -> Result<()> {
        let topology = scenario.network().topology();
        let routers = topology.nodes();
        let links = topology.links();
        let ticks = scenario.duration().0 / options.time(&TICK).0;
        if routers > MOST_ROUTERS || links > MOST_LINKS {
            return Err(Error::input(format!(
                "it is too large, with {routers} routers and {links} links; the limits are {MOST_ROUTERS} and {MOST_LINKS}"
            )));
        }
        if !options.flag(&SKIP_IDLE) && ticks as f64 * f64::from(routers) > MOST_ROUTER_TICKS {
            return Err(Error::input(format!("{ticks} ticks of {routers} routers are too many"))
                .help("set skip_idle=true, or lengthen `tick`"));
        }
        check_script(scenario, &[ScriptKind::Packets], Packets::Listed)
    }

    /// Rounding to ticks makes ties, which reorder events, and delays what arrives near the end.
    fn tolerances(&self, _: bool, options: &Params) -> Option<Vec<Tolerance>> {
        let shares = Shares { events: 0.05, path: 0.25, delivered: 0.1, drops: 0.5 };
        Some(unless_given(shares.of_counts(), options))
    }

    fn software(&self, _: &Params) -> Option<String> {
        Some(format!("verilator {}", tools::stamp(&tools::find("verilator")?)?))
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let options = &request.options;
        let job = Job::new(scenario, &request.options)?;
        let graph = &job.graph;
        let tick = options.time(&TICK);
        let design = Design::new(scenario, graph, &job.script, tick)?;
        let memory = options.whole(&PACKET_MEMORY).next_power_of_two();
        let generator =
            Generator { design: &design, graph, memory, skip_idle: options.flag(&SKIP_IDLE) };
        let mut code = fixed_files();
        code.push(File { name: "network.v".into(), text: generator.top() });
        let all = [code.clone(), generator.tables()].concat();
        write_all(&job.folder, &all)?;

        let mut bench = Command::new(build(&code, self.software(options))?);
        let is_traced = request.trace || design.is_exact();
        bench.arg(graph.node_count().to_string()).current_dir(&job.folder);
        let mut outcome = Outcome::reported(run_for_results(&mut bench, request)?);
        if let Some(router) = count(&outcome, "overflowed") {
            let name = scenario.network().topology().name(NodeId(router as u32));
            return Err(Error::failure(format!(
                "the packet memory of router {name} is full, at {memory} packets for a port"
            ))
            .help("raise the option `packet_memory`"));
        }
        if is_traced {
            // A second run, so that writing the trace is not timed.
            run_for_results(bench.arg("events.csv"), request)?;
            outcome = outcome.with_trace(job.rows("events.csv", |cells| event(cells, &job, tick))?);
        }
        if design.is_exact() {
            outcome = outcome.with_digest_of_trace(graph.node_count());
        } else if let short @ 1.. = graph.links().filter(|link| link.delay < tick).count() {
            outcome = outcome.with_note(format!(
                "{short} of {} links have a delay below the tick of {tick}, to which arrivals are rounded up",
                graph.links().len()
            ));
        }
        if options.flag(&SYNTHESIZE) {
            Ok(with_cost(
                outcome,
                &Cost::of(&all)?,
                options.real(&TARGET_ROUTERS) / graph.node_count() as f64,
            ))
        } else {
            Ok(outcome)
        }
    }
}

/// The tables are read at the start of a run, so designs that differ only in them share a build.
fn build(code: &[File], version: Option<String>) -> Result<PathBuf> {
    let inputs: Vec<&str> =
        code.iter().map(|file| &file.text).chain(&version).map(String::as_str).collect();
    tools::cached("fpga", &inputs, |folder| {
        write_all(folder, code)?;
        let mut verilator = Command::new("verilator");
        verilator.args([
            "--cc",
            "--exe",
            "--build",
            "-O3",
            "--x-assign",
            "fast",
            "--x-initial",
            "fast",
            "-Wno-fatal",
        ]);
        verilator.args([
            "-j",
            &cores().to_string(),
            "-MAKEFLAGS",
            "OPT_FAST=-O1 OPT_GLOBAL=-O0",
            "--top-module",
            "network",
        ]);
        process::output(verilator.args(["network.v", "bench.cc"]).current_dir(folder))?;
        Ok(folder.join("obj_dir/Vnetwork"))
    })
}

fn count(outcome: &Outcome, name: &str) -> Option<u64> {
    outcome.measures().find_map(|(known, value)| match value {
        Measure::Count(count) if known == name => Some(*count),
        _ => None,
    })
}

fn event(cells: &[&str], job: &Job, tick: Time) -> Option<TraceEvent> {
    let numbers: Vec<u64> = cells.iter().map(|cell| cell.parse().ok()).collect::<Option<_>>()?;
    let &[ticks, router, kind, port, bytes, path] = &numbers[..] else { return None };
    let kind = [EventKind::Send, EventKind::Receive, EventKind::Drop]
        .into_iter()
        .find(|&known| known as u64 == kind)?;
    let node = NodeId(router as u32);
    let time = Time(ticks * tick.0);
    Some(TraceEvent::new(
        time,
        node,
        kind,
        job.graph.edges(node).get(port as usize)?.link,
        bytes as u32,
        path,
    ))
}

/// `growth` is how many times as large the network is for which the devices are estimated.
fn with_cost(outcome: Outcome, cost: &Cost, growth: f64) -> Outcome {
    let chip_time =
        count(&outcome, CYCLES.name).zip(cost.clock_hz).map(|(cycles, hz)| cycles as f64 / hz);
    let outcome = outcome
        .with(LUTS, cost.luts)
        .with(FLIP_FLOPS, cost.flip_flops)
        .with(BLOCK_RAMS, cost.block_rams)
        .with(CLOCK, cost.clock_hz)
        .with(SYNTHESIS, cost.seconds)
        .with(CHIP_TIME, chip_time)
        .with(DEVICES, (cost.devices() * growth).ceil() as u64);
    match (cost.clock_hz, tools::require("nextpnr-ice40", "nextpnr-ice40")) {
        (Some(_), _) => outcome,
        (None, Err(_)) => outcome.with_note(
            "there is no clock rate without nextpnr; run `apt-get install nextpnr-ice40`",
        ),
        (None, Ok(_)) => {
            outcome.with_note("the design does not fit an iCE40 HX8K, so there is no clock rate")
        }
    }
}
