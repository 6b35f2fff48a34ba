//! `simbench run`.

use std::io::Read;
use std::path::{Path, PathBuf};

use simbench_kernel::{
    Error, EventKind, Notes, Outcome, Request, Result, Topology, cores, peak_rss_bytes,
};

use super::{ModelArguments, check_writable, setting};
use crate::case::{Engine, Setting, WORKERS, Written};
use crate::csv_file::CsvFile;
use crate::registry::BASELINE;
use crate::row::Row;
use crate::{Registry, console};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    model: ModelArguments,
    /// The engine; `simbench list backends` shows them
    #[arg(long, value_name = "NAME", default_value = BASELINE)]
    backend: String,
    /// The number of threads or ranks
    #[arg(long, value_name = "N", default_value = "1")]
    workers: String,
    /// Set an option of the backend; `simbench list BACKEND` shows them
    #[arg(short = 'o', long = "option", value_name = "KEY=VALUE", value_parser = setting)]
    options: Vec<Setting>,
    /// Write every send, receive and drop to a CSV file
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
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
}

pub fn run(registry: &Registry, arguments: &Arguments) -> Result<()> {
    if arguments.supervised || arguments.rank {
        std::thread::spawn(end_with_the_parent);
    }
    let mut notes = Notes::default();
    let case = arguments.model.case(registry)?;
    let asked = Written::from(&*arguments.workers).whole(&WORKERS)? as usize;
    let Engine { backend, options, workers } =
        Engine::new(registry.backend(&arguments.backend)?, &arguments.options, asked)?;
    if workers < asked {
        notes.add(format!("{} runs on one worker", backend.name()));
    }
    if arguments.rounds.is_some() && !backend.has_rounds(&options) {
        return Err(Error::input(format!("{} does not work in rounds here", backend.name()))
            .help("leave out --rounds, or use --backend threaded-lp"));
    }
    let threads = backend.threads(&options, workers);
    let mut request = Request::new(workers, options);
    (request.trace, request.rounds) = (arguments.trace.is_some(), arguments.rounds.is_some());
    if arguments.rank {
        return backend.run_rank(&|| case.scenario(&mut Notes::default()), request);
    }
    backend.check_ready(&request.options)?;
    arguments.trace.iter().chain(&arguments.rounds).try_for_each(|path| check_writable(path))?;
    if let Ok(program) = std::env::current_exe() {
        // Straight after `run`, where it cannot be taken for a value.
        let own = [program.into(), "run".into(), "--rank".into()].into_iter();
        request.rank_command = own.chain(std::env::args_os().skip(2)).collect();
    }
    let scenario = case.scenario(&mut notes)?;
    console::tell_notes(&notes);
    let outcome = backend.run(&scenario, &request)?;

    let (topology, mut row) = (scenario.network().topology(), Row::default());
    row.set("model", case.model.name());
    row.set("backend", backend.name());
    row.set("workers", workers as u64);
    row.set("seed", case.seed);
    row.set("nodes", u64::from(topology.nodes()));
    row.set("links", u64::from(topology.links()));
    row.set("oversubscribed", threads > cores());
    row.set("peak_rss_bytes", peak_rss_bytes());
    outcome.measures().for_each(|(name, value)| row.set(name, value.clone()));

    arguments.trace.iter().try_for_each(|path| write_trace(path, &outcome, topology))?;
    arguments.rounds.iter().try_for_each(|path| write_rounds(path, &outcome))?;
    console::print(row.show(arguments.json))
}

/// The parent writes a byte to standard input and then holds it open, so its end is the parent's,
/// even through a launcher. A process that gets no byte has no such lifeline, and carries on.
fn end_with_the_parent() {
    if std::io::stdin().read_to_end(&mut Vec::new()).is_ok_and(|bytes| bytes > 0) {
        std::process::exit(1);
    }
}

fn write_trace(path: &Path, outcome: &Outcome, topology: &dyn Topology) -> Result<()> {
    let mut file = CsvFile::create(path, &["time_ps", "node", "kind", "link", "bytes", "path"])?;
    for event in outcome.trace() {
        let kind = match event.kind {
            EventKind::Send => "send",
            EventKind::Receive => "receive",
            EventKind::Drop => "drop",
        };
        let [time, link, bytes, path] =
            [event.time.0, event.link.0.into(), event.bytes.into(), event.path]
                .map(|n| n.to_string());
        file.write(&[&*time, &topology.name(event.node), kind, &link, &bytes, &path])?;
    }
    file.flush()
}

fn write_rounds(path: &Path, outcome: &Outcome) -> Result<()> {
    let header = ["round", "time_ps", "worker", "events", "p_s", "s_s", "m_s"];
    let mut file = CsvFile::create(path, &header)?;
    for share in outcome.rounds() {
        let counts = [share.round, share.time.0, share.worker as u64, share.events];
        let times = [share.processing, share.waiting, share.messaging];
        let times = times.map(|time| format!("{:.9}", time.as_secs_f64()));
        file.write(&[&counts.map(|count| count.to_string())[..], &times].concat())?;
    }
    file.flush()
}
