//! The traffic of the Barnes benchmark: every link direction carries its own stream of packets,
//! and nothing is forwarded.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use simbench_kernel::common::PACKET_SIZE;
use simbench_kernel::{
    Behaviour, Context, Edge, Error, Estimate, Exponential, Graph, Kind, Network, NodeId, Nodes,
    Notes, Packet, Param, Params, PerLink, Port, Result, Route, Script, ScriptKind, Stream, Time,
    Timer, Timers, Traffic, Train, Workload,
};

use crate::survey;

const UTILIZATION: Param =
    Param::new("utilization", Kind::Fraction, "Share of the time that each link direction sends")
        .also(&["u"])
        .default("10%")
        .per_link();
const GAPS: Param = Param::new(
    "gaps",
    Kind::Choice(&["exponential", "pareto", "constant"]),
    "Distribution of the time between packets",
)
.default("exponential");
const PARETO_SHAPE: Param = Param::new("pareto_shape", Kind::Real, "Tail index of Pareto gaps")
    .default("1.5")
    .range(1.01, 100.0);

pub struct Neighbour;

impl Workload for Neighbour {
    fn name(&self) -> &'static str {
        "neighbour"
    }

    fn about(&self) -> &'static str {
        "Each link direction sends uB/S packets a second to the node at its far end"
    }

    fn params(&self) -> Vec<Param> {
        vec![UTILIZATION, GAPS, PARETO_SHAPE, PACKET_SIZE]
    }

    fn traffic(
        &self,
        params: &Params,
        network: &Network,
        _: &mut Notes,
    ) -> Result<Box<dyn Traffic>> {
        Ok(Box::new(Streams {
            utilization: params.per_link(&UTILIZATION, network.seed()),
            gaps: match params.word(&GAPS) {
                "exponential" => Gaps::Exponential(Exponential::standard()),
                "pareto" => Gaps::Pareto { shape: params.real(&PARETO_SHAPE) },
                _ => Gaps::Constant,
            },
            bytes: params.whole(&PACKET_SIZE) as u32,
            seed: network.seed(),
        }))
    }
}

/// The time between packets, as a multiple of its mean.
#[derive(Clone, Copy)]
enum Gaps {
    Exponential(&'static Exponential),
    Pareto { shape: f64 },
    Constant,
}

impl Gaps {
    #[inline(always)]
    fn next(self, random: &mut Stream) -> f64 {
        match self {
            Self::Exponential(exponential) => exponential.sample(random),
            Self::Pareto { shape } => (shape - 1.0) / shape * random.pareto(shape),
            Self::Constant => 1.0,
        }
    }

    /// The wait for the first packet. Random streams start as if they had always been running,
    /// so that the expected rate holds from time 0, even with a heavy tail.
    fn first(self, random: &mut Stream) -> f64 {
        match self {
            Self::Exponential(_) => self.next(random),
            Self::Pareto { shape } => {
                let least = (shape - 1.0) / shape;
                let draw = random.uniform();
                if draw <= least { draw } else { least * random.pareto(shape - 1.0) }
            }
            Self::Constant => 0.0,
        }
    }
}

#[derive(Clone)]
struct Streams {
    utilization: PerLink,
    gaps: Gaps,
    bytes: u32,
    seed: u64,
}

impl Traffic for Streams {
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
        Ok(ScriptKind::Packets)
    }

    fn check_drawn(&self) -> Result<()> {
        match self.gaps {
            Gaps::Pareto { .. } => Err(Error::input(
                "Pareto gaps need `pow`, whose last bit differs between libraries",
            )
            .help("set traffic = \"file\"")),
            _ => Ok(()),
        }
    }

    fn drawn_script(&self, _: &Network, graph: &Graph, _: Time) -> Result<Script> {
        let mut script = Script::default();
        for node in graph.nodes() {
            script.routes.extend(routes(node, graph));
            script.mean_gaps.extend(self.mean_gaps(node, graph));
        }
        let gaps = if matches!(self.gaps, Gaps::Constant) { "constant" } else { "exponential" };
        script.settings.push(("gaps", gaps.into()));
        Ok(script)
    }

    fn script(&self, _: &Network, graph: &Graph, duration: Time) -> Result<Script> {
        let mut script = Script::default();
        for node in graph.nodes() {
            let first_route = script.routes.len() as u32;
            script.routes.extend(routes(node, graph));
            // By time, and then in the order in which they were set, as a node's timers fire.
            let mut timers = BinaryHeap::new();
            let mut set = 0_u64..;
            let mut router = self
                .router(node, graph, |port, wait| timers.push(Reverse((wait, set.next(), port))));
            while let Some(Reverse((now, _, port))) = timers.pop()
                && now < duration
            {
                script.trains.push(Train::single(first_route + port.0, self.bytes, now));
                timers.push(Reverse((now.or_never_after(router.gap(port)), set.next(), port)));
                router.draw(self.gaps);
            }
        }
        Ok(script)
    }

    fn estimate(&self, network: &Network, duration: Time) -> Option<Estimate> {
        let stream = |(id, links): (_, f64)| {
            let link = network.link(id);
            let duration = duration.0 as f64;
            let bps = self.utilization.real(id) * link.bandwidth.bps() as f64;
            let packets = 2.0 * links * bps * duration / (f64::from(self.bytes) * 8e12);
            [packets, 1.0, link.lookahead(self.bytes).0 as f64 / duration]
        };
        Some(Estimate::of_streams(survey::some_links(network).map(stream), 0))
    }
}

/// A node. Timer `i` sends on port `i`.
#[derive(Clone)]
struct Router {
    random: Stream,
    next_gap: NextGap,
}

/// The gap after the node's next packet. It is drawn early, so that the event never waits for it.
#[derive(Clone)]
enum NextGap {
    /// The usual case, in which all ports have one mean.
    Same {
        mean_ps: f64,
        gap: Time,
    },
    ByPort {
        means_ps: Box<[f64]>,
        factor: f64,
    },
}

/// Rounds to the nearest picosecond; a gap too long for the clock never ends.
#[inline(always)]
fn picoseconds(gap: f64) -> Time {
    let rounded = gap + 0.5;
    // The signed conversion is one instruction, and the unsigned one a dozen.
    if rounded < i64::MAX as f64 { Time(rounded as i64 as u64) } else { beyond_i64(rounded) }
}

#[cold]
fn beyond_i64(picoseconds: f64) -> Time {
    Time(picoseconds as u64)
}

/// A route for each of the node's ports.
fn routes(node: NodeId, graph: &Graph) -> impl Iterator<Item = Route> {
    graph
        .edges(node)
        .iter()
        .map(move |edge| Route { ends: [node, edge.peer], links: vec![edge.link] })
}

impl Streams {
    /// In picoseconds, for each of the node's ports.
    fn mean_gaps(&self, node: NodeId, graph: &Graph) -> Vec<f64> {
        let mean_gap = |&Edge { link, .. }| {
            let bps = self.utilization.real(link) * graph.link(link).bandwidth.bps() as f64;
            (f64::from(self.bytes) * 8e12 / bps).max(1.0)
        };
        graph.edges(node).iter().map(mean_gap).collect()
    }

    /// Makes a node, and tells `set` when each port first sends.
    fn router(&self, node: NodeId, graph: &Graph, mut set: impl FnMut(Port, Time)) -> Router {
        let mut random = Stream::new(self.seed, "neighbour", node.0.into());
        let means = self.mean_gaps(node, graph);
        for (port, mean) in (0..).map(Port).zip(&means).filter(|(_, mean)| mean.is_finite()) {
            set(port, picoseconds(mean * self.gaps.first(&mut random)));
        }
        let next_gap = match means.first() {
            Some(&mean_ps) if means.iter().all(|&mean| mean == mean_ps) => {
                NextGap::Same { mean_ps, gap: Time::ZERO }
            }
            _ => NextGap::ByPort { means_ps: means.into(), factor: 0.0 },
        };
        let mut router = Router { random, next_gap };
        router.draw(self.gaps);
        router
    }
}

impl Router {
    /// The time from this packet on `port` to the next. Another must be drawn after it.
    #[inline(always)]
    fn gap(&self, port: Port) -> Time {
        match &self.next_gap {
            NextGap::Same { gap, .. } => *gap,
            NextGap::ByPort { means_ps, factor } => picoseconds(means_ps[port.index()] * factor),
        }
    }

    #[inline(always)]
    fn draw(&mut self, gaps: Gaps) {
        let drawn = gaps.next(&mut self.random);
        match &mut self.next_gap {
            NextGap::Same { mean_ps, gap } => *gap = picoseconds(*mean_ps * drawn),
            NextGap::ByPort { factor, .. } => *factor = drawn,
        }
    }
}

impl Behaviour for Streams {
    type Payload = ();
    type State = Router;

    fn start(&self, node: NodeId, graph: &Graph, mut timers: Timers) -> Router {
        self.router(node, graph, |port, wait| timers.set(Timer(port.0), wait))
    }

    #[inline(always)]
    fn on_packet(&self, _: &mut Router, _: Port, _: Packet<()>, context: &mut Context<()>) {
        context.count_delivered();
    }

    #[inline(always)]
    fn on_timer(&self, router: &mut Router, timer: Timer, context: &mut Context<()>) {
        let port = Port(timer.0);
        context.timers().set(timer, router.gap(port));
        context.send(port, Packet { bytes: self.bytes, payload: () });
        router.draw(self.gaps);
    }

    fn save(&self, router: &Router) -> Option<Router> {
        Some(router.clone())
    }
}
