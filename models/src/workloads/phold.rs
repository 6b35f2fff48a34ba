//! PHOLD (Fujimoto, 1990): tokens stay at a node for a while, and then stay again or go to a neighbour.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use simbench_kernel::common::{DURATION, PACKET_SIZE};
use simbench_kernel::{
    Behaviour, Context, Estimate, Exponential, Graph, Kind, Measure, Metric, Network, NodeId,
    Nodes, Notes, Packet, Param, Params, Port, Result, Script, ScriptKind, Statistics, Stream,
    Time, Timer, Timers, Traffic, Workload,
};

use crate::survey;

const POPULATION: Param = Param::new("population", Kind::Count, "Tokens that start at each node")
    .default("16")
    .range(0.0, 1e7);
const HOLD: Param = Param::new("hold", Kind::Time, "Mean of a token's exponential stay")
    .default("10us")
    .range(1.0, f64::INFINITY);
const REMOTE: Param =
    Param::new("remote", Kind::Fraction, "The probability that a token then goes to a neighbour")
        .default("25%");
const HOT_SPOTS: Param =
    Param::new("hot_spots", Kind::Count, "How many of the first nodes are hot spots").default("0");
const HOT_SHARE: Param = Param::new(
    "hot_share",
    Kind::Fraction,
    "The probability that a token which leaves goes to a neighbouring hot spot",
)
.default("50%");
const HEAVY_NODES: Param = Param::new(
    "heavy_nodes",
    Kind::Count,
    "How many of the first nodes have more work on each hold",
)
.default("0");
const HEAVY_FACTOR: Param =
    Param::new("heavy_factor", Kind::Count, "How many times `work` they spend")
        .default("10")
        .range(0.0, 1e6);

const HOLDS: Metric = Metric::new("holds", "Stays that ended; holds_per_s is these over wall_s")
    .with_rate("holds_per_s");

pub struct Phold;

impl Workload for Phold {
    fn name(&self) -> &'static str {
        "phold"
    }

    fn about(&self) -> &'static str {
        "Tokens that stay for a random time, and then stay again or go to a random neighbour"
    }

    fn params(&self) -> Vec<Param> {
        vec![
            POPULATION,
            HOLD,
            REMOTE,
            HOT_SPOTS,
            HOT_SHARE,
            HEAVY_NODES,
            HEAVY_FACTOR,
            PACKET_SIZE.default("64B"),
            DURATION.default("5ms"),
        ]
    }

    fn metrics(&self) -> Vec<Metric> {
        vec![HOLDS]
    }

    fn traffic(
        &self,
        params: &Params,
        network: &Network,
        _: &mut Notes,
    ) -> Result<Box<dyn Traffic>> {
        Ok(Box::new(Tokens {
            population: params.whole(&POPULATION),
            hold: params.time(&HOLD),
            remote: params.real(&REMOTE),
            hot_spots: params.whole(&HOT_SPOTS),
            hot_share: params.real(&HOT_SHARE),
            heavy_nodes: params.whole(&HEAVY_NODES),
            heavy_factor: params.whole(&HEAVY_FACTOR) as u32,
            bytes: params.whole(&PACKET_SIZE) as u32,
            seed: network.seed(),
            exponential: Exponential::standard(),
        }))
    }
}

#[derive(Clone)]
struct Tokens {
    population: u64,
    hold: Time,
    remote: f64,
    hot_spots: u64,
    hot_share: f64,
    heavy_nodes: u64,
    heavy_factor: u32,
    bytes: u32,
    seed: u64,
    exponential: &'static Exponential,
}

impl Traffic for Tokens {
    fn smallest_packet(&self) -> u32 {
        self.bytes
    }

    fn nodes(&self, _: &Network, _: &Graph) -> Result<Nodes> {
        Ok(Nodes::new(self.clone()))
    }

    fn runs_on_shares(&self) -> bool {
        true
    }

    fn script_kind(&self) -> Result<ScriptKind> {
        Ok(ScriptKind::Tokens)
    }

    fn script(&self, _: &Network, _: &Graph, _: Time) -> Result<Script> {
        let mut script = Script::default();
        let settings = [
            ("population", self.population),
            ("hold_ps", self.hold.0),
            ("remote_bits", self.remote.to_bits()),
            ("hot_spots", self.hot_spots),
            ("hot_share_bits", self.hot_share.to_bits()),
            ("heavy_nodes", self.heavy_nodes),
            ("heavy_factor", self.heavy_factor.into()),
        ];
        script.settings = settings.map(|(name, value)| (name, value.into())).into();
        Ok(script)
    }

    fn estimate(&self, network: &Network, duration: Time) -> Option<Estimate> {
        let crossing = |(link, count)| count * network.link(link).lookahead(self.bytes).0 as f64;
        let latency = survey::some_links(network).map(crossing).sum::<f64>()
            / f64::from(network.topology().links().max(1));
        let tokens = self.population as f64 * f64::from(network.topology().nodes());
        let mut estimate = Estimate::default();
        estimate.events = 2.0 * self.remote * tokens * duration.0 as f64
            / (self.hold.0 as f64 + self.remote * latency);
        estimate.packets_in_flight = tokens;
        Some(estimate)
    }

    fn measures(&self, statistics: &Statistics) -> Vec<(&'static str, Measure)> {
        vec![(HOLDS.name, (statistics.sum(0) as u64).into())]
    }
}

/// A node. Its timer is set for the first of its stays to end.
#[derive(Clone)]
struct Host {
    random: Stream,
    ends: BinaryHeap<Reverse<Time>>,
    /// Where the next token that leaves will go. It is drawn early, so that the port can be loaded.
    ahead: Port,
    ports: u32,
    hot_ports: Box<[Port]>,
    holds: u64,
}

impl Tokens {
    #[inline(always)]
    fn end_of_stay(&self, random: &mut Stream, now: Time) -> Reverse<Time> {
        let stay = (self.hold.0 as f64 * self.exponential.sample(random) + 0.5) as u64;
        Reverse(now.or_never_after(Time(stay.max(1))))
    }

    #[inline(always)]
    fn draw_port(&self, Host { random, hot_ports, ports, ahead, .. }: &mut Host) {
        *ahead = if !hot_ports.is_empty() && random.uniform() <= self.hot_share {
            hot_ports[random.below(hot_ports.len() as u64) as usize]
        } else {
            Port(random.below((*ports).into()) as u32)
        };
    }
}

impl Host {
    #[inline(always)]
    fn set_timer(&self, timers: &mut Timers, now: Time) {
        let wait = self.ends.peek().map_or(Time::NEVER, |Reverse(end)| Time(end.0 - now.0));
        timers.set(Timer(0), wait);
    }
}

impl Behaviour for Tokens {
    type Payload = ();
    type State = Host;

    fn start(&self, node: NodeId, graph: &Graph, mut timers: Timers) -> Host {
        let edges = graph.edges(node);
        let random = Stream::new(self.seed, "phold", node.0.into());
        let hot_ports = (0..)
            .zip(edges)
            .filter(|(_, edge)| u64::from(edge.peer.0) < self.hot_spots)
            .map(|(port, _)| Port(port))
            .collect();
        let mut host = Host {
            random,
            ends: BinaryHeap::new(),
            ahead: Port(0),
            ports: edges.len() as u32,
            hot_ports,
            holds: 0,
        };
        self.draw_port(&mut host);
        host.ends =
            (0..self.population).map(|_| self.end_of_stay(&mut host.random, Time::ZERO)).collect();
        host.set_timer(&mut timers, Time::ZERO);
        host
    }

    #[inline(always)]
    fn on_packet(&self, host: &mut Host, _: Port, _: Packet<()>, context: &mut Context<()>) {
        let now = context.now();
        context.count_delivered();
        host.ends.push(self.end_of_stay(&mut host.random, now));
        host.set_timer(&mut context.timers(), now);
    }

    #[inline(always)]
    fn on_timer(&self, host: &mut Host, _: Timer, context: &mut Context<()>) {
        let now = context.now();
        host.holds += 1;
        context.work(if u64::from(context.node().0) < self.heavy_nodes {
            self.heavy_factor
        } else {
            1
        });
        if host.random.uniform() <= self.remote && host.ports > 0 {
            host.ends.pop();
            context.send(host.ahead, Packet { bytes: self.bytes, payload: () });
            self.draw_port(host);
            context.prefetch(host.ahead);
        } else if let Some(mut first) = host.ends.peek_mut() {
            *first = self.end_of_stay(&mut host.random, now);
        }
        host.set_timer(&mut context.timers(), now);
    }

    fn save(&self, host: &Host) -> Option<Host> {
        Some(host.clone())
    }

    fn finish(&self, host: &mut Host, statistics: &mut Statistics) {
        statistics.add(0, host.holds);
    }
}
