//! The primitives of `slot.rs`. `tests/loom.rs` puts loom's in their place.

pub use std::sync::atomic::{AtomicBool, AtomicU8};
pub use std::sync::{Mutex, MutexGuard};
pub use std::thread::{Thread, current, park};
