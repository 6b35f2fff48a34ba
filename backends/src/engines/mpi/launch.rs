//! Starts this program as the ranks, and reads their result.

use std::io::Write;

use serde::{Deserialize, Serialize};
use simbench_kernel::{Error, Outcome, Params, Request, Result};

use crate::base::launcher::{self, Launch};
use crate::ranks::Settings;

/// Tell a rank's result from whatever else a launcher or a model prints: its last line, and the others.
const MARK: &str = "simbench-verdict ";
const PART: &str = "simbench-part ";
/// Launchers break longer lines.
const LINE_BYTES: usize = 800;

/// What a rank tells the launching process.
#[derive(Serialize, Deserialize)]
pub enum RankResult {
    Done(Box<Outcome>),
    Failed { bad_input: bool, cause: String },
}

impl RankResult {
    pub fn print(&self) {
        let mut out = std::io::stdout().lock();
        let text = serde_json::to_string(self).unwrap_or_default();
        let mut rest = &*text;
        // If this fails there is nobody left to tell.
        _ = writeln!(out);
        while !rest.is_empty() {
            let (part, later) = rest.split_at(rest.floor_char_boundary(LINE_BYTES));
            rest = later;
            _ = writeln!(out, "{}{part}", if rest.is_empty() { MARK } else { PART });
        }
    }

    /// `parts` has what earlier lines brought.
    fn read(line: &str, parts: &mut String) -> Option<Result<Outcome>> {
        if let Some((_, part)) = line.split_once(PART) {
            *parts += part;
            return None;
        }
        let (_, last_part) = line.split_once(MARK)?;
        let text = std::mem::take(parts) + last_part;
        let mut values = serde_json::Deserializer::from_str(&text).into_iter();
        Some(match values.next()?.ok()? {
            Self::Done(outcome) => Ok(*outcome),
            Self::Failed { bad_input: true, cause } => Err(Error::input(cause)),
            Self::Failed { cause, .. } => Err(Error::failure(cause)),
        })
    }
}

pub fn check_ready(options: &Params) -> Result<()> {
    launcher::check_ready(options)
}

pub fn run(request: &Request) -> Result<Outcome> {
    let options = &request.options;
    let threads = Settings::new(options).threads_per_rank();
    let is_mpich = library().is_some_and(|library| !library.contains("Open MPI"));
    let launch = Launch { ranks: request.workers, threads, is_mpich };
    let mut parts = String::new();
    launcher::run(options, launch, &request.rank_command, |line| RankResult::read(line, &mut parts))
}

pub fn library() -> Option<String> {
    let version = mpi::environment::library_version().ok()?;
    Some(version.split([',', '\n', '\0']).next()?.split_whitespace().collect::<Vec<_>>().join(" "))
}
