//! The rules of a simbench simulation, and the traits that models and backends implement.
//!
//! A [`Model`] gives a [`Topology`] and a [`Workload`] gives the nodes' [`Behaviour`]; together
//! they are a [`Scenario`]. A [`Backend`] divides its nodes into logical processes ([`Lp`]) and
//! decides which [`Worker`] advances which, and when. Link timing, the order of simultaneous
//! events, the critical path and the digest are all here, so every backend computes the same.
//!
//! [`Simulation`] builds an LP in one of three forms:
//!
//! | form | its nodes run | used by |
//! | --- | --- | --- |
//! | [`Lp`] | in one time order, up to a time that is safe for all of them | `sequential`, `threaded-lp` |
//! | [`Turns`] | one at a time, each up to a time of its own, which is kinder to the cache | `run-ahead` |
//! | [`Optimistic`] | as their events come, and go back if a packet comes late | `time-warp` |
//!
//! Items that these pages do not show serve simbench's own crates, and are no part of the interface.

mod base;
mod network;
mod report;
mod simulation;
pub mod workers;

#[doc(hidden)]
pub use base::{AROUND_EVENT_LOOP, Alone, Ranks, Scratch, cannot_write, cpu_time, cpus};
pub use base::{
    Bandwidth, Clock, Costs, Error, Exponential, Kind, LinkId, Measure, Metric, NodeId, Notes,
    Param, Params, PerLink, Place, Port, Request, Result, Stream, TextFile, Time, Value,
    VirtualCores, common, cores, hash, peak_rss_bytes,
};
pub use network::{
    Change, Edge, Graph, Link, LinkChange, Lookahead, Model, Network, Partition, Route, Script,
    ScriptKind, ScriptedFlow, Seat, SeatOf, Topology, Train, Wire,
};
#[doc(hidden)]
pub use report::{CountedFlow, VirtualRun, WorkerTimes, merged_trace};
pub use report::{
    EventKind, FlowRecord, Outcome, RoundShare, Statistics, Timing, Totals, TraceEvent,
};
pub use simulation::{
    Backend, Behaviour, Context, Estimate, FutureEvents, Lp, Nodes, Optimistic, Outbox, Packet,
    Parcel, Scenario, Simulation, Speculation, Step, Timer, Timers, Tolerance, Traffic, Turns,
    Worker, Workload,
};
