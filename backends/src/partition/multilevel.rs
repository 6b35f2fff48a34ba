//! A partition by METIS.

use metis::Idx;
use simbench_kernel::{Error, Graph, Result};

use super::pieces::{blocks, weights};

/// A part for each of the pieces that `labels` make of the graph.
pub fn divide(graph: &Graph, labels: &[u32], parts: usize) -> Result<Vec<u32>> {
    divide_by(graph, labels, weights(graph, labels), parts)
}

/// The same, for pieces whose loads are known. None may be 0.
pub fn divide_by(
    graph: &Graph,
    labels: &[u32],
    mut weights: Vec<u64>,
    parts: usize,
) -> Result<Vec<u32>> {
    let total: u64 = weights.iter().sum();
    if Idx::try_from(total).is_err() {
        return Err(
            Error::input("the network is too large for METIS").help("use partition = block")
        );
    }
    let mut arcs: Vec<(u32, u32)> = (graph.links())
        .map(|link| link.ends.map(|node| labels[node.index()]))
        .filter(|[a, b]| a != b)
        .flat_map(|[a, b]| [(a, b), (b, a)])
        .collect();
    // There is nothing to choose in these cases, and METIS fails on some of them.
    if parts == 1 || weights.len() < 2 * parts || arcs.is_empty() {
        return Ok(blocks(&weights, parts));
    }
    // Nor can it place a piece that is heavier than a whole part.
    while let share = weights.iter().sum::<u64>().div_ceil(parts as u64)
        && weights.iter().any(|&weight| weight > share)
    {
        weights.iter_mut().for_each(|weight| *weight = share.min(*weight));
    }

    arcs.sort_unstable();
    let (mut starts, mut peers, mut links) = (vec![0; weights.len() + 1], Vec::new(), Vec::new());
    for parallel in arcs.chunk_by(|one, other| one == other) {
        starts[parallel[0].0 as usize + 1] += 1;
        peers.push(parallel[0].1 as Idx);
        links.push(parallel.len() as Idx);
    }
    (1..starts.len()).for_each(|piece| starts[piece] += starts[piece - 1]);
    let weights: Vec<Idx> = weights.into_iter().map(|weight| weight as Idx).collect();

    let failed = |cause: &dyn std::fmt::Display| Error::failure(format!("METIS failed: {cause}"));
    let pieces = metis::Graph::new(1, parts as Idx, &starts, &peers).map_err(|e| failed(&e))?;
    let pieces = pieces.set_vwgt(&weights).set_adjwgt(&links);
    let mut placed = vec![0; weights.len()];
    // On a small graph the k-way method leaves parts empty.
    let divided = match weights.len() < 30 * parts {
        true => pieces.part_recursive(&mut placed),
        false => pieces.part_kway(&mut placed),
    };
    divided.map_err(|e| failed(&e))?;
    Ok(placed.into_iter().map(|part| part as u32).collect())
}
