//! The primitives of the code that threads share. `tests/loom.rs` puts loom's in their place.

pub use std::sync::atomic::{AtomicU8, AtomicU64};
pub use std::sync::{Condvar, Mutex, MutexGuard};
