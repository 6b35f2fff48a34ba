//! One run, in a process of its own: it has its own peak memory, and its crash costs one row.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use simbench_kernel::Time;

use crate::case::{Case, Engine};
use crate::row::Row;

/// A status other than `ok`, and its cause.
pub type Problem = (&'static str, String);

/// Returns the run's results. Paths start from `folder`.
pub fn run(
    case: &Case,
    engine: &Engine,
    folder: &Path,
    timeout: Option<Time>,
) -> Result<Row, Problem> {
    let child = start(case, engine, folder);
    let ended = child.and_then(|child| wait(child, timeout));
    match ended.map_err(|cause| ("failed", format!("cannot run it: {cause}")))? {
        None => Err(("timeout", format!("it took longer than {}", timeout.unwrap_or_default()))),
        Some((status, _, said)) if !status.success() => {
            Err(("failed", cause_of_failure(status, &said)))
        }
        Some((_, printed, _)) => printed
            .lines()
            .rev()
            .find_map(Row::from_json)
            .ok_or(("failed", "it printed no results".into())),
    }
}

fn start(case: &Case, engine: &Engine, folder: &Path) -> io::Result<Child> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["run", case.model.name(), "--json", "--supervised"]);
    command.args(["--backend", engine.backend.name()]);
    command.args(["--workers", &engine.workers.to_string(), "--seed", &case.seed.to_string()]);
    for (flag, settings) in [("-p", case.texts()), ("-o", engine.texts())] {
        for (name, text) in settings {
            command.args([flag, &format!("{name}={text}")]);
        }
    }
    command.current_dir(Path::new(".").join(folder)).env("RUST_BACKTRACE", "0");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()
}

/// The exit status, standard output and standard error, unless the time ran out.
fn wait(
    mut child: Child,
    timeout: Option<Time>,
) -> io::Result<Option<(ExitStatus, String, String)>> {
    // The child ends when this closes, so none outlives a sweep that is killed.
    let mut lifeline = child.stdin.take();
    _ = lifeline.as_mut().map(|pipe| pipe.write_all(b"\n"));
    let (printed, said) = (read_all(child.stdout.take()), read_all(child.stderr.take()));
    let limit = timeout.map_or(Duration::MAX, |time| Duration::from_nanos(time.0 / 1000));
    let Ok(printed) = printed.recv_timeout(limit) else {
        return child.kill().and_then(|()| child.wait()).map(|_| None);
    };
    Ok(Some((child.wait()?, printed, said.recv().unwrap_or_default())))
}

fn read_all(pipe: Option<impl Read + Send + 'static>) -> mpsc::Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        _ = pipe.map(|mut pipe| pipe.read_to_end(&mut bytes));
        sender.send(String::from_utf8_lossy(&bytes).into_owned())
    });
    receiver
}

fn cause_of_failure(status: ExitStatus, said: &str) -> String {
    const LONGEST: usize = 500;
    let lines = said.lines().map(str::trim).filter(|l| !l.is_empty() && !l.starts_with("note: "));
    let lines: Vec<&str> = lines.map(|line| line.strip_prefix("error: ").unwrap_or(line)).collect();
    match lines.join("; ") {
        said if said.is_empty() => format!("it ended with {status}"),
        said => said.chars().take(LONGEST).collect(),
    }
}
