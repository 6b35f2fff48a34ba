//! Distance-vector routing by real packets, after RFC 2453: split horizon with poisoned reverse,
//! triggered updates and time-outs. The destinations are the hosts, and a metric counts hops.

use bytemuck::Pod;
use rayon::prelude::*;
use simbench_kernel::{
    Context, Error, Graph, Kind, LinkChange, Network, NodeId, Packet, Param, Params, Port, Result,
    Stream, Time, Timer, Timers,
};

use super::router::{Flow, Frame, NEIGHBOUR, NextHop};
use crate::survey;

pub const INTERVAL: Param = Param::new(
    "rip_interval",
    Kind::Time,
    "Mean time between RIP's full updates; a route times out after six",
)
.default("30s")
.range(1e6, 1e18);
pub const TRIGGER: Param = Param::new(
    "rip_trigger",
    Kind::Time,
    "Longest wait before a triggered RIP update; the RFC has 5s",
)
.default("1ms");

const INFINITY: u8 = 16;
const ENTRIES_IN_A_PACKET: usize = 25;
/// The headers of IP, UDP and RIP, and an entry.
const HEADER_BYTES: u32 = 32;
const ENTRY_BYTES: u32 = 20;
pub const SMALLEST_UPDATE: u32 = HEADER_BYTES + ENTRY_BYTES;
/// Every node has a route to every host.
const MOST_ROUTES: u64 = 1 << 26;
/// Ends a packet that goes round in a loop while routes converge.
const TIME_TO_LIVE: u32 = 64;

const FULL_UPDATE: Timer = Timer(0);
const TRIGGERED_UPDATE: Timer = Timer(1);
const TIME_OUT: Timer = Timer(2);

/// An entry for each of 25 consecutive destinations. In an update, the frame's `route` says which
/// block of destinations that is. In any other packet it holds the hops that are left.
type Metrics = u128;
const BITS_AN_ENTRY: usize = 5;

/// An entry holds the sender's metric plus 1. That is the metric through it, and leaves 0 for no entry.
fn pack(entry: usize, own_metric: u8) -> Metrics {
    Metrics::from(own_metric + 1) << (BITS_AN_ENTRY * entry)
}

/// The metric through the sender, if the entry is there.
fn unpack(metrics: Metrics, entry: usize) -> Option<u8> {
    let metric = (metrics >> (BITS_AN_ENTRY * entry)) as u8 & ((1 << BITS_AN_ENTRY) - 1);
    (metric > 0).then_some(metric.min(INFINITY))
}

#[derive(Clone, Copy)]
pub struct Timing {
    interval: Time,
    trigger: Time,
}

impl Timing {
    pub fn new(params: &Params, network: &Network) -> Result<Self> {
        check_network(network)?;
        Ok(Self { interval: params.time(&INTERVAL), trigger: params.time(&TRIGGER) })
    }
}

/// Whether RIP can serve the network. This searches it from every host.
fn check_network(network: &Network) -> Result<()> {
    let topology = network.topology();
    let hosts = survey::hosts(network);
    if u64::from(hosts.len()) * u64::from(topology.nodes()) > MOST_ROUTES {
        return Err(Error::input(format!(
            "RIP would need over {MOST_ROUTES} routes in this network"
        ))
        .help("use routing = static or global"));
    }
    let graph = Graph::new(network)?;
    let furthest = |from: NodeId| {
        let reached = survey::reach(topology, &graph, from, 0, &mut simbench_kernel::Alone).ok()?;
        hosts.iter().filter_map(|to| Some((reached[to.index()]?.hops, from, to))).max()
    };
    if let Some((hops, from, to)) =
        (0..hosts.len()).into_par_iter().filter_map(|at| furthest(hosts.get(at))).max()
        && hops >= INFINITY.into()
    {
        let from = topology.name(from);
        let to = topology.name(to);
        return Err(Error::input(format!(
            "RIP reaches 15 hops, but `{from}` and `{to}` are {hops} apart"
        ))
        .help("use routing = static or global"));
    }
    Ok(())
}

pub struct Rip {
    timing: Timing,
    seed: u64,
    /// In ascending order.
    hosts: Vec<NodeId>,
    /// Each node's place in `hosts`, if it is one.
    places: Vec<Option<u32>>,
    hosts_forward: bool,
}

#[derive(Clone, Copy)]
struct Route {
    /// 0 for the node itself.
    metric: u8,
    port: Port,
    expires: Time,
    /// A route that the node has never heard of is not advertised.
    is_known: bool,
    has_changed: bool,
}

#[derive(Clone)]
pub struct RipState {
    routes: Box<[Route]>,
    ports: u32,
    /// A node that does not forward advertises only itself.
    forwards: bool,
    random: Stream,
    is_triggered: bool,
    awaits_time_out: bool,
}

type Wire<'a, 'b, B> = &'a mut Context<'b, Frame<B, Metrics>>;

impl Rip {
    pub fn new(timing: Timing, network: &Network, graph: &Graph) -> Self {
        let hosts: Vec<NodeId> = survey::hosts(network).iter().collect();
        let mut places = vec![None; graph.node_count()];
        for (host, place) in hosts.iter().zip(0..) {
            places[host.index()] = Some(place);
        }
        Self {
            timing,
            seed: network.seed(),
            hosts,
            places,
            hosts_forward: network.topology().hosts_forward(),
        }
    }

    fn lifetime(&self) -> Time {
        Time(self.timing.interval.0 * 6)
    }

    /// Sends the routes that are `wanted` to one neighbour.
    fn advertise<B: Pod>(rip: &RipState, port: Port, wanted: fn(&Route) -> bool, context: Wire<B>) {
        for (block, routes) in (0..).zip(rip.routes.chunks(ENTRIES_IN_A_PACKET)) {
            let mut metrics = 0;
            let mut bytes = HEADER_BYTES;
            for (entry, route) in routes
                .iter()
                .enumerate()
                .filter(|(_, route)| wanted(route) && (rip.forwards || route.metric == 0))
            {
                let is_reverse = route.port == port && route.metric > 0;
                metrics |= pack(entry, if is_reverse { INFINITY } else { route.metric });
                bytes += ENTRY_BYTES;
            }
            if metrics != 0 && context.is_up(port) {
                let payload = Frame {
                    destination: NEIGHBOUR,
                    route: block,
                    body: B::zeroed(),
                    extra: metrics,
                };
                context.send(port, Packet { bytes, payload });
            }
        }
    }

    /// Makes the routes that are `lost` unreachable.
    fn withdraw<B: Pod>(
        &self,
        rip: &mut RipState,
        lost: impl Fn(&Route) -> bool,
        context: Wire<B>,
    ) {
        let mut any = false;
        for route in rip.routes.iter_mut().filter(|r| (1..INFINITY).contains(&r.metric) && lost(r))
        {
            route.metric = INFINITY;
            route.expires = Time::NEVER;
            route.has_changed = true;
            any = true;
        }
        if any {
            self.trigger(rip, context);
        }
    }

    /// Sends the routes that are `wanted` to every neighbour.
    fn update_all<B: Pod>(rip: &mut RipState, wanted: fn(&Route) -> bool, context: Wire<B>) {
        for port in 0..rip.ports {
            Self::advertise(rip, Port(port), wanted, context);
        }
        for route in &mut rip.routes {
            route.has_changed = false;
        }
    }

    /// Withdraws the routes whose time is over, and sets the timer for the next.
    fn expire<B: Pod>(&self, rip: &mut RipState, context: Wire<B>) {
        let now = context.now();
        self.withdraw(rip, |route| route.expires <= now, context);
        let next = rip.routes.iter().map(|route| route.expires).min().unwrap_or(Time::NEVER);
        rip.awaits_time_out = next != Time::NEVER;
        let wait = if rip.awaits_time_out { Time(next.0 - now.0) } else { Time::NEVER };
        context.timers().set(TIME_OUT, wait);
    }

    fn trigger<B: Pod>(&self, rip: &mut RipState, context: Wire<B>) {
        if !rip.is_triggered {
            rip.is_triggered = true;
            let least = self.timing.trigger.0 / 5;
            let wait = least + rip.random.below(self.timing.trigger.0 - least);
            context.timers().set(TRIGGERED_UPDATE, Time(wait));
        }
    }
}

impl NextHop for Rip {
    type Extra = Metrics;
    type State = RipState;
    const TIMERS: u32 = 3;

    fn start(&self, node: NodeId, graph: &Graph, timers: &mut Timers) -> RipState {
        timers.set(FULL_UPDATE, Time::ZERO);
        let route = |&host: &NodeId| {
            let metric = if host == node { 0 } else { INFINITY };
            Route {
                metric,
                port: Port(0),
                expires: Time::NEVER,
                is_known: host == node,
                has_changed: false,
            }
        };
        RipState {
            routes: self.hosts.iter().map(route).collect(),
            ports: graph.edges(node).len() as u32,
            forwards: self.hosts_forward || self.hosts.binary_search(&node).is_err(),
            random: Stream::new(self.seed, "rip", node.0.into()),
            is_triggered: false,
            awaits_time_out: false,
        }
    }

    fn route(&self, _: Flow) -> u32 {
        TIME_TO_LIVE
    }

    #[inline]
    fn next_hop(
        &self,
        rip: &mut RipState,
        _: NodeId,
        _: Time,
        destination: NodeId,
        hops_left: &mut u32,
    ) -> Option<Port> {
        *hops_left = hops_left.checked_sub(1)?;
        let route = rip.routes[self.places[destination.index()]? as usize];
        (route.metric < INFINITY).then_some(route.port)
    }

    fn on_update<B: Pod>(
        &self,
        rip: &mut RipState,
        port: Port,
        update: Frame<B, Metrics>,
        context: Wire<B>,
    ) {
        let expires = context.now().or_never_after(self.lifetime());
        let mut any = false;
        let block = update.route as usize;
        let routes = rip.routes.iter_mut().skip(block * ENTRIES_IN_A_PACKET);
        for (entry, route) in (0..ENTRIES_IN_A_PACKET).zip(routes) {
            let Some(metric) = unpack(update.extra, entry) else { continue };
            let is_from_next_hop = route.port == port && (1..INFINITY).contains(&route.metric);
            if !is_from_next_hop && metric >= route.metric {
                continue;
            }
            let has_changed = route.has_changed || metric != route.metric;
            let expires = if metric < INFINITY { expires } else { Time::NEVER };
            *route = Route { metric, port, expires, is_known: true, has_changed };
            any |= has_changed;
        }
        if any {
            self.trigger(rip, context);
        }
        if !rip.awaits_time_out {
            rip.awaits_time_out = true;
            context.timers().set(TIME_OUT, self.lifetime());
        }
    }

    fn on_timer<B: Pod>(&self, rip: &mut RipState, timer: Timer, context: Wire<B>) {
        match timer {
            FULL_UPDATE => {
                Self::update_all(rip, |route| route.is_known, context);
                // A sixth either way keeps the routers from falling into step.
                let sixth = self.timing.interval.0 / 6;
                let wait = self.timing.interval.0 - sixth + rip.random.below(2 * sixth);
                context.timers().set(FULL_UPDATE, Time(wait));
            }
            TRIGGERED_UPDATE => {
                Self::update_all(rip, |route| route.has_changed, context);
                rip.is_triggered = false;
            }
            _ => self.expire(rip, context),
        }
    }

    fn on_link_change<B: Pod>(
        &self,
        rip: &mut RipState,
        port: Port,
        change: LinkChange,
        context: Wire<B>,
    ) {
        match change {
            LinkChange::Down => self.withdraw(rip, |route| route.port == port, context),
            LinkChange::Up => Self::advertise(rip, port, |route| route.is_known, context),
            _ => {}
        }
    }
}
