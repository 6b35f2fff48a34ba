//! `simbench project`.

use std::path::{Path, PathBuf};

use simbench_kernel::{Notes, Result};

use super::arguments::{CostFlags, ModelArguments, setting};
use crate::base::{BASELINE, Engine, Located, Registry, Setting, WORKERS, check_outputs, console};
use crate::measure::{Question, end_with_the_parent, project_here};
use crate::render::{projection_for_terminal, write_timeline};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  simbench project watts-strogatz -p n=10000 --workers 2,16,128,1024
  simbench project fat-tree -p k=8 --backend run-ahead --workers 16,64 --timeline waits.json
  simbench project torus --backend mpi --workers 4,16,64 --latency 2us --bandwidth 100Gbps")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// The worker counts to forecast
    #[arg(long, value_name = "N,N", value_delimiter = ',', required = true)]
    workers: Vec<String>,
    /// run-ahead, threaded-lp, elp, time-warp, static-lp or mpi
    #[arg(long, value_name = "NAME", default_value = "threaded-lp")]
    backend: String,
    /// Set an option of the backend
    #[arg(short = 'o', long = "option", value_name = "KEY=VALUE", value_parser = setting)]
    options: Vec<Setting>,
    /// Write when each worker was processing, messaging and waiting in the timed run on the most
    /// workers, as JSON that Perfetto opens
    #[arg(long, value_name = "FILE")]
    timeline: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// End when the sweep that started this has gone
    #[arg(long, hide = true)]
    supervised: bool,
    #[command(flatten)]
    costs: CostFlags,
}

pub fn project(registry: &Registry, arguments: &Arguments) -> Result<()> {
    if arguments.supervised {
        std::thread::spawn(end_with_the_parent);
    }
    let case = arguments.model.case(registry)?;
    let count = |text: &String| Ok(Located::from(&**text).whole(&WORKERS)? as usize);
    let workers: Vec<usize> = arguments.workers.iter().map(count).collect::<Result<_>>()?;
    let most = workers.iter().copied().max().unwrap_or(1);
    let backend = registry.backend(&arguments.backend)?;
    let engine = Engine::new(backend, &arguments.options, most, Path::new(""))?;
    engine.on_virtual_cores()?;
    let costs = arguments.costs.given()?;
    check_outputs(arguments.timeline.iter(), &case)?;

    // A sweep has checked its forecasts already.
    let memory_check = arguments.model.memory.check().only_if(!arguments.supervised);
    let mut notes = Notes::default();
    let scenario = case.scenario(memory_check, &mut notes)?;
    engine.check(&case, &scenario)?;
    memory_check.check_run(&scenario, engine.threads())?;
    console::tell_notes(&notes);

    let projection = project_here(&Question {
        scenario: &scenario,
        engine: &engine,
        baseline: registry.backend(BASELINE)?,
        workers: &workers,
        costs: &costs,
        keeps_timeline: arguments.timeline.is_some(),
        shows_progress: !arguments.supervised,
    })?;
    if projection.was_busy && !arguments.supervised {
        console::tell(
            "warning: other processes were using the machine, so trust only the counted clocks",
        );
    }
    if let (Some(path), Some(mut run)) = (&arguments.timeline, projection.timeline) {
        run.row.set("model", case.model.name());
        write_timeline(path, &run.outcome, &run.row)?;
    }
    if arguments.json {
        return console::print(serde_json::json!(projection.rows));
    }
    console::print(projection_for_terminal(backend.name(), &projection.rows))
}
