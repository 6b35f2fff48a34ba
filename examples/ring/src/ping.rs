//! A routed workload. It says what the ends do, and simbench finds the way between them.

use simbench::bytemuck::{Pod, Zeroable};
use simbench::kernel::{
    Graph, Measure, Metric, Network, NodeId, Nodes, Notes, Packet, Param, Params, Result,
    Statistics, Time, Traffic, Workload,
};
use simbench::routing::{
    self, Application, Ends, Flow, Net, NodeSet, Router, Routing, Started, flow_key,
};

const BYTES: u32 = 64;
const PINGS: Metric = Metric::new("pings", "Packets that reached the far side");
/// The number of the sum that counts them.
const ARRIVED: usize = 0;

/// Each node sends a packet to the one opposite. Whoever gets a packet sends it back.
pub struct Ping;

impl Workload for Ping {
    fn name(&self) -> &'static str {
        "ping"
    }

    fn about(&self) -> &'static str {
        "Packets that go to and fro between opposite nodes"
    }

    fn params(&self) -> Vec<Param> {
        routing::PARAMS.into()
    }

    fn metrics(&self) -> Vec<Metric> {
        vec![PINGS]
    }

    fn traffic(
        &self,
        params: &Params,
        network: &Network,
        _: &mut Notes,
    ) -> Result<Box<dyn Traffic>> {
        Ok(Box::new(Pings {
            routing: Routing::new(params, network)?,
            nodes: network.topology().nodes(),
            seed: network.seed(),
        }))
    }
}

#[derive(Clone)]
struct Pings {
    routing: Routing,
    nodes: u32,
    seed: u64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[bytemuck(crate = "simbench::bytemuck")]
#[repr(C)]
struct Body {
    sender: u32,
}

impl Traffic for Pings {
    fn smallest_packet(&self) -> u32 {
        self.routing.smallest_packet(BYTES)
    }

    fn nodes(&self, network: &Network, graph: &Graph) -> Result<Nodes> {
        let everywhere = Ends::Towards(NodeSet::of(self.nodes, |_| true));
        self.routing.nodes(self.clone(), everywhere, network, graph)
    }

    fn measures(&self, statistics: &Statistics) -> Vec<(&'static str, Measure)> {
        vec![(PINGS.name, Measure::Count(statistics.sum(ARRIVED) as u64))]
    }
}

impl Pings {
    fn send(&self, destination: NodeId, net: &mut Net<Self, impl Router>) {
        let node = net.context.node();
        let flow = Flow { destination, index: 0, key: flow_key(self.seed, node, destination.0) };
        net.send(flow, BYTES, Body { sender: node.0 });
    }
}

impl Application for Pings {
    type Body = Body;
    /// The packets that the node has received.
    type State = u64;
    type Queues = ();

    fn start(&self, _: NodeId, _: &Graph) -> Started<Self> {
        Started { state: 0, queues: (), first_timer: Time::ZERO }
    }

    fn on_timer(&self, _: &mut u64, _timer: u32, net: &mut Net<Self, impl Router>) {
        let opposite = (net.context.node().0 + self.nodes / 2) % self.nodes;
        self.send(NodeId(opposite), net);
    }

    fn on_packet(
        &self,
        received: &mut u64,
        packet: Packet<Body>,
        net: &mut Net<Self, impl Router>,
    ) {
        *received += 1;
        self.send(NodeId(packet.payload.sender), net);
    }

    fn finish(&self, received: &mut u64, statistics: &mut Statistics) {
        statistics.add(ARRIVED, *received);
    }
}
