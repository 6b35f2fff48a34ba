//! `simbench run`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Instant;

use simbench_kernel::{Clock, Error, Notes, Outcome, Request, Result, Scenario, VirtualCores};

use super::arguments::{CostFlags, EngineArguments, ModelArguments};
use crate::base::{Case, Engine, MemoryCheck, Registry, Row, check_outputs, console};
use crate::experiment::UNCOUNTABLE;
use crate::measure::{
    count, count_into, counting_prefix, end_tidily_on_signals, end_with_the_parent, run_here,
    skipped_row,
};
use crate::render::{TraceFile, write_flows, write_rounds, write_timeline};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  simbench run watts-strogatz --backend threaded-lp --workers 2 -p n=10000 -p u=5%
  simbench run fat-tree -p transport=dctcp -p duration=1ms --flows flows.csv --json")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    #[command(flatten)]
    engine: EngineArguments,
    /// Write every send, receive and drop to a CSV file
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Write each flow's start, finish and retransmissions to a CSV file
    #[arg(long, value_name = "FILE")]
    flows: Option<PathBuf>,
    /// Write each worker's times in each round to a CSV file
    #[arg(long, value_name = "FILE")]
    rounds: Option<PathBuf>,
    /// Write when each worker was processing, messaging and waiting, as JSON that Perfetto opens
    #[arg(long, value_name = "FILE")]
    timeline: Option<PathBuf>,
    /// Count the event loop's instructions and cache misses, in a further run
    #[arg(long)]
    counters: bool,
    /// Run on virtual cores, whose clocks are `timed`, `counted`, or delayed at random by `seed=N`
    #[arg(long = "virtual", value_name = "CLOCK", value_parser = clock, conflicts_with = "counters")]
    clock: Option<Clock>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// End when the sweep that started this run has gone
    #[arg(long, hide = true)]
    supervised: bool,
    /// Be one of the processes that a backend has started
    #[arg(long, hide = true)]
    rank: bool,
    /// Where such a process puts its part of the trace
    #[arg(long, hide = true)]
    trace_folder: Option<PathBuf>,
    /// Make only the run that is counted
    #[arg(long, hide = true)]
    counters_only: bool,
    /// Be the run that is counted, and leave the counts here
    #[arg(long, hide = true)]
    counts_to: Option<PathBuf>,
    #[command(flatten)]
    costs: CostFlags,
}

fn clock(text: &str) -> Result<Clock, &'static str> {
    let seed = text.strip_prefix("seed=").and_then(|seed| seed.parse().ok());
    match text {
        "timed" => Ok(Clock::Timed),
        "counted" => Ok(Clock::Counted),
        _ => seed.map(Clock::Seeded).ok_or("write it as timed, counted or seed=1"),
    }
}

impl Arguments {
    fn virtual_cores(&self) -> Result<Option<VirtualCores>> {
        let costs = self.costs.given()?;
        if self.clock.is_none() && !costs.is_empty() {
            return Err(Error::input("only a run on virtual cores has costs")
                .help("add --virtual counted; a link's own rate is -p bandwidth=RATE"));
        }
        self.clock.map(|clock| costs.cores(clock)).transpose()
    }

    /// Refuses what this case or engine cannot give.
    fn check_wishes(&self, case: &Case, engine: &Engine) -> Result<()> {
        let backend = engine.backend.name();
        if self.rounds.is_some() && !engine.backend.has_rounds(&engine.options) {
            return Err(Error::input(format!("{backend} does not work in rounds here")).help(
                "leave out --rounds, or use threaded-lp, or static-lp or mpi with sync=window",
            ));
        }
        if self.flows.is_some() && !case.workload.has_flows() {
            let workload = case.workload.name();
            return Err(Error::input(format!("the workload `{workload}` has no flows to write"))
                .help("leave out --flows, or add -p workload=flows"));
        }
        if self.counters && engine.is_outside() {
            return Err(Error::input(format!("{backend} cannot be counted: {UNCOUNTABLE}")));
        }
        Ok(())
    }

    fn request(&self, engine: &Engine) -> Result<Request> {
        let mut request = Request::new(engine.workers, engine.options.clone());
        request.virtual_cores = self.virtual_cores()?;
        // The run that is counted writes no files, whose cost would be counted too.
        if self.counts_to.is_none() {
            request.trace = self.trace.is_some();
            request.flows = self.flows.is_some();
            request.rounds = self.rounds.is_some() || self.timeline.is_some();
        }
        Ok(request)
    }

    /// The command that makes a process one of this run's ranks.
    fn rank_command(&self, trace_folder: Option<&Path>) -> Vec<OsString> {
        let Ok(program) = std::env::current_exe() else { return Vec::new() };
        let mut command = Vec::new();
        if let Some(folder) = &self.counts_to {
            command.extend(counting_prefix(folder));
        }
        // Straight after `run`, where it cannot be taken for a value.
        command.extend([program.into(), "run".into(), "--rank".into()]);
        if let Some(folder) = trace_folder {
            command.extend(["--trace-folder".into(), folder.into()]);
        }
        command.extend(std::env::args_os().skip(2));
        command
    }

    /// Loads the scenario, and checks that the engine and the machine can run it.
    fn scenario(
        &self,
        case: &Case,
        engine: &Engine,
        request: &mut Request,
        notes: &mut Notes,
    ) -> Result<Scenario> {
        let is_virtual = self.clock.is_some();
        let runs_here = is_virtual || !engine.is_spread();
        // A sweep has checked its runs already.
        let memory_check = self.model.memory.check().only_if(!self.supervised && runs_here);
        let scenario = case.scenario(memory_check, notes)?;
        let checking = Instant::now();
        engine.check(case, &scenario)?;
        memory_check.check_run(&scenario, if is_virtual { engine.threads() } else { 0 })?;
        // These checks are no part of the set-up's time.
        request.started += checking.elapsed();
        Ok(scenario)
    }

    fn write_files(&self, scenario: &Scenario, outcome: &Outcome, row: &Row) -> Result<()> {
        if let Some(path) = &self.flows {
            write_flows(path, outcome, scenario)?;
        }
        if let Some(path) = &self.rounds {
            write_rounds(path, outcome)?;
        }
        if let Some(path) = &self.timeline {
            write_timeline(path, outcome, row)?;
        }
        Ok(())
    }
}

pub fn run(registry: &Registry, arguments: &Arguments) -> Result<()> {
    if arguments.supervised || arguments.rank {
        std::thread::spawn(end_with_the_parent);
    }
    if !arguments.rank {
        end_tidily_on_signals();
    }
    let mut notes = Notes::default();
    let case = arguments.model.case(registry)?;
    let engine = arguments.engine.engine(registry, &mut notes)?;
    arguments.check_wishes(&case, &engine)?;
    let mut request = arguments.request(&engine)?;
    if let Some(folder) = &arguments.counts_to {
        count_into(folder);
    } else if arguments.counters_only {
        let mut row = Row::default();
        count(&mut row)?;
        return console::print(row.show(true));
    }
    if arguments.rank {
        request.trace_folder.clone_from(&arguments.trace_folder);
        let load = || case.scenario(MemoryCheck::Off, &mut Notes::default());
        return engine.backend.run_rank(&load, request);
    }
    run_and_report(arguments, &case, &engine, request, notes)
}

fn run_and_report(
    arguments: &Arguments,
    case: &Case,
    engine: &Engine,
    mut request: Request,
    mut notes: Notes,
) -> Result<()> {
    if arguments.clock.is_some() {
        engine.on_virtual_cores()?;
        notes.add("this run is on virtual cores, so its times are no measurement");
    } else {
        engine.check_ready()?;
    }
    let files = [&arguments.trace, &arguments.flows, &arguments.rounds, &arguments.timeline];
    check_outputs(files.into_iter().flatten(), case)?;
    let trace = match &arguments.trace {
        Some(path) if request.trace => Some(TraceFile::new(path)?),
        _ => None,
    };
    request.trace_folder = trace.as_ref().map(|trace| trace.folder().into());
    request.rank_command = arguments.rank_command(request.trace_folder.as_deref());
    let scenario = arguments.scenario(case, engine, &mut request, &mut notes)?;
    console::tell_notes(&notes);

    let (outcome, mut row) = match run_here(case, engine, &scenario, &request, arguments.supervised)
    {
        Err(refusal) if refusal.is_declined() && arguments.supervised => {
            return console::print(skipped_row(&refusal).show(true));
        }
        ended => ended?,
    };
    if arguments.counts_to.is_some() {
        return Ok(());
    }

    for note in outcome.notes() {
        console::tell(format_args!("warning: {note}"));
    }
    if let Some(trace) = &trace {
        trace.write(&outcome, scenario.network().topology())?;
    }
    arguments.write_files(&scenario, &outcome, &row)?;
    // The results are printed even if the counting fails.
    let counted = if arguments.counters { count(&mut row) } else { Ok(()) };
    console::print(row.show(arguments.json)).and(counted)
}
