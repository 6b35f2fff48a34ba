//! Shortest paths from a topology's closed form, with no table at all.

use std::sync::Arc;

use simbench_kernel::{Graph, Network, NodeId, Port, Time, Timers, Topology};

use super::router::{NextHop, choose_port};

pub struct ByDistance(Arc<dyn Topology>);

impl ByDistance {
    /// `None` if the topology has no closed form.
    pub fn new(network: &Network) -> Option<Self> {
        network.topology().hops(NodeId(0), NodeId(0)).map(|_| Self(network.shared_topology()))
    }
}

impl NextHop for ByDistance {
    type Extra = ();
    /// The node at the far end of each port.
    type State = Box<[NodeId]>;

    fn start(&self, node: NodeId, graph: &Graph, _: &mut Timers) -> Self::State {
        graph.edges(node).iter().map(|edge| edge.peer).collect()
    }

    fn next_hop(
        &self,
        peers: &mut Self::State,
        node: NodeId,
        _: Time,
        destination: NodeId,
        key: &mut u32,
    ) -> Option<Port> {
        let left = self.0.hops(node, destination)?.checked_sub(1);
        let closer = (0..)
            .map(Port)
            .zip(&**peers)
            .filter(|(_, peer)| self.0.hops(**peer, destination) == left);
        choose_port(*key, node, closer.map(|(port, _)| port))
    }
}
