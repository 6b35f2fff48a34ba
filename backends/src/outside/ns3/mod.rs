//! The real ns-3, through a driver of ours that is compiled on first use.

mod install;

use std::process::Command;

use simbench_kernel::{
    Backend, Error, Kind, Metric, Outcome, Param, Params, Request, Result, Scenario, ScriptKind,
    Tolerance,
};

use super::job::{Job, KEEP, check_script};
use super::tolerance::{TOLERANCE, tolerances};
use install::{Installation, PREFIX};

const SCHEDULER: Param = Param::new(
    "scheduler",
    Kind::Choice(&["map", "heap", "priority-queue", "calendar", "list"]),
    "ns-3's event queue",
)
.default("map");

pub struct Ns3;

impl Backend for Ns3 {
    fn name(&self) -> &'static str {
        "ns3"
    }

    fn about(&self) -> &'static str {
        "The real ns-3, on the same packets, or with its own TCP on the same flows"
    }

    fn options(&self) -> Vec<Param> {
        vec![SCHEDULER, PREFIX, TOLERANCE, KEEP]
    }

    fn metrics(&self) -> Vec<Metric> {
        vec![Metric::new(
            "handshake_events",
            "Packet events that open and close connections, which n_events leaves out",
        )]
    }

    fn is_parallel(&self) -> bool {
        false
    }

    fn check_ready(&self, options: &Params) -> Result<()> {
        Installation::find(options).map(drop)
    }

    fn check_scenario(&self, scenario: &Scenario, _: &Params) -> Result<()> {
        check_script(scenario, &[ScriptKind::Packets, ScriptKind::Tcp])?;
        if scenario.smallest_packet() < 2 {
            return Err(Error::input("a packet has 1 byte, and ns-3's link header alone has 2"));
        }
        match scenario.duration().0 < 1 << 62 {
            true => Ok(()),
            false => {
                Err(Error::input("`duration` is above 53 days, too near the end of ns-3's clock"))
            }
        }
    }

    fn tolerances(&self, has_flows: bool, options: &Params) -> Option<Vec<Tolerance>> {
        tolerances(has_flows, options)
    }

    fn software(&self, options: &Params) -> Option<String> {
        Installation::find(options).ok().map(|found| found.describe())
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let mut command = Command::new(Installation::find(&request.options)?.driver()?);
        let mut job = Job::new(scenario, &request.options)?;
        job.write_scenario(scenario, request)?;
        let scheduler = match request.options.word(&SCHEDULER) {
            "heap" => "Heap",
            "priority-queue" => "PriorityQueue",
            "calendar" => "Calendar",
            "list" => "List",
            _ => "Map",
        };
        job.run(command.arg(format!("ns3::{scheduler}Scheduler")).current_dir(&job.folder), request)
    }
}
