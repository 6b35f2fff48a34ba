//! The real ns-2, on a Tcl script that has our topology, routes and packets.

mod script;
mod trace;

use std::process::Command;

use simbench_kernel::{
    Backend, Error, Measure, Outcome, Param, Params, Request, Result, Scenario, ScriptKind,
    Tolerance,
};

use super::job::{Job, KEEP, Packets, check_script};
use super::printed::run_for_results;
use super::tolerance::{TOLERANCE, tolerances};
use crate::base::{process, tools};
use trace::TraceCounts;

const SCRIPT: &str = "scenario.tcl";

pub struct Ns2;

impl Backend for Ns2 {
    fn name(&self) -> &'static str {
        "ns2"
    }

    fn about(&self) -> &'static str {
        "The real ns-2, on the same packets"
    }

    fn options(&self) -> Vec<Param> {
        vec![TOLERANCE, KEEP]
    }

    fn is_parallel(&self) -> bool {
        false
    }

    fn check_ready(&self, _: &Params) -> Result<()> {
        tools::require("ns", "ns2").map(drop)
    }

    fn check_scenario(&self, scenario: &Scenario, _: &Params) -> Result<()> {
        check_script(scenario, &[ScriptKind::Packets], Packets::Listed)?;
        if scenario.work() > 0 {
            return Err(Error::input("`work` cannot be added to its events"));
        }
        check_size(scenario.smallest_packet(), scenario)
    }

    fn tolerances(&self, has_flows: bool, options: &Params) -> Option<Vec<Tolerance>> {
        tolerances(has_flows, options)
    }

    fn software(&self, _: &Params) -> Option<String> {
        Some(format!("ns {}", tools::stamp(&tools::find("ns")?)?))
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let job = Job::new(scenario, &request.options)?;
        check_size(job.script.trains.iter().map(|train| train.bytes).max().unwrap_or(0), scenario)?;
        job.write(SCRIPT, |out| script::write(out, scenario, &job.graph, &job.script))?;
        let ns = || {
            let mut command = Command::new("ns");
            command.arg(SCRIPT).current_dir(&job.folder);
            command
        };
        let mut results = run_for_results(&mut ns(), request)?;

        // Tracing makes ns-2 several times slower, so the events are counted in a second pass.
        let mut counted = TraceCounts::new(&job.graph, request.trace);
        process::stream(ns().arg("traced"), |line| counted.read(line))?;
        let counts = [
            ("sends", counted.sends),
            ("receives", counted.receives),
            ("drops", counted.drops),
            ("l_cp", counted.l_cp()),
        ];
        results.extend(counts.map(|(name, count)| (name.to_string(), Measure::Count(count))));
        Ok(Outcome::reported(results).with_trace(counted.trace.unwrap_or_default()))
    }
}

/// ns-2 queues even a packet that need not wait, and counts its bits in an `int`.
fn check_size(bytes: u32, scenario: &Scenario) -> Result<()> {
    if u64::from(bytes) > scenario.buffer().unwrap_or(u64::MAX).min(1 << 27) {
        Err(Error::input(format!(
            "a packet of {bytes} bytes is larger than `buffer`, or than ns-2 allows"
        )))
    } else {
        Ok(())
    }
}
