//! Shortest-path routes for flows that are known in advance.
//!
//! Only the paths in use are kept, end to end in one array. A packet carries its place in that
//! array, so forwarding is one load, and memory follows the flows and not the square of the nodes.

use rayon::prelude::*;
use simbench_kernel::{Error, Graph, Network, NodeId, Port, Result, Route, Time, Timers};

use super::costs::Costs;
use super::distances::Distances;
use super::router::{Flow, NextHop, choose_port, flow_key};

/// The start of a flow that has no route.
const NOWHERE: u32 = u32::MAX;

/// A path for each flow.
pub struct Paths {
    /// Where each flow's path starts in `ports`.
    starts: Vec<u32>,
    ports: Vec<Port>,
}

impl Paths {
    /// Routes for `flows`, each a source and a destination.
    pub fn new(network: &Network, costs: &Costs, flows: &[[NodeId; 2]]) -> Result<Self> {
        let mut routes = Self { starts: vec![NOWHERE; flows.len()], ports: Vec::new() };
        for (flow, path) in search(network, costs, flows, |flow| pair_key(network, flows[flow])) {
            let Some(path) = path else { continue };
            routes.starts[flow] = routes.ports.len() as u32;
            routes.ports.extend(path);
        }
        match u32::try_from(routes.ports.len()) {
            Ok(_) => Ok(routes),
            Err(_) => Err(Error::input("the routes have more than 2^32 hops in all")),
        }
    }
}

/// The key of a flow that is known by its two ends.
pub fn pair_key(network: &Network, [source, destination]: [NodeId; 2]) -> u32 {
    flow_key(network.seed(), source, destination.0)
}

/// The paths that every static router gives these flows. `key` is asked for each by its place.
pub fn routes(
    network: &Network,
    costs: &Costs,
    flows: &[[NodeId; 2]],
    key: impl Fn(usize) -> u32 + Sync,
) -> Vec<Route> {
    let mut routes: Vec<_> = flows.iter().map(|&ends| Route { ends, links: Vec::new() }).collect();
    for (flow, ports) in search(network, costs, flows, key) {
        let mut node = flows[flow][0];
        for port in ports.into_iter().flatten() {
            let edge = costs.graph.edges(node)[port.index()];
            routes[flow].links.push(edge.link);
            node = edge.peer;
        }
    }
    routes
}

/// Each flow's place with its ports, by destination.
fn search(
    network: &Network,
    costs: &Costs,
    flows: &[[NodeId; 2]],
    key: impl Fn(usize) -> u32 + Sync,
) -> impl Iterator<Item = (usize, Option<Vec<Port>>)> {
    let mut order: Vec<usize> = (0..flows.len()).collect();
    order.sort_by_key(|&flow| flows[flow][1]);
    let paths: Vec<Vec<Option<Vec<Port>>>> = order
        .par_chunk_by(|&one, &other| flows[one][1] == flows[other][1])
        .map_init(
            || None,
            |last, towards| {
                towards
                    .iter()
                    .map(|&flow| path(network, costs, last, flows[flow], key(flow)))
                    .collect()
            },
        )
        .collect();
    order.into_iter().zip(paths.into_iter().flatten())
}

impl NextHop for Paths {
    type Extra = ();
    type State = ();

    fn start(&self, _: NodeId, _: &Graph, _: &mut Timers) {}

    #[inline]
    fn route(&self, flow: Flow) -> u32 {
        self.starts[flow.index as usize]
    }

    #[inline(always)]
    fn next_hop(
        &self,
        (): &mut (),
        _: NodeId,
        _: Time,
        _: NodeId,
        route: &mut u32,
    ) -> Option<Port> {
        let port = *self.ports.get(*route as usize)?;
        *route += 1;
        Some(port)
    }
}

/// The ports that a flow leaves by, given those that lead closer from each node.
fn walk<I: Iterator<Item = Port> + Clone>(
    graph: &Graph,
    [mut node, destination]: [NodeId; 2],
    key: u32,
    closer: impl Fn(NodeId) -> I,
) -> Option<Vec<Port>> {
    let mut ports = Vec::new();
    while node != destination {
        let port = choose_port(key, node, closer(node))?;
        ports.push(port);
        node = graph.edges(node)[port.index()].peer;
    }
    Some(ports)
}

/// One flow's ports. `last` is the latest search, which goes only as far as its sources need.
fn path(
    network: &Network,
    costs: &Costs,
    last: &mut Option<Distances>,
    ends @ [source, destination]: [NodeId; 2],
    key: u32,
) -> Option<Vec<Port>> {
    let hops = |node| network.topology().hops(node, destination);
    if costs.counts_hops && hops(source).is_some() {
        return walk(costs.graph, ends, key, |node| {
            let left = hops(node).and_then(|own| own.checked_sub(1));
            let edges = (0..).map(Port).zip(costs.graph.edges(node));
            edges.filter(move |(_, edge)| hops(edge.peer) == left).map(|(port, _)| port)
        });
    }
    last.take_if(|distances| distances.destination() != destination);
    let distances = last.get_or_insert_with(|| Distances::new(costs, destination));
    distances.search(costs, Some(source));
    walk(costs.graph, ends, key, |node| distances.closer_ports(costs, node))
}
