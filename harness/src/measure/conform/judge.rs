//! Runs a trial on a backend and on the baseline, and says how they differ.

use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Notes, Result};

use super::trial::Trial;
use crate::base::{BASELINE, Case, Engine, MemoryCheck, Registry, Row, one_line};
use crate::experiment::{ANSWER, RunPolicy};
use crate::measure::child::ChildRun;
use crate::measure::problem::{Problem, Status};

const TRACE: &str = "trace.csv";
const EXPECTED_TRACE: &str = "expected-trace.csv";

pub enum Conformance {
    /// With what it was compared by.
    Agrees(&'static str),
    /// The backend says that it cannot run this.
    Refused(String),
    /// It ended without an answer.
    Failed(String),
    Differs(Vec<String>),
    /// Every event is right, but not the digest that it states.
    WrongDigest(String),
}

pub struct Judge<'a> {
    pub registry: &'a Registry,
    pub program: PathBuf,
    pub engine: Engine<'a>,
    /// The file that names the engine, if one does.
    pub engines_file: Option<&'a Path>,
    pub policy: RunPolicy,
    /// Whether the engine writes a trace when it is asked to.
    pub has_trace: bool,
}

impl Judge<'_> {
    /// Leaves the trial's files in `folder`. It is an error if the baseline cannot run the trial.
    pub fn judge(&self, trial: &Trial, folder: &Path) -> Result<Conformance> {
        let settings = trial.write(folder)?;
        let case =
            Case::new(self.registry, self.registry.model("file")?, &settings, 1, Path::new(""))?;
        let scenario = case.scenario(MemoryCheck::Off, &mut Notes::default())?;
        if let Err(error) = self.engine.backend.check_scenario(&scenario, &self.engine.options) {
            return Ok(Conformance::Refused(one_line(&error)));
        }
        let baseline = Engine::new(self.registry.backend(BASELINE)?, &[], 1, Path::new(""))?;
        let expected = self.run(&case, &baseline, Some(&folder.join(EXPECTED_TRACE)));
        let expected = expected.map_err(|problem| Error::failure(problem.cause))?;
        let trace = self.has_trace.then(|| folder.join(TRACE));
        Ok(match self.run(&case, &self.engine, trace.as_deref()) {
            Ok(row) => self.compare(&row, &expected, folder),
            Err(Problem { status: Status::Skipped, cause }) => Conformance::Refused(cause),
            Err(Problem { cause, .. }) => Conformance::Failed(cause),
        })
    }

    fn run(&self, case: &Case, engine: &Engine, trace: Option<&Path>) -> Result<Row, Problem> {
        let mut flags = Vec::new();
        if let Some(path) = self.engines_file {
            flags.extend(["--engines".as_ref(), path.as_os_str()]);
        }
        if let Some(path) = trace {
            flags.extend(["--trace".as_ref(), path.as_os_str()]);
        }
        let folder = Path::new("");
        ChildRun { program: &self.program, case, engine, folder, policy: self.policy }
            .results(&flags)
    }

    fn compare(&self, row: &Row, expected: &Row, folder: &Path) -> Conformance {
        let given: Vec<&str> =
            ANSWER.into_iter().filter(|name| !row.text(name).is_empty()).collect();
        if given.is_empty() {
            return Conformance::Failed(
                "it reports no count, digest or trace, so nothing can be compared".into(),
            );
        }
        let unequal: Vec<&str> =
            given.iter().copied().filter(|name| row.text(name) != expected.text(name)).collect();
        let line = |name: &&str| {
            format!("{name} is {}, but should be {}", row.text(name), expected.text(name))
        };
        let mut lines: Vec<String> = unequal.iter().map(line).collect();

        if self.has_trace
            && let Some(event) = first_difference(folder)
        {
            lines.extend(event);
            Conformance::Differs(lines)
        } else if self.has_trace && unequal == ["digest"] {
            Conformance::WrongDigest(lines.concat())
        } else if !unequal.is_empty() {
            Conformance::Differs(lines)
        } else if self.has_trace {
            Conformance::Agrees("trace")
        } else if given.contains(&"digest") {
            Conformance::Agrees("digest")
        } else {
            Conformance::Agrees("counts")
        }
    }
}

fn first_difference(folder: &Path) -> Option<[String; 3]> {
    let read = |name| std::fs::read_to_string(folder.join(name)).unwrap_or_default();
    let expected_text = read(EXPECTED_TRACE);
    let own_text = read(TRACE);
    let expected: Vec<&str> = expected_text.lines().collect();
    let own: Vec<&str> = own_text.lines().collect();
    let at = (1..expected.len().max(own.len())).find(|&at| expected.get(at) != own.get(at))?;
    let event = |rows: &[&str]| rows.get(at).copied().unwrap_or("no further event").to_string();
    Some([
        format!("the first event that differs is number {at} ({})", expected.first()?),
        format!("  expected  {}", event(&expected)),
        format!("  got       {}", event(&own)),
    ])
}
