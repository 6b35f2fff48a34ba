//! A network in a few numbers.

use simbench_kernel::{Graph, NodeId, Topology};

use crate::base::Row;

pub const UNREACHED: u32 = u32::MAX;

pub fn describe_network(topology: &dyn Topology, graph: &Graph, row: &mut Row) {
    row.set("nodes", u64::from(topology.nodes()));
    row.set("hosts", graph.nodes().filter(|&node| topology.is_host(node)).count() as u64);
    row.set("links", u64::from(topology.links()));

    let labels = graph.components(|_| true);
    let mut sizes = Vec::<u64>::new();
    for &label in &labels {
        sizes.resize(sizes.len().max(label as usize + 1), 0);
        sizes[label as usize] += 1;
    }
    row.set("components", sizes.len() as u64);
    row.set("largest_component", sizes.iter().copied().max());
    let degrees = || graph.nodes().map(|node| graph.edges(node).len() as u64);
    row.set("degree_min", degrees().min());
    row.set("degree_mean", 2.0 * graph.links().len() as f64 / graph.node_count() as f64);
    row.set("degree_max", degrees().max());
    let in_largest =
        graph.nodes().min_by_key(|node| std::cmp::Reverse(sizes[labels[node.index()] as usize]));
    row.set("diameter_estimate", in_largest.map(|start| u64::from(diameter(graph, start))));
    let delays = || graph.links().map(|link| link.delay.0);
    row.set("delay_min_s", delays().min().map(|ps| ps as f64 / 1e12));
    row.set("delay_max_s", delays().max().map(|ps| ps as f64 / 1e12));
    let rates = || graph.links().map(|link| link.bandwidth.bps());
    row.set("bandwidth_min_bps", rates().min());
    row.set("bandwidth_max_bps", rates().max());
}

/// The hops to every node, and the farthest one.
pub fn hops_from(graph: &Graph, start: NodeId) -> (Vec<u32>, NodeId) {
    let mut hops = vec![UNREACHED; graph.node_count()];
    let mut queue = vec![start];
    let mut expanded = 0;
    hops[start.index()] = 0;
    while let Some(&node) = queue.get(expanded) {
        for edge in graph.edges(node) {
            if hops[edge.peer.index()] == UNREACHED {
                hops[edge.peer.index()] = hops[node.index()] + 1;
                queue.push(edge.peer);
            }
        }
        expanded += 1;
    }
    (hops, queue[expanded - 1])
}

/// A lower bound in hops, and at least half the truth: each search starts where the last ended.
fn diameter(graph: &Graph, mut start: NodeId) -> u32 {
    let searches = if graph.node_count() > 100_000 { 2 } else { 6 };
    let mut longest = 0;
    for _ in 0..searches {
        let (hops, farthest) = hops_from(graph, start);
        longest = longest.max(hops[farthest.index()]);
        start = farthest;
    }
    longest
}
