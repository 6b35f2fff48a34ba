//! What a workload's nodes do.

use bytemuck::Pod;

use crate::{Context, Graph, LinkChange, NodeId, Packet, Port, Statistics, Timer, Timers};

/// The rules that every node of a workload follows, and the tables that they share.
///
/// The answer is the same on every backend as long as a node reads only `self`, which does not
/// change, and its own `State`.
pub trait Behaviour: Send + Sync + 'static {
    /// Plain data, so that a packet can cross between processes. At most 496 bytes.
    type Payload: Pod;
    /// What one node remembers.
    type State: Send;

    /// Makes a node, and sets its first timers.
    fn start(&self, node: NodeId, graph: &Graph, timers: Timers) -> Self::State;

    /// A packet has arrived on `port`.
    fn on_packet(
        &self,
        state: &mut Self::State,
        port: Port,
        packet: Packet<Self::Payload>,
        context: &mut Context<Self::Payload>,
    );

    /// A timer has fired.
    fn on_timer(&self, state: &mut Self::State, timer: Timer, context: &mut Context<Self::Payload>);

    /// The link on `port` has just changed.
    fn on_link_change(
        &self,
        _state: &mut Self::State,
        _port: Port,
        _change: LinkChange,
        _context: &mut Context<Self::Payload>,
    ) {
    }

    /// A copy of a node's state, for an engine that may have to go back to it. `Some(state.clone())`
    /// is all that it takes, if the node changes nothing but through its state and its [`Context`].
    fn save(&self, _state: &Self::State) -> Option<Self::State> {
        None
    }

    /// About how many bytes [`save`](Self::save) copies. The more there are, the less often it is
    /// called. A state that grows during the run should say so here.
    fn saved_bytes(&self, _state: &Self::State) -> usize {
        size_of::<Self::State>()
    }

    /// The run is over; the node may record what was still going on.
    fn finish(&self, _state: &mut Self::State, _statistics: &mut Statistics) {}
}
