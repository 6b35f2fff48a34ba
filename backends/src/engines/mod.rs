//! The in-house engines, which all give the same answer.

mod elp;
mod mpi;
mod run_ahead;
mod sequential;
mod static_lp;
mod threaded_lp;
mod time_warp;

pub use elp::Elp;
pub use mpi::Mpi;
pub use run_ahead::RunAhead;
pub use sequential::Sequential;
pub use static_lp::StaticLp;
pub use threaded_lp::ThreadedLp;
pub use time_warp::TimeWarp;
