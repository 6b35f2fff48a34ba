//! Facts about a network that workloads size themselves by.

use simbench_kernel::{Error, Graph, LinkId, Network, NodeId, Result, Stream, Time, Topology};

/// The nodes at which traffic may start and end.
pub fn hosts(network: &Network) -> Vec<NodeId> {
    let topology = network.topology();
    (0..topology.nodes()).map(NodeId).filter(|&node| topology.is_host(node)).collect()
}

/// Checks that `workload` has somewhere to send to.
pub fn check_two_hosts(hosts: &[NodeId], workload: &str) -> Result<()> {
    match hosts.len() {
        2.. => Ok(()),
        _ => Err(Error::input(format!("the workload `{workload}` needs two hosts or more"))),
    }
}

/// One of `hosts` at random, other than `own`.
pub fn another_host(hosts: &[NodeId], own: NodeId, random: &mut Stream) -> NodeId {
    let place = random.below(hosts.len() as u64 - 1) as usize;
    if hosts[place] < own { hosts[place] } else { hosts[place + 1] }
}

/// The node that a user means by `name`.
pub fn node(topology: &dyn Topology, name: &str) -> Result<NodeId> {
    topology.find(name).ok_or_else(|| {
        let some = (0..topology.nodes().min(100_000)).map(|node| topology.name(NodeId(node)));
        let names: Vec<_> = some.collect();
        Error::unknown("node", name, names.iter().map(|name| &**name))
    })
}

/// A node, and a path with the fewest hops to it.
#[derive(Clone, Copy)]
pub struct Reached {
    pub node: NodeId,
    pub hops: u32,
    /// How long a packet takes on the path, without queueing.
    pub latency: Time,
}

/// Every node that can be reached from `from` by a packet of `bytes`, nearest first.
pub fn reach(graph: &Graph, from: NodeId, bytes: u32) -> Vec<Reached> {
    let mut is_reached = vec![false; graph.node_count()];
    let (mut reached, mut expanded) =
        (vec![Reached { node: from, hops: 0, latency: Time::ZERO }], 0);
    is_reached[from.index()] = true;
    while let Some(&Reached { node, hops, latency }) = reached.get(expanded) {
        for edge in graph.edges(node) {
            if !std::mem::replace(&mut is_reached[edge.peer.index()], true) {
                let latency = latency.or_never_after(graph.link(edge.link).lookahead(bytes));
                reached.push(Reached { node: edge.peer, hops: hops + 1, latency });
            }
        }
        expanded += 1;
    }
    reached
}

/// Some links, spread evenly, each with the number of links that it stands for.
pub fn some_links(network: &Network) -> impl Iterator<Item = (LinkId, f64)> + use<> {
    const MOST: u64 = 499;
    let links = u64::from(network.topology().links());
    let count = links.min(MOST);
    (0..count).map(move |at| (LinkId((at * links / count) as u32), links as f64 / count as f64))
}

/// The mean hops and latency in picoseconds between some of these pairs, for packets of `bytes`.
pub fn typical_path(
    network: &Network,
    pairs: impl ExactSizeIterator<Item = [NodeId; 2]>,
    bytes: u32,
) -> [f64; 2] {
    const MOST_LINKS_TO_SEARCH: u32 = 200_000;
    let (topology, step) = (network.topology(), pairs.len().div_ceil(16).max(1));
    let graph = (topology.links() <= MOST_LINKS_TO_SEARCH).then(|| Graph::new(network).ok());
    let latency = |(link, weight)| network.link(link).lookahead(bytes).0 as f64 * weight;
    let each_hop = some_links(network).map(latency).sum::<f64>() / f64::from(topology.links());
    let path = |[from, to]: [NodeId; 2]| match graph.as_ref().and_then(Option::as_ref) {
        Some(graph) => (reach(graph, from, bytes).iter().find(|reached| reached.node == to))
            .map_or([0.0; 2], |path| [path.hops.into(), path.latency.0 as f64]),
        None => {
            let hops = f64::from(topology.hops(from, to).unwrap_or(topology.nodes().ilog2() / 2));
            [hops, hops * each_hop]
        }
    };
    let paths: Vec<[f64; 2]> = pairs.step_by(step).map(path).collect();
    [0, 1].map(|at| paths.iter().map(|path| path[at]).sum::<f64>() / paths.len().max(1) as f64)
}
