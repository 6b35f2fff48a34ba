//! What a network is made of.

use std::borrow::Cow;
use std::num::NonZeroU64;

use crate::{Bandwidth, Change, LinkId, NodeId, Time};

/// A link as a [`Topology`] gives it, before the `bandwidth` and `delay` parameters apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Wire {
    /// The two nodes, which must differ.
    pub ends: [NodeId; 2],
    /// The link's own rate, if it has one.
    pub bandwidth: Option<Bandwidth>,
    /// The link's own delay, if it has one.
    pub delay: Option<Time>,
    /// Whether its own rate and delay hold even where `bandwidth` and `delay` have values.
    pub keeps_own: bool,
    /// What it costs a route that goes by weight, in any unit that all links share.
    pub weight: Option<NonZeroU64>,
}

impl Wire {
    /// A link between two nodes, with no rate or delay of its own.
    pub fn new(a: u32, b: u32) -> Self {
        Self {
            ends: [NodeId(a), NodeId(b)],
            bandwidth: None,
            delay: None,
            keeps_own: false,
            weight: None,
        }
    }
}

/// A full-duplex link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// The two nodes.
    pub ends: [NodeId; 2],
    /// The rate of each direction.
    pub bandwidth: Bandwidth,
    /// The propagation delay, before any change.
    pub delay: Time,
    /// The shortest delay that it has at any time in the run.
    pub least_delay: Time,
}

impl Link {
    /// The least time from the hand-over of a packet of at least `bytes` to its arrival, at any
    /// time in the run.
    pub fn lookahead(&self, bytes: u32) -> Time {
        self.least_delay.or_never_after(self.bandwidth.transmission(bytes).unwrap_or(Time::NEVER))
    }
}

/// A source of nodes and links. It need not hold them: any link can be asked for by its number,
/// so that a process can build just its own share of a network.
pub trait Topology: Send + Sync {
    /// The number of nodes.
    fn nodes(&self) -> u32;

    /// The number of links.
    fn links(&self) -> u32;

    /// One link.
    fn wire(&self, link: LinkId) -> Wire;

    /// The node's name in traces and exports.
    fn name(&self, node: NodeId) -> Cow<'_, str> {
        node.0.to_string().into()
    }

    /// The node that a user's file means by `name`.
    fn find(&self, name: &str) -> Option<NodeId> {
        name.parse().ok().filter(|&number| number < self.nodes()).map(NodeId)
    }

    /// Whether traffic may start and end at the node.
    fn is_host(&self, _node: NodeId) -> bool {
        true
    }

    /// Whether a host passes on the packets of others. Switches always do.
    fn hosts_forward(&self) -> bool {
        true
    }

    /// The number of nodes in a row, if they are numbered row by row.
    fn row_length(&self) -> Option<u32> {
        None
    }

    /// How many times the link's rate counts in the rate that a `load` of 100% offers, if the
    /// topology has a rule for that.
    fn load_weight(&self, _link: LinkId) -> Option<f64> {
        None
    }

    /// The changes that are part of the model.
    fn changes(&self) -> Vec<Change> {
        Vec::new()
    }

    /// The fewest hops between two nodes, if there is a closed form. Routing then needs no search.
    fn hops(&self, _from: NodeId, _to: NodeId) -> Option<u32> {
        None
    }
}
