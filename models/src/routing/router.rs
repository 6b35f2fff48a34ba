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
    pub destination: u32,
    pub route: u32,
    pub body: B,
    pub extra: X,
}

/// A flow, as a router sees it.
#[derive(Clone, Copy)]
pub struct Flow {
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
    (((hash([u64::from(key) << 32 | u64::from(node.0)]) >> 32) * choices as u64) >> 32) as usize
}

/// A way to pick each packet's next link.
pub trait Router: Send + Sync + 'static {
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
    /// Only along so many flows, each of which has a source and a destination.
    Known(u32, &'a dyn Fn(u32) -> [NodeId; 2]),
    /// From anywhere to these nodes.
    Towards(NodeSet),
}
