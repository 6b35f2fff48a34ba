//! The trait of a router, and how flows choose among equal paths.

use bytemuck::{Pod, Zeroable};
use simbench_kernel::{Context, Graph, LinkChange, NodeId, Port, Time, Timer, Timers, hash};

use crate::node_set::NodeSet;

/// The destination of a router's own packet, which goes one hop.
pub const NEIGHBOUR: u32 = u32::MAX;

/// The payload of a routed packet.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Frame<B, X> {
    pub(crate) destination: u32,
    pub(crate) route: u32,
    /// What the application has put in.
    pub body: B,
    pub(crate) extra: X,
}

/// A flow, as a router sees it.
#[derive(Clone, Copy)]
pub struct Flow {
    /// Where its packets go.
    pub destination: NodeId,
    /// Its place among [`Ends::Known`].
    pub index: u32,
    /// From [`flow_key`].
    pub key: u32,
}

/// What decides a flow's path. `count` tells it from the other flows of its source.
#[inline]
pub fn flow_key(seed: u64, source: NodeId, count: u32) -> u32 {
    hash([seed, u64::from(source.0) << 32 | u64::from(count)]) as u32
}

/// Which of several equal choices a flow takes at a node.
#[inline(always)]
pub fn choose(key: u32, node: NodeId, choices: usize) -> usize {
    let draw = hash([u64::from(key) << 32 | u64::from(node.0)]) >> 32;
    // This scales 32 random bits to the number of choices, without a division.
    ((draw * choices as u64) >> 32) as usize
}

/// The port that a flow takes at a node, among those that lead closer. `None` if there is none.
#[inline]
pub fn choose_port(
    key: u32,
    node: NodeId,
    mut closer: impl Iterator<Item = Port> + Clone,
) -> Option<Port> {
    let count = closer.clone().count();
    closer.nth(choose(key, node, count))
}

/// One of simbench's routers. An application only names this trait, as `impl Router`, so that it is
/// compiled for each of them.
pub trait Router: NextHop {}

impl<R: NextHop> Router for R {}

/// A way to pick each packet's next link.
pub trait NextHop: Send + Sync + 'static {
    /// What its own packets carry.
    type Extra: Pod;
    type State: Clone + Send;
    /// It has the timers below this number.
    const TIMERS: u32 = 0;

    fn start(&self, node: NodeId, graph: &Graph, timers: &mut Timers) -> Self::State;

    /// The word that a new packet carries for the router.
    #[inline]
    fn route(&self, flow: Flow) -> u32 {
        flow.key
    }

    /// Where a packet leaves `node`, which is not its destination.
    fn next_hop(
        &self,
        state: &mut Self::State,
        node: NodeId,
        now: Time,
        destination: NodeId,
        route: &mut u32,
    ) -> Option<Port>;

    /// Only a router that sends packets of its own needs the rest.
    fn on_update<B: Pod>(
        &self,
        _: &mut Self::State,
        _: Port,
        _: Frame<B, Self::Extra>,
        _: &mut Context<Frame<B, Self::Extra>>,
    ) {
    }

    fn on_timer<B: Pod>(
        &self,
        _: &mut Self::State,
        _: Timer,
        _: &mut Context<Frame<B, Self::Extra>>,
    ) {
    }

    fn on_link_change<B: Pod>(
        &self,
        _: &mut Self::State,
        _: Port,
        _: LinkChange,
        _: &mut Context<Frame<B, Self::Extra>>,
    ) {
    }
}

/// Where an application sends.
pub enum Ends<'a> {
    /// Only along some flows, whose paths are then all that is worked out.
    Known {
        /// How many there are. They are numbered from 0.
        flows: u32,
        /// The source and the destination of a flow.
        ends_of: &'a dyn Fn(u32) -> [NodeId; 2],
    },
    /// From anywhere to these nodes.
    Towards(NodeSet),
}
