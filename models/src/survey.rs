//! Facts about a network that workloads size themselves by.

use std::collections::HashMap;

use simbench_kernel::{
    Alone, Error, Graph, LinkId, Network, NodeId, Port, Ranks, Result, Stream, Time, Topology,
};

use crate::node_set::NodeSet;

/// The nodes at which traffic may start and end.
pub fn hosts(network: &Network) -> NodeSet {
    let topology = network.topology();
    NodeSet::of(topology.nodes(), |node| topology.is_host(node))
}

/// Whether a node passes on the packets of others.
pub fn forwards(topology: &dyn Topology, node: NodeId) -> bool {
    topology.hosts_forward() || !topology.is_host(node)
}

/// The bits a second that the hosts can send into the fabric. Where hosts do not forward, switches
/// may form several islands, such as the inside of each server. A host's links into the fabric are
/// then those to the islands that reach the most hosts.
pub fn access_bps(network: &Network) -> f64 {
    let topology = network.topology();
    let fabrics = fabrics(topology);
    let mut uplinks = Vec::new();
    for link in (0..topology.links()).map(LinkId) {
        let [a, b] = topology.wire(link).ends;
        for (host, peer) in [(a, b), (b, a)] {
            if topology.is_host(host) {
                uplinks.push(Uplink { host, fabric: fabrics[peer.index()], link });
            }
        }
    }
    uplinks.sort_unstable();
    let mut hosts_on = HashMap::<u32, u32>::new();
    for parallel in
        uplinks.chunk_by(|one, other| one.host == other.host && one.fabric == other.fabric)
    {
        *hosts_on.entry(parallel[0].fabric).or_default() += 1;
    }
    let of_host = |own: &[Uplink]| {
        let most = own.iter().map(|uplink| hosts_on[&uplink.fabric]).max();
        let into_the_largest = own.iter().filter(|uplink| Some(hosts_on[&uplink.fabric]) == most);
        into_the_largest.map(|uplink| network.link(uplink.link).bandwidth.bps() as f64).sum::<f64>()
    };
    uplinks.chunk_by(|one, other| one.host == other.host).map(of_host).sum()
}

/// A link as its host sees it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Uplink {
    host: NodeId,
    fabric: u32,
    link: LinkId,
}

/// A number for each node. Nodes that forward have the same if they can reach each other.
fn fabrics(topology: &dyn Topology) -> Vec<u32> {
    // A union-find, with path halving.
    let mut parents: Vec<u32> = (0..topology.nodes()).collect();
    let root = |parents: &mut [u32], mut node: u32| {
        while parents[node as usize] != node {
            parents[node as usize] = parents[parents[node as usize] as usize];
            node = parents[node as usize];
        }
        node
    };
    for link in (0..topology.links()).map(LinkId) {
        let [a, b] = topology.wire(link).ends;
        if forwards(topology, a) && forwards(topology, b) {
            let first_root = root(&mut parents, a.0);
            parents[first_root as usize] = root(&mut parents, b.0);
        }
    }
    (0..topology.nodes()).map(|node| root(&mut parents, node)).collect()
}

/// Checks that `workload` has somewhere to send to.
pub fn check_two_hosts(hosts: &NodeSet, workload: &str) -> Result<()> {
    match hosts.len() {
        2.. => Ok(()),
        _ => Err(Error::input(format!("the workload `{workload}` needs two hosts or more"))),
    }
}

/// One of `hosts` at random, other than `own`.
pub fn another_host(hosts: &NodeSet, own: NodeId, random: &mut Stream) -> NodeId {
    let place = random.below(u64::from(hosts.len()) - 1) as u32;
    hosts.get(place + u32::from(hosts.get(place) >= own))
}

/// The value of a name that is a whole number, however it is written: `2`, `02`, `+2` or `2.0`.
pub fn whole_number(name: &str) -> Option<i128> {
    let (whole, decimals) = name.split_once('.').unwrap_or((name, ""));
    whole.parse().ok().filter(|_| decimals.bytes().all(|digit| digit == b'0'))
}

/// The node that a user means by `name`.
pub fn node(topology: &dyn Topology, name: &str) -> Result<NodeId> {
    let by_value = || topology.find(&whole_number(name)?.to_string());
    if let Some(node) = topology.find(name).or_else(by_value) {
        return Ok(node);
    }
    let some = (0..topology.nodes().min(100_000)).map(|node| topology.name(NodeId(node)));
    let names: Vec<_> = some.collect();
    Err(Error::unknown("node", name, names.iter().map(|name| &**name)))
}

/// The fewest hops to a node, and the least time that a packet takes over so many, without queueing.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Way {
    pub hops: u32,
    pub latency: Time,
}

/// How each node of `graph` is reached from `from` by a packet of `bytes`.
pub fn reach(
    topology: &dyn Topology,
    graph: &Graph,
    from: NodeId,
    bytes: u32,
    ranks: &mut dyn Ranks,
) -> Result<Vec<Option<Way>>> {
    let mut reached: Vec<Option<Way>> = vec![None; graph.node_count()];
    let mut hops = 0;
    let mut arrivals = Vec::new();
    if graph.position(from).is_some() {
        arrivals.push((from, Port(0), 0));
    }
    while ranks.sum(arrivals.len() as u64)? > 0 {
        let mut frontier = Vec::new();
        for &(node, _, latency) in &arrivals {
            let Some(at) = graph.position(node) else { continue };
            let way = Way { hops, latency: Time(latency) };
            match &mut reached[at] {
                Some(known) => *known = way.min(*known),
                None => {
                    reached[at] = Some(way);
                    frontier.push((node, at));
                }
            }
        }
        let onwards = frontier
            .iter()
            .filter(|(node, _)| hops == 0 || forwards(topology, *node))
            .flat_map(|&(node, at)| {
                let Way { latency, .. } = reached[at].unwrap_or_default();
                let edges = (0..).map(Port).zip(graph.edges(node));
                edges.map(move |(port, edge)| {
                    (node, port, latency.or_never_after(graph.link(edge.link).lookahead(bytes)).0)
                })
            });
        arrivals = graph.post(ranks, onwards)?;
        hops += 1;
    }
    Ok(reached)
}

/// How many pairs of nodes a survey looks at.
pub const SAMPLES: u32 = 16;

/// Some of a list of pairs, spread evenly.
pub fn some_pairs(pairs: &[[NodeId; 2]]) -> impl Iterator<Item = [NodeId; 2]> {
    pairs.iter().copied().step_by(pairs.len().div_ceil(SAMPLES as usize).max(1))
}

/// Some links, spread evenly, each with the number of links that it stands for.
pub fn some_links(network: &Network) -> impl Iterator<Item = (LinkId, f64)> + use<> {
    const MOST: u64 = 499;
    let links = u64::from(network.topology().links());
    let count = links.min(MOST);
    (0..count).map(move |at| (LinkId((at * links / count) as u32), links as f64 / count as f64))
}

/// Means over some paths.
#[derive(Clone, Copy, Default)]
pub struct TypicalPath {
    pub hops: f64,
    pub latency_ps: f64,
}

/// Between these pairs, for packets of `bytes`.
pub fn typical_path(
    network: &Network,
    pairs: impl Iterator<Item = [NodeId; 2]>,
    bytes: u32,
) -> TypicalPath {
    const MOST_LINKS_TO_SEARCH: u32 = 200_000;
    let topology = network.topology();
    let can_search = topology.links() <= MOST_LINKS_TO_SEARCH;
    let graph = if can_search { Graph::new(network).ok() } else { None };
    let latency = |(link, weight)| network.link(link).lookahead(bytes).0 as f64 * weight;
    let each_hop_ps = some_links(network).map(latency).sum::<f64>() / f64::from(topology.links());

    let mut sum = TypicalPath::default();
    let mut count = 0_u32;
    for [from, to] in pairs {
        count += 1;
        let Some(graph) = &graph else {
            let hops = f64::from(topology.hops(from, to).unwrap_or(topology.nodes().ilog2() / 2));
            sum.hops += hops;
            sum.latency_ps += hops * each_hop_ps;
            continue;
        };
        if let Ok(ways) = reach(topology, graph, from, bytes, &mut Alone)
            && let Some(way) = ways[to.index()]
        {
            sum.hops += f64::from(way.hops);
            sum.latency_ps += way.latency.0 as f64;
        }
    }
    let count = f64::from(count.max(1));
    TypicalPath { hops: sum.hops / count, latency_ps: sum.latency_ps / count }
}
