//! `simbench run`.

use std::path::PathBuf;
use std::time::Instant;

use simbench_kernel::{Error, Notes, Request, Result};

use super::arguments::{EngineArguments, ModelArguments};
use crate::base::{Engine, MemoryCheck, Registry, check_outputs, console};
use crate::measure::{end_with_the_parent, run_here};
use crate::render::{TraceFile, write_flows, write_rounds};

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
}

pub fn run(registry: &Registry, arguments: &Arguments) -> Result<()> {
    if arguments.supervised || arguments.rank {
        std::thread::spawn(end_with_the_parent);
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
    let mut request = Request::new(workers, options);
    (request.trace, request.rounds) = (arguments.trace.is_some(), arguments.rounds.is_some());
    request.flows = arguments.flows.is_some();
    if arguments.rank {
        request.trace_folder.clone_from(&arguments.trace_folder);
        return backend
            .run_rank(&|| case.scenario(MemoryCheck(false), &mut Notes::default()), request);
    }
    engine.check_ready()?;
    let files = [&arguments.trace, &arguments.flows, &arguments.rounds];
    check_outputs(files.into_iter().flatten(), &case)?;
    let trace = arguments.trace.as_deref().map(TraceFile::new).transpose()?;
    request.trace_folder = trace.as_ref().map(|trace| trace.folder().into());
    if let Ok(program) = std::env::current_exe() {
        // Straight after `run`, where it cannot be taken for a value.
        let own = [program.into(), "run".into(), "--rank".into()].into_iter();
        let folder =
            request.trace_folder.iter().flat_map(|folder| ["--trace-folder".into(), folder.into()]);
        request.rank_command = own.chain(folder).chain(std::env::args_os().skip(2)).collect();
    }
    // A sweep has checked its runs already.
    let memory_check = MemoryCheck(arguments.model.memory.check().0 && !arguments.supervised);
    let scenario = case.scenario(memory_check, &mut notes)?;
    let checking = Instant::now();
    engine.check(&case, &scenario)?;
    memory_check.check_run(&scenario)?;
    request.started += checking.elapsed();
    console::tell_notes(&notes);
    let (outcome, row) = run_here((&case, &engine), &scenario, &request, arguments.supervised)?;

    outcome.notes().iter().for_each(|note| console::tell(format_args!("warning: {note}")));

    let topology = scenario.network().topology();

    trace.iter().try_for_each(|trace| trace.write(&outcome, topology))?;
    arguments.flows.iter().try_for_each(|path| write_flows(path, &outcome, &scenario))?;
    arguments.rounds.iter().try_for_each(|path| write_rounds(path, &outcome))?;
    console::print(row.show(arguments.json))
}
