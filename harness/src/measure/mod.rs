//! Schedules runs, starts and watches their processes, and checks their answers.

mod agreement;
mod child;
mod conform;
mod counters;
mod forecasts;
mod hardware;
mod limit;
mod load;
mod one_run;
mod own_metrics;
mod paired;
mod preview;
mod problem;
mod process_tree;
mod profile;
mod progress;
mod projection;
mod runner;
mod schedule;
mod supervision;
mod sweep;
mod virtual_progress;

pub use child::skipped_row;
pub use conform::{Conformance, Grade, Judge, Trial, suite};
pub use counters::{count, count_into, counting_prefix};
pub use one_run::run_here;
pub use paired::{Side, measure_in_pairs};
pub use preview::dry_run;
pub use process_tree::{end_tidily_on_signals, end_with_the_parent};
pub use profile::{Probing, place_probe};
pub use projection::{Question, project_here};
pub use runner::Program;
pub use sweep::{Further, failed_runs, failures, run_missing};
