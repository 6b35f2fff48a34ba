//! The rules of a simbench simulation, and the traits that models and backends implement.
//!
//! A [`Model`] gives a [`Topology`] and a [`Workload`] gives the nodes' [`Behaviour`]; together
//! they are a [`Scenario`]. A [`Backend`] divides its nodes into logical processes ([`Lp`]) and
//! decides which [`Worker`] advances which, and when. Link timing, the order of simultaneous
//! events, the critical path and the digest are all here, so every backend computes the same.

mod backend;
mod change;
pub mod common;
mod error;
mod forecast;
mod graph;
mod lookahead;
mod lp;
mod model;
mod node;
mod outcome;
mod param;
mod process;
mod random;
mod ranks;
mod scenario;
mod script;
mod statistics;
mod text;
mod topology;
mod units;

pub use backend::{Backend, Metric, Request, Tolerance};
pub use change::{Change, LinkChange};
pub use error::{Error, Notes, Place, Result};
#[doc(hidden)]
pub use forecast::{Costs, Forecast, Forecasts, Question};
pub use graph::{Edge, Graph};
pub use lookahead::Lookahead;
pub use lp::{FutureEvents, Lp, Nodes, Parcel, Partition, Simulation, Step, Worker};
pub use model::{Estimate, Model, Traffic, Workload};
pub use node::{Behaviour, Context, EventKind, Packet, Timer, Timers, TraceEvent};
pub use outcome::{Measure, Outcome, RoundShare, Timing, Totals};
pub use param::{Kind, Param, Params, PerLink, Value};
pub use process::{cores, peak_rss_bytes};
pub use random::{Exponential, Stream, hash};
#[doc(hidden)]
pub use ranks::{Alone, Ranks};
pub use scenario::{Network, Scenario};
pub use script::{Route, Script, ScriptKind, ScriptedFlow, Train};
pub use statistics::{FlowRecord, Statistics};
pub use text::TextFile;
pub use topology::{Link, LinkId, NodeId, Port, Topology, Wire};
pub use units::{Bandwidth, Time};
