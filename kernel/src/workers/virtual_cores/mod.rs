//! Workers on virtual cores: they take turns on the calling thread, and each has a clock of its own.
//!
//! A worker runs until it looks at something that others can change. It then gives way to every
//! worker whose clock is earlier, so it sees just what it would have seen on a core of its own. A
//! worker is a future, which needs no stack, so there can be tens of thousands.

mod cache_line;
mod core;
mod executor;
mod in_flight;
mod meeting;
mod pace;
mod scheduler;

pub(super) use self::core::VirtualCore;
pub(super) use cache_line::CacheLine;
pub(super) use executor::run;
pub(super) use in_flight::InFlight;
pub(super) use meeting::{Meeting, Part};
