//! `simbench project`.

use std::path::Path;

use simbench_kernel::{Costs, Error, Notes, Result};

use super::arguments::{ModelArguments, setting};
use crate::base::{BASELINE, Engine, Located, MemoryCheck, Registry, Setting, WORKERS, console};
use crate::experiment::COSTS;
use crate::measure::{end_with_the_parent, project_here};
use crate::render::projection_for_terminal;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  simbench project watts-strogatz -p n=10000 --workers 2,16,128,1024
  simbench project torus --backend mpi --workers 4,16,64 --latency 2us --bandwidth 100Gbps")]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// The worker counts to forecast
    #[arg(long, value_name = "N,N", value_delimiter = ',', required = true)]
    workers: Vec<String>,
    /// run-ahead, threaded-lp, static-lp, mpi or elp
    #[arg(long, value_name = "NAME", default_value = "threaded-lp")]
    backend: String,
    /// Set an option of the backend
    #[arg(short = 'o', long = "option", value_name = "KEY=VALUE", value_parser = setting)]
    options: Vec<Setting>,
    /// The cost of a barrier of two workers; each doubling adds as much [default: measured here]
    #[arg(long, value_name = "TIME")]
    barrier: Option<String>,
    /// The cost of a message between two workers [default: measured here]
    #[arg(long, value_name = "TIME")]
    latency: Option<String>,
    /// The rate between two workers [default: measured here]
    #[arg(long, value_name = "RATE")]
    bandwidth: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// End when the sweep that started this has gone
    #[arg(long, hide = true)]
    supervised: bool,
}

pub fn project(registry: &Registry, arguments: &Arguments) -> Result<()> {
    if arguments.supervised {
        std::thread::spawn(end_with_the_parent);
    }
    let (case, mut notes) = (arguments.model.case(registry)?, Notes::default());
    let engine =
        Engine::new(registry.backend(&arguments.backend)?, &arguments.options, 1, Path::new(""))?;
    let backend = engine.backend;
    let forecaster = engine.forecaster().ok_or_else(|| {
        Error::input(format!("there is no forecast for {} with these options", backend.name()))
            .help("use run-ahead, threaded-lp, elp, or static-lp or mpi without `threads`")
    })?;
    let count = |text: &String| Ok(Located::from(&**text).whole(&WORKERS)? as usize);
    let workers = arguments.workers.iter().map(count).collect::<Result<_>>()?;
    let given = [&arguments.barrier, &arguments.latency, &arguments.bandwidth];
    let [barrier, latency, bandwidth] = [0, 1, 2].map(|at| {
        given[at].as_deref().map(|text| Located::from(text).real(&COSTS[at])).transpose()
    });
    let seconds = |ps: Option<f64>| ps.map(|ps| ps / 1e12);
    let costs = Costs {
        barrier_s: seconds(barrier?),
        latency_s: seconds(latency?),
        bandwidth_bps: bandwidth?,
    };
    let memory_check = MemoryCheck(arguments.model.memory.check().0 && !arguments.supervised);
    let scenario = case.scenario(memory_check, &mut notes)?;
    memory_check.check_run(&scenario)?;
    console::tell_notes(&notes);

    let rows = project_here(
        registry.backend(BASELINE)?,
        (forecaster, &engine.options),
        &scenario,
        workers,
        costs,
    )?;
    console::print(if arguments.json {
        serde_json::json!(rows).to_string()
    } else {
        projection_for_terminal(backend.name(), &rows)
    })
}
