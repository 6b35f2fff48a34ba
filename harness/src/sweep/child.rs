//! One run, in a process of its own: it has its own peak memory, and its crash costs one row.

use std::path::Path;
use std::process::{Command, Output, Stdio};

use crate::case::{Case, Engine};
use crate::row::Row;

/// Returns the run's results, or the cause of its failure. Paths start from `folder`.
pub fn run(case: &Case, engine: &Engine, folder: &Path) -> Result<Row, String> {
    let output =
        start(case, engine, folder).map_err(|cause| format!("cannot start it: {cause}"))?;
    if !output.status.success() {
        return Err(cause_of_failure(&output));
    }
    let printed = String::from_utf8_lossy(&output.stdout);
    printed.lines().rev().find_map(Row::from_json).ok_or_else(|| "it printed no results".into())
}

fn start(case: &Case, engine: &Engine, folder: &Path) -> std::io::Result<Output> {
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
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    // The child ends when this closes, so none outlives a sweep that is killed.
    let _lifeline = child.stdin.take();
    child.wait_with_output()
}

fn cause_of_failure(output: &Output) -> String {
    const LONGEST: usize = 500;
    let said = String::from_utf8_lossy(&output.stderr);
    let lines = said.lines().map(str::trim).filter(|l| !l.is_empty() && !l.starts_with("note: "));
    let lines: Vec<&str> = lines.map(|line| line.strip_prefix("error: ").unwrap_or(line)).collect();
    match lines.join("; ") {
        said if said.is_empty() => format!("it ended with {}", output.status),
        said => said.chars().take(LONGEST).collect(),
    }
}
