//! Workers on real cores: a thread for each.

mod core;
mod costs;
mod exchanges;
mod patience;
mod placement;
mod slot;
mod sync;
mod threads;

pub(super) use self::core::RealCore;
pub use costs::measure_costs;
pub(super) use exchanges::Exchanges;
pub use patience::Patience;
pub(super) use slot::Slot;
pub use threads::MOST_THREADS;
pub(super) use threads::run;
