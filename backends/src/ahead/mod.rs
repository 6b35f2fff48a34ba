//! Running ahead: each node takes turns up to a horizon of its own. `run-ahead` does this on
//! threads, and a rank can do it for its share.

mod balance;
mod engine;
mod exchange;
mod horizons;
mod part;
mod places;
mod thread;

pub use engine::Engine;
pub use part::Part;
