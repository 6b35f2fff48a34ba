//! `simbench run`.

use std::path::PathBuf;
use std::time::Instant;

use simbench_kernel::{Clock, Error, Notes, Request, Result, VirtualCores};

use super::arguments::{CostFlags, EngineArguments, ModelArguments};
use crate::base::{Engine, MemoryCheck, Registry, Row, check_outputs, console};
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
    let Engine { backend, options, workers, .. } = engine.clone();
    if arguments.rounds.is_some() && !backend.has_rounds(&options) {
        return Err(Error::input(format!("{} does not work in rounds here", backend.name()))
            .help("leave out --rounds, or use threaded-lp, or static-lp or mpi with sync=window"));
    }
    if arguments.flows.is_some() && !case.workload.has_flows() {
        return Err(Error::input(format!(
            "the workload `{}` has no flows to write",
            case.workload.name()
        ))
        .help("leave out --flows, or add -p workload=flows"));
    }
    if arguments.counters && engine.is_outside() {
        return Err(Error::input(format!("{} cannot be counted: {UNCOUNTABLE}", backend.name())));
    }
    let virtual_cores = arguments.virtual_cores()?;
    let is_virtual = virtual_cores.is_some();
    let mut request = Request::new(workers, options);
    request.virtual_cores = virtual_cores;
    if let Some(folder) = &arguments.counts_to {
        count_into(folder);
    } else if arguments.counters_only {
        let mut row = Row::default();
        return count(&mut row).and_then(|()| console::print(row.show(true)));
    } else {
        (request.trace, request.flows) = (arguments.trace.is_some(), arguments.flows.is_some());
        request.rounds = arguments.rounds.is_some() || arguments.timeline.is_some();
    }
    if arguments.rank {
        request.trace_folder.clone_from(&arguments.trace_folder);
        return backend
            .run_rank(&|| case.scenario(MemoryCheck(false), &mut Notes::default()), request);
    }
    if is_virtual {
        engine.on_virtual_cores()?;
        notes.add("this run is on virtual cores, so its times are no measurement");
    } else {
        engine.check_ready()?;
    }
    let files = [&arguments.trace, &arguments.flows, &arguments.rounds, &arguments.timeline];
    check_outputs(files.into_iter().flatten(), &case)?;
    let trace =
        arguments.trace.as_deref().filter(|_| request.trace).map(TraceFile::new).transpose()?;
    request.trace_folder = trace.as_ref().map(|trace| trace.folder().into());
    if let Ok(program) = std::env::current_exe() {
        // Straight after `run`, where it cannot be taken for a value.
        let counted = arguments.counts_to.iter().flat_map(|folder| counting_prefix(folder));
        let own = counted.chain([program.into(), "run".into(), "--rank".into()]);
        let folder =
            request.trace_folder.iter().flat_map(|folder| ["--trace-folder".into(), folder.into()]);
        request.rank_command = own.chain(folder).chain(std::env::args_os().skip(2)).collect();
    }
    // A sweep has checked its runs already.
    let memory_check = MemoryCheck(
        arguments.model.memory.check().0
            && !arguments.supervised
            && (is_virtual || !engine.is_spread()),
    );
    let scenario = case.scenario(memory_check, &mut notes)?;
    let checking = Instant::now();
    engine.check(&case, &scenario)?;
    memory_check.check_run(&scenario, if is_virtual { engine.threads() } else { 0 })?;
    request.started += checking.elapsed();
    console::tell_notes(&notes);
    let (outcome, mut row) =
        match run_here((&case, &engine), &scenario, &request, arguments.supervised) {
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

    let topology = scenario.network().topology();

    if let Some(trace) = &trace {
        trace.write(&outcome, topology)?;
    }
    if let Some(path) = &arguments.flows {
        write_flows(path, &outcome, &scenario)?;
    }
    if let Some(path) = &arguments.rounds {
        write_rounds(path, &outcome)?;
    }
    if let Some(path) = &arguments.timeline {
        write_timeline(path, &outcome, &row)?;
    }
    let counted = if arguments.counters { count(&mut row) } else { Ok(()) };
    console::print(row.show(arguments.json)).and(counted)
}
