//! A fixed share of the network for each rank, and the two protocols of Barnes et al. that keep
//! the ranks in step. `static-lp` runs this over threads, and `mpi` over MPI.

mod host;
mod layout;
mod local;
mod null_message;
mod rank;
mod report;
mod settings;
mod transport;
mod window;

pub use host::Host;
pub use layout::Layout;
#[cfg(feature = "mpi")]
pub use report::Report;
pub use report::rank_metrics;
pub use settings::{PARTITION, Settings, plan, plan_by_metis, rank_options};
pub use transport::{Envelope, Status, Transport};
