//! Shortest paths across ranks, by Δ-stepping (Meyer and Sanders).
//!
//! Routes count hops, so every link weighs 1, and Δ is 1: a bucket is the nodes at one distance, and
//! one round of relaxations settles it. Up to 64 searches go together, as the bits of a word. A rank
//! keeps no distances, only which of its own ports lead closer to each destination.

use simbench_kernel::{Graph, NodeId, Port, Ranks, Result, Topology};

use crate::survey;

pub const BATCH: u32 = u64::BITS;

/// For each edge of the graph, a bit for each of `destinations` to which it is a first step of a
/// shortest path. Every rank must call this with the same destinations.
pub fn closer_edges(
    topology: &dyn Topology,
    graph: &Graph,
    destinations: impl Iterator<Item = NodeId>,
    ranks: &mut dyn Ranks,
) -> Result<Vec<u64>> {
    let mut closer = vec![0; graph.edge_count()];
    let mut settled = vec![0_u64; graph.node_count()];
    let mut bucket = settled.clone();
    let mut members = Vec::new();
    let mut requests: Vec<(NodeId, Option<Port>, u64)> =
        (0..BATCH).zip(destinations).map(|(bit, node)| (node, None, 1 << bit)).collect();
    for distance in 0.. {
        for (node, port, searches) in requests {
            let Some(at) = graph.position(node) else { continue };
            let new = searches & !settled[at];
            if let Some(port) = port {
                closer[graph.first_edge(node) + port.index()] |= new;
            }
            if new != 0 && bucket[at] == 0 {
                members.push((node, at));
            }
            bucket[at] |= new;
        }
        if ranks.sum(members.len() as u64)? == 0 {
            break;
        }
        let relaxations = members.drain(..).flat_map(|(node, at)| {
            let searches = std::mem::take(&mut bucket[at]);
            settled[at] |= searches;
            let ports = if distance == 0 || survey::forwards(topology, node) {
                graph.edges(node).len()
            } else {
                0
            };
            (0..ports as u32).map(move |port| (node, Port(port), searches))
        });
        let arrived = graph.post(ranks, relaxations)?;
        requests = arrived
            .into_iter()
            .map(|(node, port, searches)| (node, Some(port), searches))
            .collect();
    }
    Ok(closer)
}

/// The node's ports that have this bit.
pub fn ports<'a>(
    graph: &Graph,
    closer: &'a [u64],
    node: NodeId,
    bit: u32,
) -> impl Iterator<Item = Port> + Clone + use<'a> {
    let own = &closer[graph.first_edge(node)..][..graph.edges(node).len()];
    (0..).map(Port).zip(own).filter(move |(_, bits)| *bits >> bit & 1 == 1).map(|(port, _)| port)
}
