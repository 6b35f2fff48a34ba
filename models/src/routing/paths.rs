//! Shortest-path routes for flows that are known in advance.
//!
//! Only the paths in use are kept, end to end in one array. A packet carries its place in that
//! array, so forwarding is one load, and memory follows the flows and not the square of the nodes.

use rayon::prelude::*;
use simbench_kernel::{Error, Graph, Network, NodeId, Port, Result, Route, Time, Timers};

use super::router::{Flow, Router, choose, flow_key};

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
    pub fn new(network: &Network, graph: &Graph, flows: &[[NodeId; 2]]) -> Result<Self> {
        let mut routes = Self { starts: vec![NOWHERE; flows.len()], ports: Vec::new() };
        for (flow, path) in search(network, graph, flows, |flow| pair_key(network, flows[flow])) {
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
    graph: &Graph,
    flows: &[[NodeId; 2]],
    key: impl Fn(usize) -> u32 + Sync,
) -> Vec<Route> {
    let mut routes: Vec<_> = flows.iter().map(|&ends| Route { ends, links: Vec::new() }).collect();
    for (flow, ports) in search(network, graph, flows, key) {
        let mut node = flows[flow][0];
        for port in ports.into_iter().flatten() {
            let edge = graph.edges(node)[port.index()];
            routes[flow].links.push(edge.link);
            node = edge.peer;
        }
    }
    routes
}

/// Each flow's place with its ports, by destination.
fn search(
    network: &Network,
    graph: &Graph,
    flows: &[[NodeId; 2]],
    key: impl Fn(usize) -> u32 + Sync,
) -> impl Iterator<Item = (usize, Option<Vec<Port>>)> {
    let mut order: Vec<usize> = (0..flows.len()).collect();
    order.sort_by_key(|&flow| flows[flow][1]);
    let paths: Vec<Vec<Option<Vec<Port>>>> = order
        .par_chunk_by(|&one, &other| flows[one][1] == flows[other][1])
        .map_init(
            || Search::new(network, graph),
            |search, towards| {
                towards.iter().map(|&flow| search.path(flows[flow], key(flow))).collect()
            },
        )
        .collect();
    order.into_iter().zip(paths.into_iter().flatten())
}

impl Router for Paths {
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

const UNREACHED: u32 = u32::MAX;

/// A breadth-first search from a destination, which goes only as far as its sources need.
struct Search<'a> {
    network: &'a Network,
    graph: &'a Graph,
    hops: Vec<u32>,
    /// The nodes reached, in order, starting with the destination; the first `expanded` are done.
    reached: Vec<NodeId>,
    expanded: usize,
}

impl<'a> Search<'a> {
    fn new(network: &'a Network, graph: &'a Graph) -> Self {
        Self { network, graph, hops: Vec::new(), reached: Vec::new(), expanded: 0 }
    }

    /// The ports that a flow leaves by.
    fn path(&mut self, [source, destination]: [NodeId; 2], key: u32) -> Option<Vec<Port>> {
        let topology = self.network.topology();
        let length =
            topology.hops(source, destination).or_else(|| self.reach(source, destination))?;
        let distance =
            |node| topology.hops(node, destination).unwrap_or_else(|| self.hops[node.index()]);
        let mut node = source;
        let step = |left: u32| {
            let edges = (0..).map(Port).zip(self.graph.edges(node));
            let mut closer = edges.filter(|(_, edge)| distance(edge.peer) == left);
            let choice = choose(key, node, closer.clone().count());
            let (port, edge) = closer.nth(choice)?;
            node = edge.peer;
            Some(port)
        };
        (0..length).rev().map(step).collect()
    }

    /// Searches until `source` is reached, by which time every nearer node has been.
    fn reach(&mut self, source: NodeId, destination: NodeId) -> Option<u32> {
        if self.reached.first() != Some(&destination) {
            self.hops.resize(self.graph.node_count(), UNREACHED);
            self.reached.drain(..).for_each(|node| self.hops[node.index()] = UNREACHED);
            self.reached.push(destination);
            (self.hops[destination.index()], self.expanded) = (0, 0);
        }
        while self.hops[source.index()] == UNREACHED {
            let node = *self.reached.get(self.expanded)?;
            self.expanded += 1;
            for edge in self.graph.edges(node) {
                if self.hops[edge.peer.index()] == UNREACHED {
                    self.hops[edge.peer.index()] = self.hops[node.index()] + 1;
                    self.reached.push(edge.peer);
                }
            }
        }
        Some(self.hops[source.index()])
    }
}
