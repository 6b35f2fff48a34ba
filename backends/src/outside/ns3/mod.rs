//! The real ns-3, through a driver of ours that is compiled on first use.

mod driver;
mod install;
pub mod probe;

use std::ffi::OsString;
use std::process::Command;

use simbench_kernel::{
    Backend, Error, Kind, Link, Metric, Outcome, Param, Params, Request, Result, Scenario,
    ScriptKind, Time, Tolerance,
};

use super::job::{Job, KEEP, Packets, check_script};
use super::printed::{read_results, run_for_results};
use super::tolerance::{TOLERANCE, tolerances};
use crate::base::launcher::Launch;
use crate::base::{HOSTFILE, LAUNCHER, launcher};
use crate::ranks::{PARTITION, plan};
use driver::{check_compiler, driver};
use install::{Installation, PREFIX};

const SCHEDULER: Param = Param::new(
    "scheduler",
    Kind::Choice(&["auto", "map", "heap", "priority-queue", "calendar", "list"]),
    "ns-3's event queue; auto is its fastest, priority-queue",
)
.default("auto");

const SYNC: Param = Param::new(
    "sync",
    Kind::Choice(&["window", "null-message", "threads"]),
    "On several workers: ns-3's granted time window or null messages, over MPI; or Unison's threads",
)
.default("window");

const VERSION: Metric = Metric::new("ns3_version", "The release of ns-3");
const PROFILE: Metric =
    Metric::new("ns3_profile", "Its build profile: optimized, release, default or debug");
const LOGGING: Metric =
    Metric::new("ns3_logging", "Whether it has logging compiled in, which slows it");

fn packets(scenario: &Scenario) -> Packets {
    if scenario.check_drawn().is_ok() { Packets::Drawn } else { Packets::Listed }
}

/// The module that ns-3 needs for so many workers, beyond the usual ones.
fn parallel_module(options: &Params, workers: usize) -> Option<&'static str> {
    match options.word(&SYNC) {
        _ if workers == 1 => None,
        "threads" => Some("mtp"),
        _ => Some("mpi"),
    }
}

/// ns-3 takes its lookahead from the delays alone.
fn check_lookahead(job: &Job, ranks: &[u32]) -> Result<()> {
    let is_cut = |link: &Link| ranks[link.ends[0].index()] != ranks[link.ends[1].index()];
    if job.graph.links().any(|link| link.delay == Time::ZERO && is_cut(link)) {
        Err(Error::input("a link between two ranks has no delay, and ns-3 then has no lookahead")
            .help("give the links a `delay`, or use one worker"))
    } else {
        Ok(())
    }
}

pub struct Ns3;

impl Backend for Ns3 {
    fn name(&self) -> &'static str {
        "ns3"
    }

    fn about(&self) -> &'static str {
        "The real ns-3, serial, on its own MPI ranks or on Unison's threads; flows use its own TCP"
    }

    fn options(&self) -> Vec<Param> {
        vec![SYNC, PARTITION, LAUNCHER, HOSTFILE, SCHEDULER, PREFIX, TOLERANCE, KEEP]
    }

    fn metrics(&self) -> Vec<Metric> {
        vec![
            Metric::new(
                "handshake_events",
                "Packet events that open and close connections, which n_events leaves out",
            ),
            VERSION,
            PROFILE,
            LOGGING,
        ]
    }

    fn check_ready(&self, options: &Params) -> Result<()> {
        self.check_ready_on(options, 1)
    }

    fn check_ready_on(&self, options: &Params, workers: usize) -> Result<()> {
        let module = parallel_module(options, workers);
        check_compiler(&Installation::find(options)?, module)?;
        if module == Some("mpi") { launcher::check_ready(options) } else { Ok(()) }
    }

    fn check_scenario(&self, scenario: &Scenario, _: &Params) -> Result<()> {
        check_script(scenario, &[ScriptKind::Packets, ScriptKind::Tcp], packets(scenario))?;
        if scenario.smallest_packet() < 2 {
            return Err(Error::input("a packet has 1 byte, and ns-3's link header alone has 2"));
        }
        if scenario.duration().0 < 1 << 62 {
            Ok(())
        } else {
            Err(Error::input("`duration` is above 53 days, too near the end of ns-3's clock"))
        }
    }

    fn tolerances(&self, has_flows: bool, options: &Params) -> Option<Vec<Tolerance>> {
        tolerances(has_flows, options)
    }

    fn software(&self, options: &Params) -> Option<String> {
        Installation::find(options).ok().map(|found| found.describe())
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let options = &request.options;
        let workers = request.workers;
        let installation = Installation::find(options)?;
        let module = parallel_module(options, workers);
        let has_ranks = module == Some("mpi");
        let driver = driver(&installation, module)?;
        let mut job = Job::with(
            scenario,
            options,
            packets(scenario),
            !has_ranks || launcher::is_local(options),
        )?;
        let parts = if has_ranks { workers } else { 1 };
        let ranks = plan(options, parts).divide(&job.graph)?.parts_of_nodes();
        check_lookahead(&job, &ranks)?;
        job.write_scenario(scenario, workers, &ranks, request.trace)?;
        let scheduler = match options.word(&SCHEDULER) {
            "heap" => "Heap",
            "map" => "Map",
            "calendar" => "Calendar",
            "list" => "List",
            _ => "PriorityQueue",
        };
        let program: [OsString; 4] = [
            driver.into(),
            job.folder.clone().into(),
            format!("ns3::{scheduler}Scheduler").into(),
            module.map_or("serial", |_| options.word(&SYNC)).into(),
        ];
        let prepared = request.started.elapsed();
        let outcome = |printed| job.outcome(printed, job.trace(request.trace)?, request);
        let ended = if has_ranks {
            // The driver writes its trace before it prints its results.
            let launch = Launch { ranks: workers, threads: 1, is_mpich: installation.uses_mpich() };
            launcher::run(options, launch, &program, |line| {
                Some(read_results(line, prepared)?.and_then(outcome))
            })
        } else {
            run_for_results(Command::new(&program[0]).args(&program[1..]), request)
                .and_then(outcome)
        };
        let outcome = ended?
            .with(VERSION, &*installation.version)
            .with(PROFILE, installation.profile)
            .with(LOGGING, installation.has_logging());
        Ok(match installation.profile {
            "debug" => outcome.with_note(
                "this ns-3 is a debug build, and several times slower than an optimised one",
            ),
            "default" => outcome.with_note(
                "this ns-3 has the default profile, whose assertions and logging slow it down",
            ),
            _ => outcome,
        })
    }
}
