//! Results as they are stored: `runs.csv` and `meta.json`, from which all else can be made again.

mod baseline;
pub mod checked;
mod event_file;
pub mod flags;
mod folder;
mod generated;
mod merge;
mod meta;
mod results;
mod runs_file;
mod sweep;

pub use baseline::stored_baselines;
pub use checked::{CHECKED, NOTHING, checked};
pub use event_file::{EventFile, write_events};
pub use folder::{Store, check_folder, is_read_only, lock, save_merged};
pub use generated::Generated;
pub use merge::{merged, shard_folder};
pub use meta::{Build, Meta, input_files};
pub use results::{RUNS, Results};
pub use runs_file::{COMPLETION_TIMES, DISTRIBUTIONS, PERCENTILES, SLOWDOWNS, runs_header};
pub use sweep::{Sweep, begin_sweep};
