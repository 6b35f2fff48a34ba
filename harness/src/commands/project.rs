//! `simbench project`.

use std::path::Path;

use simbench_kernel::{Costs, Error, Forecast, Notes, Params, Question, Request, Result};

use super::run::end_with_the_parent;
use super::{ModelArguments, setting};
use crate::case::{Engine, Setting, WORKERS, Written};
use crate::experiment::COSTS;
use crate::memory::Room;
use crate::registry::BASELINE;
use crate::row::Row;
use crate::tables::significant;
use crate::{Registry, console};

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
    /// threaded-lp, static-lp, mpi or elp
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
    let Engine { backend, options, .. } =
        Engine::new(registry.backend(&arguments.backend)?, &arguments.options, 1, Path::new(""))?;
    if !backend.has_forecast(&options) {
        return Err(Error::input(format!(
            "there is no forecast for {} with these options",
            backend.name()
        ))
        .help("use threaded-lp, elp, or static-lp or mpi without `threads`"));
    }
    let count = |text: &String| Ok(Written::from(&**text).whole(&WORKERS)? as usize);
    let workers = arguments.workers.iter().map(count).collect::<Result<_>>()?;
    let given = [&arguments.barrier, &arguments.latency, &arguments.bandwidth];
    let [barrier, latency, bandwidth] = [0, 1, 2].map(|at| {
        given[at].as_deref().map(|text| Written::from(text).real(&COSTS[at])).transpose()
    });
    let seconds = |ps: Option<f64>| ps.map(|ps| ps / 1e12);
    let costs = Costs {
        barrier_s: seconds(barrier?),
        latency_s: seconds(latency?),
        bandwidth_bps: bandwidth?,
    };
    let room = if arguments.supervised { Room::UNCHECKED } else { arguments.model.room };
    let scenario = case.scenario(room, &mut notes)?;
    room.check_run(&scenario)?;
    console::tell_notes(&notes);

    let serial = registry.backend(BASELINE)?.run(&scenario, &Request::new(1, Params::default()))?;
    let serial: Row = serial.measures().map(|(name, value)| (name, value.clone())).collect();
    let Some((serial_wall_s, parallelism)) =
        serial.number("wall_s").zip(serial.number("parallelism"))
    else {
        return Err(Error::input(
            "this model has no packet events, so there is nothing to forecast",
        ));
    };
    let question = Question { workers, costs, serial_wall_s, parallelism };
    let answer = backend.forecast(&scenario, &options, &question)?;
    let row = |(&workers, &Forecast { wall_s, p_s, m_s }): (&usize, &Forecast)| {
        let (mut row, speedup) = (Row::default(), serial_wall_s / wall_s);
        row.set("workers", workers as u64);
        row.set("speedup", speedup);
        row.set(
            "self_speedup",
            (answer.alone.wall_s / wall_s).min(parallelism).min(workers as f64),
        );
        row.set("pi", speedup / parallelism);
        let waiting = (workers as f64 * wall_s - p_s - m_s).max(0.0);
        [("wall_s", wall_s), ("p_s", p_s), ("s_s", waiting), ("m_s", m_s)]
            .into_iter()
            .for_each(|(name, time)| row.set(name, time));
        row.set("useful_workers", answer.useful_workers as u64);
        row.set("parallelism", parallelism);
        row.set("barrier_s", answer.costs.barrier_s);
        row.set("latency_s", answer.costs.latency_s);
        row.set("bandwidth_bps", answer.costs.bandwidth_bps);
        row
    };
    let rows: Vec<Row> = question.workers.iter().zip(&answer.each).map(row).collect();
    if arguments.json {
        return console::print(serde_json::json!(rows));
    }
    let Costs { barrier_s, latency_s, bandwidth_bps } = answer.costs;
    console::print(format!(
        "A forecast for {}, not a measurement\n{}\n\nMore workers than {} gain little; the model's parallelism is {}.\n\
         It assumes a barrier of {} µs, a latency of {} µs and {} Gbps.",
        backend.name(),
        table(&rows),
        answer.useful_workers,
        significant(parallelism, 3),
        significant(barrier_s * 1e6, 2),
        significant(latency_s * 1e6, 2),
        significant(bandwidth_bps / 1e9, 2),
    ))
}

fn table(rows: &[Row]) -> String {
    let line = |row: &Row| {
        let number = |name| row.number(name).unwrap_or(0.0);
        let ratios = ["speedup", "self_speedup", "pi"].map(|name| significant(number(name), 3));
        let shares = ["p_s", "s_s", "m_s"].map(|name| {
            format!("{:.0}%", 100.0 * number(name) / number("workers") / number("wall_s"))
        });
        [&[row.text("workers")][..], &ratios, &shares].concat()
    };
    let header = ["workers", "speedup", "self_speedup", "π", "processing", "waiting", "messaging"]
        .map(String::from)
        .into();
    console::columns(&[header].into_iter().chain(rows.iter().map(line)).collect::<Vec<_>>(), |_| {
        true
    })
}
