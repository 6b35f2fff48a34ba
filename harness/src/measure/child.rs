//! One run, in a process of its own: it has its own peak memory, and its crash costs one row.

use std::ffi::OsStr;
use std::path::Path;
use std::process::Command;

use simbench_kernel::Error;

use super::problem::{Problem, Status};
use super::supervision::{check_memory, execute};
use crate::base::{Case, Engine, Row, Setting, one_line};
use crate::experiment::{ForecastSpec, RunPolicy};

/// Where a row holds its run's first warning, until the sweep has shown it.
pub const WARNING: &str = "warning";

pub struct ChildRun<'a> {
    /// A simbench program.
    pub program: &'a Path,
    pub case: &'a Case<'a>,
    pub engine: &'a Engine<'a>,
    /// Where paths start from.
    pub folder: &'a Path,
    pub policy: RunPolicy,
}

impl ChildRun<'_> {
    /// `flags` are further ones of `simbench run`.
    pub fn results(&self, flags: &[&OsStr]) -> Result<Row, Problem> {
        let mut command = self.command("run");
        command.args(flags).args(["--workers", &self.engine.workers.to_string()]);
        let output = execute(&mut command, &self.policy)?;
        let mut row =
            output.stdout.lines().rev().find_map(Row::from_json).ok_or_else(no_results)?;
        if row.text("status") == Status::Skipped.name() {
            return Err(Status::Skipped.because(row.text("error")));
        }
        row.set(WARNING, output.stderr.lines().find_map(|line| line.strip_prefix("warning: ")));
        check_memory(row.number("peak_rss_bytes").unwrap_or(0.0), &self.policy)?;
        Ok(row)
    }

    /// Instructions and cache misses. Valgrind takes far longer, and more memory.
    pub fn counts(mut self) -> Result<Row, Problem> {
        self.policy.timeout_s = self.policy.timeout_s.map(|timeout| 200.0 * timeout);
        self.policy.memory_limit_bytes = None;
        self.results(&["--counters-only".as_ref()])
    }

    /// Returns a row for each worker count.
    pub fn forecast(&self, spec: &ForecastSpec) -> Result<Vec<Row>, Problem> {
        let mut command = self.command("project");
        for count in &spec.workers {
            command.arg(format!("--workers={count}"));
        }
        for (name, text) in &spec.costs {
            command.arg(format!("--{}={text}", name.replace('_', "-")));
        }
        let output = execute(&mut command, &self.policy)?;
        output.stdout.lines().rev().find_map(Row::list_from_json).ok_or_else(no_results)
    }

    /// Only what the user set is passed on, so that an older program can run it too.
    fn command(&self, verb: &str) -> Command {
        let Self { case, engine, .. } = self;
        let mut command = Command::new(self.program);
        command.args([verb, case.model.name(), "--json", "--supervised"]);
        command.args(["--backend", engine.backend.name()]);
        command.args(["--seed", &case.seed.to_string()]);
        for (flag, settings) in [("-p", &case.settings), ("-o", &engine.settings)] {
            for Setting { key, value } in settings {
                command.args([flag, &format!("{}={}", key.text, value.text)]);
            }
        }
        command.current_dir(Path::new(".").join(self.folder)).env("RUST_BACKTRACE", "0");
        command
    }
}

/// What a run prints whose engine has declined the scenario.
pub fn skipped_row(refusal: &Error) -> Row {
    let mut row = Row::default();
    row.set("status", Status::Skipped.name());
    row.set("error", &*one_line(refusal));
    row
}

fn no_results() -> Problem {
    Status::Failed.because("it printed no results")
}
