//! One run, in a process of its own: it has its own peak memory, and its crash costs one row.

use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use simbench_kernel::Error;

use super::process_tree::{ProcessTree, stay_silent_if_interrupted};
use crate::base::{Case, Engine, Row, Setting, one_line, show_bytes};
use crate::experiment::{ForecastSpec, RunPolicy};

/// Where a row holds its run's first warning, until the sweep has shown it.
pub const WARNING: &str = "warning";

/// A status other than `ok`, and its cause.
pub type Problem = (&'static str, String);

/// Returns the run's results. Paths start from `folder`.
pub fn run(
    program: &Path,
    parts: (&Case, &Engine),
    folder: &Path,
    policy: &RunPolicy,
) -> Result<Row, Problem> {
    run_command(&mut command(program, "run", parts, folder), parts.1.workers, policy)
}

/// As [`run`], for a [`command`] that has been added to.
pub fn run_command(
    command: &mut Command,
    workers: usize,
    policy: &RunPolicy,
) -> Result<Row, Problem> {
    let (printed, said) = execute(command.args(["--workers", &workers.to_string()]), policy)?;
    let mut row = printed.lines().rev().find_map(Row::from_json).ok_or_else(no_results)?;
    if row.text("status") == "skipped" {
        return Err(("skipped", row.text("error")));
    }
    row.set(WARNING, said.lines().find_map(|line| line.strip_prefix("warning: ")));
    check_memory(row.number("peak_rss_bytes").unwrap_or(0.0), policy).map(|()| row)
}

/// What a run prints whose engine has declined the scenario.
pub fn skipped_row(refusal: &Error) -> Row {
    let mut row = Row::default();
    row.set("status", "skipped");
    row.set("error", &*one_line(refusal));
    row
}

/// Returns a row for each worker count.
pub fn forecast(
    program: &Path,
    parts: (&Case, &Engine),
    folder: &Path,
    policy: &RunPolicy,
    spec: &ForecastSpec,
) -> Result<Vec<Row>, Problem> {
    let mut command = command(program, "project", parts, folder);
    command.args(spec.workers.iter().map(|count| format!("--workers={count}")));
    command
        .args(spec.costs.iter().map(|(name, text)| format!("--{}={text}", name.replace('_', "-"))));
    execute(&mut command, policy)?
        .0
        .lines()
        .rev()
        .find_map(Row::list_from_json)
        .ok_or_else(no_results)
}

fn no_results() -> Problem {
    ("failed", "it printed no results".into())
}

/// Returns the standard output and the standard error of a process that succeeds.
fn execute(command: &mut Command, policy: &RunPolicy) -> Result<(String, String), Problem> {
    let lost = |cause| ("failed", format!("cannot run it: {cause}"));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(lost)?;
    // The child ends when this closes, so none outlives a sweep that is killed.
    let mut input = child.stdin.take();
    if let Some(pipe) = &mut input {
        _ = pipe.write_all(b"\n");
    }
    let printed = read_all(child.stdout.take());
    let said = read_all(child.stderr.take());
    let printed = watch(&child, &printed, policy).inspect_err(|_| {
        ProcessTree::of(child.id()).end(0);
        _ = child.kill().and_then(|()| child.wait());
    })?;
    let status = child.wait().map_err(lost)?;
    stay_silent_if_interrupted();
    let said = said.recv_timeout(Duration::from_secs(5)).unwrap_or_default();
    match excerpt(&said) {
        _ if status.success() => Ok((printed, said)),
        excerpt if excerpt.is_empty() => Err(("failed", format!("it ended with {status}"))),
        excerpt => Err(("failed", excerpt)),
    }
}

/// Only what the user set is passed on, so that an older program can run it too.
pub fn command(
    program: &Path,
    verb: &str,
    (case, engine): (&Case, &Engine),
    folder: &Path,
) -> Command {
    let mut command = Command::new(program);
    command.args([verb, case.model.name(), "--json", "--supervised"]);
    command.args(["--backend", engine.backend.name()]);
    command.args(["--seed", &case.seed.to_string()]);
    for (flag, settings) in [("-p", &case.settings), ("-o", &engine.settings)] {
        for Setting { key, value } in settings {
            command.args([flag, &format!("{}={}", key.text, value.text)]);
        }
    }
    command.current_dir(Path::new(".").join(folder)).env("RUST_BACKTRACE", "0");
    command
}

/// Waits for the end of the child's output, unless it passes a limit first.
fn watch(
    child: &Child,
    printed: &mpsc::Receiver<String>,
    policy: &RunPolicy,
) -> Result<String, Problem> {
    const LOOK_EVERY: Duration = Duration::from_millis(25);
    /// Finding the child's own children takes far longer than reading their memory.
    const LOOKS_FOR_EACH_SEARCH: u32 = 20;
    let started = Instant::now();
    let timeout = policy.timeout_s.map_or(Duration::MAX, Duration::from_secs_f64);
    let mut tree = ProcessTree::alone(child.id());
    let mut looks = 0;
    loop {
        let left = timeout.saturating_sub(started.elapsed());
        match printed.recv_timeout(policy.memory_limit_bytes.map_or(left, |_| left.min(LOOK_EVERY)))
        {
            Err(RecvTimeoutError::Timeout) if started.elapsed() >= timeout => {
                return Err(("timeout", format!("it took longer than {timeout:?}")));
            }
            Err(RecvTimeoutError::Timeout) => looks += 1,
            ended => return Ok(ended.unwrap_or_default()),
        }
        if looks % LOOKS_FOR_EACH_SEARCH == 0 {
            tree = ProcessTree::of(child.id());
        }
        check_memory(tree.memory_bytes() as f64, policy)?;
    }
}

fn check_memory(bytes: f64, policy: &RunPolicy) -> Result<(), Problem> {
    match policy.memory_limit_bytes.map(|limit| limit as f64).filter(|&limit| bytes > limit) {
        Some(limit) => {
            Err(("failed", format!("it took more than its memory_limit of {}", show_bytes(limit))))
        }
        None => Ok(()),
    }
}

fn read_all(pipe: Option<impl Read + Send + 'static>) -> mpsc::Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        if let Some(mut pipe) = pipe {
            _ = pipe.read_to_end(&mut bytes);
        }
        sender.send(String::from_utf8_lossy(&bytes).into_owned())
    });
    receiver
}

pub fn excerpt(said: &str) -> String {
    const LONGEST: usize = 1500;
    let lines = said.lines().map(str::trim).filter(|l| !l.is_empty() && !l.starts_with("note: "));
    let lines: Vec<&str> = lines.map(|line| line.strip_prefix("error: ").unwrap_or(line)).collect();
    lines.join("; ").chars().take(LONGEST).collect()
}

/// Returns the counts of a further run. Valgrind takes far longer, and more memory.
pub fn counts(
    program: &Path,
    parts: (&Case, &Engine),
    folder: &Path,
    policy: &RunPolicy,
) -> Result<Row, Problem> {
    let timeout_s = policy.timeout_s.map(|timeout| 200.0 * timeout);
    let policy = RunPolicy { timeout_s, memory_limit_bytes: None, ..*policy };
    run_command(
        command(program, "run", parts, folder).arg("--counters-only"),
        parts.1.workers,
        &policy,
    )
}
