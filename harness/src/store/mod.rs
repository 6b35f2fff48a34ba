//! Results as they are stored: `runs.csv` and `meta.json`, from which all else can be made again.

pub mod checked;
pub mod flags;
mod folder;
mod generated;
mod meta;
mod results;
mod runs_file;

pub use checked::{CHECKED, NOTHING, checked};
pub use folder::{Store, check_folder, is_read_only, lock};
pub use generated::Generated;
pub use meta::{Build, Meta, input_files};
pub use results::{RUNS, Results};
pub use runs_file::{PERCENTILES, SLOWDOWNS, runs_header};
