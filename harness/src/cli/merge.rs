//! `simbench merge`.

use std::path::PathBuf;

use simbench_kernel::{Error, Notes, Result};

use super::report::{Formats, show_results};
use super::sweep::unmet;
use crate::base::console;
use crate::measure::failed_runs;
use crate::store::{Sweep, begin_sweep, lock, merged, save_merged};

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
    let out = out.as_ref().unwrap_or(&folders[0]);
    let mut notes = Notes::default();
    let out = out.strip_prefix(".").unwrap_or(out);
    let mut all = merged(folders, &mut notes)?;
    let _lock = lock(out)?;
    let mark = begin_sweep(out)?;
    for results in &mut all {
        // The shards of the first releases recorded no plan.
        let plan = results.meta.sweep.take().map(|sweep| sweep.plan).unwrap_or_default();
        // What a shard's last sweep left out is no part of this one either.
        let mark = if results.meta.is_left_over { String::new() } else { mark.clone() };
        results.meta.sweep = Some(Sweep { mark, plan, is_finished: true });
        if let Some(doubt) = results.meta.doubt("every shard") {
            notes.add(format!("{}: {doubt}", results.name));
        }
        save_merged(out, results, &mut notes)?;
    }
    console::tell_notes(&notes);
    let failed = all.iter().flat_map(|results| failed_runs(results, out));
    Ok(show_results(out, &all, formats)?.into_iter().chain(failed).chain(unmet(&all)).collect())
}
