//! When flows start, where they go and how large they are. Each host draws its own as time passes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::Arc;

use simbench_kernel::{
    Error, Exponential, Graph, Kind, LinkId, Network, NodeId, Notes, Param, Params, Ranks, Result,
    Statistics, Stream, Time,
};

use super::groups::{Groups, Progress};
use super::order::{Order, Waits};
use super::segment::MOST_TAGS;
use super::sizes::{SAMPLING, SIZE_UNIT, SIZES, Sizes};
use crate::formats::flow_list::TIME_UNIT;
use crate::node_set::NodeSet;
use crate::survey::{self, TypicalPath};
use crate::workloads::timetable::{Reading, Timetable};

const LOAD: Param =
    Param::new("load", Kind::Fraction, "The offered payload, as a share of the network's capacity")
        .default("30%")
        .range(0.0, 2.0);
const INCAST: Param =
    Param::new("incast", Kind::Fraction, "The probability that a flow goes to the victim")
        .default("0");
const VICTIM: Param = Param::new("victim", Kind::Text, "The host that incast flows go to")
    .or_words(&["first"])
    .default("first");
const FLOW_FILE: Param = Param::new(
    "flow_file",
    Kind::Path,
    "In place of random flows: a CSV file with start, source, destination and bytes, and perhaps id and after; or a flow file of HPCC or htsim",
)
.or_words(&["none"])
.default("none");
const START: Param = Param::new("start", Kind::Time, "").also(&["time", "start_time"]);

pub const PARAMS: [Param; 8] =
    [SIZES, SIZE_UNIT, SAMPLING, LOAD, INCAST, VICTIM, FLOW_FILE, TIME_UNIT];

#[derive(Clone)]
pub enum Demand {
    Poisson { hosts: NodeSet, sizes: Sizes, load: f64, incast: f64, victim: NodeId },
    Listed(Arc<Timetable>),
    Collective(Groups),
}

impl Demand {
    pub fn new(
        most_bytes: u64,
        params: &Params,
        network: &Network,
        notes: &mut Notes,
    ) -> Result<Self> {
        if !params.is_word(&FLOW_FILE) {
            let reading =
                Reading { path: FLOW_FILE, time: START, most_bytes, most_tags: Some(MOST_TAGS) };
            return Ok(Self::Listed(Timetable::read(reading, params, network, notes)?.into()));
        }
        let topology = network.topology();
        let hosts = survey::hosts(network);
        survey::check_two_hosts(&hosts, "flows")?;
        let victim = match params.word(&VICTIM) {
            "first" => hosts.get(0),
            name => survey::node(topology, name).map_err(|error| error.blame(&VICTIM))?,
        };
        if !topology.is_host(victim) {
            return Err(Error::input("`victim` must be a host, and is a switch").blame(&VICTIM));
        }
        let load = params.real(&LOAD);
        let incast = params.real(&INCAST);
        Ok(Self::Poisson {
            hosts,
            sizes: Sizes::new(most_bytes, params, notes)?,
            load,
            incast,
            victim,
        })
    }

    pub fn has_waits(&self) -> bool {
        match self {
            Self::Poisson { .. } => false,
            Self::Listed(timetable) => !timetable.waiters.is_empty(),
            Self::Collective(_) => true,
        }
    }

    /// What the paths of its flows are like.
    pub fn typical_path(&self, network: &Network, packet_bytes: u32) -> TypicalPath {
        match self {
            Self::Poisson { hosts, .. } => {
                let mut random = Stream::new(0, "survey", 0);
                let pair = |from| [from, survey::another_host(hosts, from, &mut random)];
                survey::typical_path(network, hosts.some(survey::SAMPLES).map(pair), packet_bytes)
            }
            Self::Collective(Groups { hosts, .. }) => {
                let next =
                    |from| [from, hosts.get((hosts.position(from).unwrap_or(0) + 1) % hosts.len())];
                survey::typical_path(network, hosts.some(survey::SAMPLES).map(next), packet_bytes)
            }
            Self::Listed(list) => {
                survey::typical_path(network, survey::some_pairs(&list.pairs), packet_bytes)
            }
        }
    }

    /// Roughly the payload that is offered in `duration`, over paths of so many `hops`.
    pub fn volume(&self, network: &Network, duration: Time, hops: f64) -> f64 {
        let bytes = |weight: &dyn Fn(LinkId) -> f64| {
            let bps = |(id, links)| weight(id) * links * network.link(id).bandwidth.bps() as f64;
            survey::some_links(network).map(bps).sum::<f64>() * duration.0 as f64 / 8e12
        };
        let even = 2.0 / hops.max(1.0);
        let offered = match self {
            Self::Poisson { load, incast, hosts, .. } => {
                let weight = |link| network.topology().load_weight(link).unwrap_or(even);
                // One host takes little of what is sent to it.
                load * (1.0 - incast).max(0.02)
                    * bytes(&weight).min(most_bps(network, hosts) * duration.0 as f64 / 8e12)
            }
            Self::Collective(groups) => {
                groups.steps.volume() * f64::from(groups.count()) * groups.iterations as f64
            }
            Self::Listed(list) => {
                let started = list.departures.iter().filter(|flow| flow.time < duration);
                started.map(|flow| flow.bytes as f64).sum()
            }
        };
        offered.min(bytes(&|_| even))
    }

    /// Fits the demand to a network.
    pub fn on(
        &self,
        network: &Network,
        graph: &Graph,
        packet_bytes: u32,
        ranks: &mut dyn Ranks,
    ) -> Result<Arrivals> {
        let mut arrivals = Arrivals {
            demand: self.clone(),
            seed: network.seed(),
            mean_gap_ps: 0.0,
            longest_path: Time::ZERO,
        };
        let ends = arrivals.ends();
        let mut hops = 0;
        let mut pairs = 0;
        let mut longest = 0;
        for from in ends.some(survey::SAMPLES) {
            let ways = survey::reach(network.topology(), graph, from, packet_bytes, ranks)?;
            for (to, way) in graph.nodes().zip(ways) {
                if let Some(way) = way
                    && to != from
                    && ends.position(to).is_some()
                {
                    hops += u64::from(way.hops);
                    pairs += 1;
                    longest = longest.max(way.latency.0);
                }
            }
        }
        let hops = ranks.sum(hops)?;
        let pairs = ranks.sum(pairs)?;
        arrivals.longest_path = Time(ranks.max(longest)?);
        if let Self::Poisson { hosts, sizes, load, .. } = self {
            // Without a rule of the topology's own, a load of 100% fills the average link.
            let even = 2.0 * pairs as f64 / hops.max(1) as f64;
            let weight = |link| network.topology().load_weight(LinkId(link)).unwrap_or(even);
            // Every rank adds up all links, since another order would round differently.
            let bps = |link| weight(link) * network.link(LinkId(link)).bandwidth.bps() as f64;
            let capacity =
                (0..network.topology().links()).map(bps).sum::<f64>().min(most_bps(network, hosts));
            arrivals.mean_gap_ps = sizes.mean() * 8e12 * f64::from(hosts.len()) / (load * capacity);
        }
        Ok(arrivals)
    }
}

/// Where the topology has switches and no rule of its own, the hosts' links limit the capacity.
fn most_bps(network: &Network, hosts: &NodeSet) -> f64 {
    let topology = network.topology();
    let is_limited = hosts.len() < topology.nodes()
        && topology.links() > 0
        && topology.load_weight(LinkId(0)).is_none();
    if is_limited { survey::access_bps(network) } else { f64::INFINITY }
}

pub struct Arrivals {
    demand: Demand,
    seed: u64,
    /// Between the flows of one host.
    mean_gap_ps: f64,
    /// The longest time that a packet took between two hosts in the survey.
    pub longest_path: Time,
}

/// Where one host is in its arrivals.
#[derive(Clone)]
pub struct Cursor {
    random: Stream,
    unsent: Range<usize>,
    waits: Waits,
    /// The listed flows whose waits are over, by their starts.
    released: BinaryHeap<Reverse<Released>>,
    progress: Option<Progress>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Released {
    start: Time,
    /// Its place in the timetable.
    departure: u32,
}

impl Cursor {
    fn next_release(&self) -> Option<Time> {
        self.released.peek().map(|Reverse(first)| first.start)
    }

    /// Takes the listed flow that is due, and returns its place in the timetable.
    fn take_departure(&mut self, timetable: &Timetable) -> Option<usize> {
        let unsent = &timetable.departures[self.unsent.clone()];
        let next_unsent = unsent.first().map_or(Time::NEVER, |flow| flow.time);
        if self.next_release().is_some_and(|start| start < next_unsent) {
            self.released.pop().map(|Reverse(first)| first.departure as usize)
        } else {
            self.unsent.next()
        }
    }
}

impl Arrivals {
    /// The nodes at which flows start or end, in order.
    pub fn ends(&self) -> NodeSet {
        let mut ends = match &self.demand {
            Demand::Poisson { hosts, .. } | Demand::Collective(Groups { hosts, .. }) => {
                return hosts.clone();
            }
            Demand::Listed(timetable) => timetable.pairs.concat(),
        };
        ends.sort_unstable();
        ends.dedup();
        NodeSet::listed(ends.into())
    }

    /// A node's cursor, and when its first flow starts.
    pub fn start(&self, node: NodeId) -> (Cursor, Time) {
        let mut cursor = Cursor {
            random: Stream::new(self.seed, "flows", node.0.into()),
            unsent: 0..0,
            waits: Waits::default(),
            released: BinaryHeap::new(),
            progress: None,
        };
        match &self.demand {
            Demand::Poisson { hosts, .. } if hosts.position(node).is_none() => {
                return (cursor, Time::NEVER);
            }
            Demand::Poisson { .. } => {}
            Demand::Listed(timetable) => cursor.unsent = timetable.of(node),
            Demand::Collective(groups) => cursor.progress = groups.start(node),
        }
        let first = self.wait(&mut cursor, Time::ZERO);
        (cursor, first)
    }

    /// The time until the host's next flow.
    pub fn wait(&self, cursor: &mut Cursor, now: Time) -> Time {
        match &self.demand {
            Demand::Poisson { .. } if !self.mean_gap_ps.is_finite() => Time::NEVER,
            Demand::Poisson { .. } => {
                let gap =
                    self.mean_gap_ps.max(1.0) * Exponential::standard().sample(&mut cursor.random);
                Time((gap + 0.5) as u64)
            }
            Demand::Listed(timetable) => {
                let released =
                    cursor.next_release().map_or(Time::NEVER, |start| Time(start.0 - now.0));
                timetable.wait(&cursor.unsent, now).min(released)
            }
            Demand::Collective(groups) => cursor
                .progress
                .as_mut()
                .map_or(Time::NEVER, |at| groups.wait(at, &mut cursor.waits, now)),
        }
    }

    /// The flow that starts now.
    pub fn take(&self, cursor: &mut Cursor, source: NodeId) -> Order {
        match &self.demand {
            Demand::Poisson { hosts, sizes, incast, victim, .. } => {
                let anyone = survey::another_host(hosts, source, &mut cursor.random);
                let is_incast = cursor.random.uniform() <= *incast && source != *victim;
                Order::plain(
                    if is_incast { *victim } else { anyone },
                    sizes.sample(&mut cursor.random),
                )
            }
            Demand::Listed(timetable) => {
                let due = cursor.take_departure(timetable).expect("a flow that is due");
                let flow = &timetable.departures[due];
                Order {
                    tag: flow.tag,
                    sent_tag: flow.tag,
                    row: Some(flow.row),
                    ..Order::plain(timetable.pairs[flow.pair as usize][1], flow.bytes)
                }
            }
            Demand::Collective(groups) => groups.take(cursor.progress.as_mut().expect("a member")),
        }
    }

    /// The host `node` has learnt of the end of a flow with a tag.
    pub fn on_end(&self, cursor: &mut Cursor, tag: u32, node: NodeId, now: Time) {
        let Demand::Listed(timetable) = &self.demand else { return cursor.waits.count(tag) };
        for &waiter in &timetable.waiters[tag as usize - 1] {
            let flow = &timetable.departures[waiter as usize];
            if flow.source == node {
                cursor.waits.count(waiter);
                if cursor.waits.is_over(waiter, flow.waits) {
                    let start = flow.time.max(now);
                    cursor.released.push(Reverse(Released { start, departure: waiter }));
                }
            }
        }
    }

    pub fn finish(&self, cursor: &Cursor, statistics: &mut Statistics) {
        if let Some(at) = &cursor.progress {
            Groups::finish(at, statistics);
        }
    }
}
