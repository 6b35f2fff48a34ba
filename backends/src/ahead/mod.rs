//! Running ahead: each node takes turns up to a horizon of its own. `run-ahead` does this on
//! threads, and a rank can do it for its share.

mod balance;
mod census;
mod chair;
mod clusters;
mod engine;
mod estimate;
mod horizons;
mod meeting;
mod neighbours;
mod part;
mod places;
mod planner;
mod survey;
mod thread;

pub use engine::run;
pub use part::Part;
