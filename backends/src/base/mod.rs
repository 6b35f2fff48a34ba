//! What every backend may need: threads, other programs, and the account of time.

mod threads;
pub mod time_split;
pub mod tools;

pub use threads::{MOST_THREADS, Placement, check_threads, thread_pool};
pub use time_split::Busy;
