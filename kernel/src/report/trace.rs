//! The rows of a trace.

use serde::{Deserialize, Serialize};

use crate::{LinkId, NodeId, Time};

/// What happened to a packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum EventKind {
    /// A link accepted it.
    Send = 1,
    /// It arrived.
    Receive = 2,
    /// It was lost.
    Drop = 3,
}

/// A row of the trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TraceEvent {
    /// When.
    pub time: Time,
    /// Where.
    pub node: NodeId,
    /// What.
    pub kind: EventKind,
    /// On which link.
    pub link: LinkId,
    /// The packet's size on the wire.
    pub bytes: u32,
    /// The node's path length after the event.
    pub path: u64,
}

impl TraceEvent {
    /// A node's path rises with each event but a drop. So this leaves only its simultaneous drops
    /// equal, which one worker has recorded in their order.
    pub(crate) fn order(&self) -> (Time, NodeId, u64, bool) {
        (self.time, self.node, self.path, self.kind == EventKind::Drop)
    }

    /// An event that an outside simulator reports.
    pub fn new(
        time: Time,
        node: NodeId,
        kind: EventKind,
        link: LinkId,
        bytes: u32,
        path: u64,
    ) -> Self {
        Self { time, node, kind, link, bytes, path }
    }
}
