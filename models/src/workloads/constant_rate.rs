//! Flows that send a packet at a fixed interval, at most one from each node.

use std::sync::Arc;

use simbench_kernel::common::PACKET_SIZE;
use simbench_kernel::{
    Estimate, Graph, Kind, Network, NodeId, Nodes, Param, Params, Result, Time, Traffic,
};

use crate::routing::{Application, Ends, Flow, Net, Router, Routing, flow_key};
use crate::survey;

pub const INTERVAL: Param =
    Param::new("interval", Kind::Time, "Time between a flow's packets").range(1.0, f64::INFINITY);

#[derive(Clone)]
pub struct ConstantRate {
    /// Sources, in ascending order, and their destinations.
    flows: Arc<[[NodeId; 2]]>,
    start: Time,
    stop: Time,
    interval: Time,
    bytes: u32,
    seed: u64,
    routing: Routing,
}

impl ConstantRate {
    /// Packets go at `start` and after it, but before `stop`.
    pub fn new(
        flows: Arc<[[NodeId; 2]]>,
        [start, stop]: [Time; 2],
        params: &Params,
        network: &Network,
    ) -> Result<Self> {
        let (interval, bytes) = (params.time(&INTERVAL), params.whole(&PACKET_SIZE) as u32);
        Ok(Self {
            flows,
            start,
            stop,
            interval,
            bytes,
            seed: network.seed(),
            routing: Routing::new(params, network)?,
        })
    }
}

impl Traffic for ConstantRate {
    fn smallest_packet(&self) -> u32 {
        self.routing.smallest_packet(self.bytes)
    }

    fn nodes(&self, network: &Network, graph: &Graph) -> Result<Nodes> {
        self.routing.nodes(self.clone(), Ends::Known(&self.flows), network, graph)
    }

    fn estimate(&self, network: &Network, duration: Time) -> Option<Estimate> {
        let span = self.stop.min(duration).0.saturating_sub(self.start.0);
        let packets = span.div_ceil(self.interval.0) as f64 * self.flows.len() as f64;
        let [hops, latency] = survey::typical_path(network, self.flows.iter().copied(), self.bytes);
        Some(Estimate::of_streams([[packets, hops, latency / span as f64]], 8))
    }
}

impl Application for ConstantRate {
    type Body = ();
    type State = Option<Flow>;
    type Queues = ();

    fn start(&self, node: NodeId, _: &Graph) -> (Option<Flow>, (), Time) {
        let flow = self.flows.binary_search_by_key(&node, |flow| flow[0]).ok().map(|index| {
            let destination = self.flows[index][1];
            Flow { destination, index: index as u32, key: flow_key(self.seed, node, destination.0) }
        });
        (flow, (), if flow.is_some() && self.start < self.stop { self.start } else { Time::NEVER })
    }

    #[inline]
    fn on_timer(&self, flow: &mut Option<Flow>, timer: u32, net: &mut Net<Self, impl Router>) {
        flow.iter().for_each(|&flow| net.send(flow, self.bytes, ()));
        if net.context.now().or_never_after(self.interval) < self.stop {
            net.set_timer(timer, self.interval);
        }
    }
}
