//! `simbench merge`.

use std::path::PathBuf;

use simbench_kernel::{Error, Notes, Result};

use super::report::{Formats, show_results};
use super::sweep::unmet;
use crate::base::console;
use crate::measure::failed_runs;
use crate::store::{lock, merged, save};

#[derive(clap::Args)]
#[command(after_help = "Example:
  simbench sweep experiments.toml --shard 1/2 && simbench sweep experiments.toml --shard 2/2 && simbench merge .")]
pub struct Arguments {
    /// The folders that the shards had as --out
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// Where results/ and plots/ go [default: the first DIR]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    formats: Formats,
}

/// Returns what went wrong in the shards.
pub fn merge(Arguments { folders, out, formats }: &Arguments) -> Result<Vec<Error>> {
    let (out, mut notes) = (out.as_ref().unwrap_or(&folders[0]), Notes::default());
    let (out, all) = (out.strip_prefix(".").unwrap_or(out), merged(folders, &mut notes)?);
    let _lock = lock(out)?;
    all.iter().try_for_each(|results| save(out, results, &mut notes))?;
    console::tell_notes(&notes);
    let failed = all.iter().flat_map(|results| failed_runs(results, out));
    Ok(show_results(out, &all, formats)?.into_iter().chain(failed).chain(unmet(&all)).collect())
}
