//! A scenario's traffic written out in full, for simulators that do not run its
//! [`Behaviour`](crate::Behaviour).

use crate::{LinkId, Measure, NodeId, Time};

/// What a [`Script`] is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScriptKind {
    /// Packets, whose times do not depend on the network.
    Packets,
    /// Flows over TCP.
    Tcp,
    /// The tokens of PHOLD, which the simulator must draw.
    #[doc(hidden)]
    Tokens,
}

/// Everything that is sent before the end of a run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Script {
    /// The paths in use.
    pub routes: Vec<Route>,
    /// By source. Each node's trains follow one another, in the node's own order.
    pub trains: Vec<Train>,
    /// By start, and then by source.
    pub flows: Vec<ScriptedFlow>,
    /// How TCP and the queues are set, for the flows.
    pub settings: Vec<(&'static str, Measure)>,
    /// In place of trains, where the simulator draws the packets: each route's mean gap, in
    /// picoseconds. It is infinite on a route that sends nothing.
    #[doc(hidden)]
    pub mean_gaps: Vec<f64>,
}

/// A path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    /// Its source and its destination.
    pub ends: [NodeId; 2],
    /// From the source on. Empty if there is no path.
    pub links: Vec<LinkId>,
}

/// Equal packets at equal intervals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Train {
    /// Its place among the routes.
    pub route: u32,
    /// The size of each on the wire.
    pub bytes: u32,
    /// When the first is sent.
    pub start: Time,
    /// The time from one to the next.
    pub interval: Time,
    /// At least 1.
    pub count: u64,
}

impl Train {
    /// One packet.
    pub fn single(route: u32, bytes: u32, start: Time) -> Self {
        Self { route, bytes, start, interval: Time::ZERO, count: 1 }
    }
}

/// A TCP connection that carries data one way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ScriptedFlow {
    /// When its first data is sent.
    pub start: Time,
    /// The places among the routes of its data's path and its ACKs' path.
    pub routes: [u32; 2],
    /// Its payload.
    pub bytes: u64,
}
