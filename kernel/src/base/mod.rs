//! What every part needs: errors, units, parameters, text and random numbers.

pub mod common;
pub mod cpus;
mod error;
mod ids;
mod measure;
mod param;
mod process;
mod random;
mod ranks;
mod request;
mod scratch;
mod text;
mod units;
mod virtual_cores;

pub use common::{BANDWIDTH, BUFFER, DELAY, DURATION, WORK};
pub use error::{Error, Notes, Place, Result, cannot_write};
pub use ids::{LinkId, NodeId, Port};
pub use measure::{Measure, Metric};
pub use param::{Kind, Param, Params, PerLink, Value};
pub use process::{AROUND_EVENT_LOOP, cores, cpu_time, peak_rss_bytes};
pub use random::{Exponential, Stream, hash};
pub use ranks::{Alone, Ranks};
pub use request::Request;
pub use scratch::Scratch;
pub use text::TextFile;
pub(crate) use units::PS_PER_BYTE_AT_1_BPS;
pub use units::{Bandwidth, Time};
pub use virtual_cores::{Clock, Costs, VirtualCores};
