//! Flows that send a packet at a fixed interval, at most one from each node.

use std::ops::Range;
use std::sync::Arc;

use simbench_kernel::common::PACKET_SIZE;
use simbench_kernel::{
    Alone, Estimate, Graph, Kind, Network, NodeId, Nodes, Param, Params, Ranks, Result, Script,
    ScriptKind, Time, Traffic, Train,
};

use crate::node_set::NodeSet;
use crate::routing::{Application, Ends, Flow, Net, Router, Routing, Started, flow_key, pair_key};
use crate::survey;

pub const INTERVAL: Param =
    Param::new("interval", Kind::Time, "Time between a flow's packets").range(1.0, f64::INFINITY);

pub const STAGGER: Param =
    Param::new("stagger", Kind::Time, "How much later each flow starts than the one before it")
        .default("0s");

#[derive(Clone)]
pub struct ConstantRate {
    sources: NodeSet,
    destination: Arc<dyn Fn(NodeId) -> NodeId + Send + Sync>,
    start: Time,
    stop: Time,
    interval: Time,
    stagger: Time,
    bytes: u32,
    seed: u64,
    routing: Routing,
}

impl ConstantRate {
    /// Packets go at the times that are `active`.
    pub fn new(
        sources: NodeSet,
        destination: impl Fn(NodeId) -> NodeId + Send + Sync + 'static,
        active: Range<Time>,
        params: &Params,
        network: &Network,
    ) -> Result<Self> {
        let interval = params.time(&INTERVAL);
        let bytes = params.whole(&PACKET_SIZE) as u32;
        Ok(Self {
            sources,
            destination: Arc::new(destination),
            start: active.start,
            stop: active.end,
            interval,
            stagger: params.time(&STAGGER),
            bytes,
            seed: network.seed(),
            routing: Routing::new(params, network)?,
        })
    }

    fn ends(&self, source: NodeId) -> [NodeId; 2] {
        [source, (self.destination)(source)]
    }

    fn start_of(&self, flow: u32) -> Time {
        self.start.or_never_after(Time(self.stagger.0.saturating_mul(flow.into())))
    }
}

impl Traffic for ConstantRate {
    fn smallest_packet(&self) -> u32 {
        self.routing.smallest_packet(self.bytes)
    }

    fn nodes(&self, network: &Network, graph: &Graph) -> Result<Nodes> {
        self.nodes_of_share(network, graph, &mut Alone)
    }

    fn runs_on_shares(&self) -> bool {
        self.routing.runs_on_shares()
    }

    fn nodes_of_share(
        &self,
        network: &Network,
        graph: &Graph,
        ranks: &mut dyn Ranks,
    ) -> Result<Nodes> {
        let ends = Ends::Known {
            flows: self.sources.len(),
            ends_of: &|flow| self.ends(self.sources.get(flow)),
        };
        self.routing.nodes_of_share(self.clone(), ends, network, graph, ranks)
    }

    fn script_kind(&self) -> Result<ScriptKind> {
        self.routing.allows(ScriptKind::Packets)
    }

    fn script(&self, network: &Network, graph: &Graph, duration: Time) -> Result<Script> {
        let train = |route| {
            let start = self.start_of(route);
            let bytes = self.bytes;
            let interval = self.interval;
            let count = self.stop.min(duration).0.saturating_sub(start.0).div_ceil(interval.0);
            (count > 0).then_some(Train { route, bytes, start, interval, count })
        };
        let mut script = Script::default();
        let flows: Vec<_> = self.sources.iter().map(|source| self.ends(source)).collect();
        script.routes =
            self.routing.routes(network, graph, &flows, |at| pair_key(network, flows[at]));
        script.trains = (0..self.sources.len()).filter_map(train).collect();
        Ok(script)
    }

    fn estimate(&self, network: &Network, duration: Time) -> Option<Estimate> {
        let span = self.stop.min(duration).0.saturating_sub(self.start.0);
        let packets = span.div_ceil(self.interval.0) as f64 * f64::from(self.sources.len());
        let path = survey::typical_path(
            network,
            self.sources.some(survey::SAMPLES).map(|source| self.ends(source)),
            self.bytes,
        );
        Some(Estimate::of_streams([[packets, path.hops, path.latency_ps / span as f64]], 8))
    }
}

impl Application for ConstantRate {
    type Body = ();
    type State = Option<Flow>;
    type Queues = ();

    fn start(&self, node: NodeId, _: &Graph) -> Started<Self> {
        let flow = self.sources.position(node).map(|index| {
            let destination = (self.destination)(node);
            Flow { destination, index, key: flow_key(self.seed, node, destination.0) }
        });
        let start = flow.map(|flow| self.start_of(flow.index)).filter(|&start| start < self.stop);
        Started { state: flow, queues: (), first_timer: start.unwrap_or(Time::NEVER) }
    }

    #[inline]
    fn on_timer(&self, flow: &mut Option<Flow>, timer: u32, net: &mut Net<Self, impl Router>) {
        if let Some(flow) = *flow {
            net.send(flow, self.bytes, ());
        }
        if net.context.now().or_never_after(self.interval) < self.stop {
            net.set_timer(timer, self.interval);
        }
    }
}
