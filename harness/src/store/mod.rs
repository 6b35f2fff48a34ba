//! Results as they are stored: `runs.csv` and `meta.json`, from which all else can be made again.

pub mod checked;
pub mod flags;
mod folder;
mod meta;
mod results;
mod runs_file;

pub use checked::{CHECKED, NOTHING, checked};
pub use folder::{Store, lock};
pub use meta::{Build, Meta, input_files};
pub use results::{FORECASTS, META, RUNS, Results};
pub use runs_file::{PERCENTILES, SLOWDOWNS, runs_header};
