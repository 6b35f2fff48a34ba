//! Which sweep made an experiment's rows, by which plan, and whether it came to its end.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use simbench_kernel::Result;

use crate::base::write_whole;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sweep {
    /// The same for all experiments of one sweep.
    pub mark: String,
    /// A checksum of what was to be run, by all shards together.
    pub plan: String,
    pub is_finished: bool,
}

fn path_of_last(out: &Path) -> PathBuf {
    out.join("results/.last-sweep")
}

/// Makes all that is in the folder an earlier sweep's, and returns the new one's mark.
pub fn begin_sweep(out: &Path) -> Result<String> {
    let mark = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos().to_string();
    write_whole(&path_of_last(out), &mark)?;
    Ok(mark)
}

/// The mark of the folder's last sweep, if that is recorded.
pub fn last_sweep(out: &Path) -> Option<String> {
    Some(std::fs::read_to_string(path_of_last(out)).ok()?.trim().into())
}
