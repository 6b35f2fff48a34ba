//! Starts this program as the ranks, and reads their result.

use std::io::Write;

use serde::{Deserialize, Serialize};
use simbench_kernel::{Error, Outcome, Params, Request, Result};

use crate::base::launcher;
use crate::ranks::threads_per_rank;

/// Tells a rank's result from whatever else a launcher or a model prints.
const MARK: &str = "simbench-verdict ";

/// What a rank tells the launching process.
#[derive(Serialize, Deserialize)]
pub enum RankResult {
    Done(Box<Outcome>),
    Failed { bad_input: bool, cause: String },
}

impl RankResult {
    pub fn print(&self) {
        let mut out = std::io::BufWriter::new(std::io::stdout().lock());
        // If this fails there is nobody left to tell.
        _ = write!(out, "\n{MARK}");
        _ = serde_json::to_writer(&mut out, self);
        _ = writeln!(out).and_then(|()| out.flush());
    }

    fn read(line: &str) -> Option<Result<Outcome>> {
        let mut values = serde_json::Deserializer::from_str(line.split_once(MARK)?.1).into_iter();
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
    let threads = request.workers * threads_per_rank(&request.options);
    launcher::run(request, &request.rank_command, threads, RankResult::read)
}
