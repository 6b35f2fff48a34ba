//! What every backend may need: threads, other programs, and the account of time.

pub mod launcher;
mod mailbox;
mod patience;
pub mod sync;
mod threads;
pub mod time_split;
pub mod tools;

pub use launcher::{HOSTFILE, LAUNCHER};
pub use mailbox::Mailbox;
pub use patience::Patience;
pub use threads::{MOST_THREADS, OnFailure, Placement, check_threads, lock, thread_pool};
pub use time_split::{Account, Busy};
