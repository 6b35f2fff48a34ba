//! A partition by METIS.

use std::fmt::Display;

use metis::Idx;
use simbench_kernel::{Error, Graph, Result};

use super::blocks::blocks;
use super::cut::Pieces;

/// With fewer pieces than this for each part, the k-way method leaves parts empty.
const FEWEST_FOR_K_WAY: usize = 30;

/// The graph of pieces, in the form that METIS reads.
struct Adjacency {
    /// Where each piece's neighbours start, and one more entry for the end.
    starts: Vec<Idx>,
    neighbours: Vec<Idx>,
    /// The weight of the links to each neighbour.
    links: Vec<Idx>,
}

/// A link between two pieces, with what it would cost to cut it.
#[derive(Clone, Copy)]
pub struct WeightedLink {
    /// The pieces.
    pub ends: [u32; 2],
    /// At least 1.
    pub weight: u32,
}

/// The part of each piece.
pub fn divide(graph: &Graph, pieces: &Pieces, parts: usize) -> Result<Vec<u32>> {
    let links = graph.links().map(|link| WeightedLink {
        ends: link.ends.map(|node| pieces.of_nodes[node.index()]),
        weight: 1,
    });
    divide_weighted(pieces.weights(graph), links, parts)
}

/// The part of each of some pieces, which have these `weights`.
pub fn divide_weighted(
    mut weights: Vec<u64>,
    links: impl Iterator<Item = WeightedLink>,
    parts: usize,
) -> Result<Vec<u32>> {
    // There is nothing to choose in these cases, and METIS fails on some of them.
    if parts == 1 || weights.len() < 2 * parts {
        return Ok(blocks(&weights, parts));
    }
    if Idx::try_from(weights.iter().sum::<u64>()).is_err() {
        let error = Error::input("the network is too large for METIS");
        return Err(error.help("use partition = block"));
    }
    let adjacency = Adjacency::new(weights.len(), links);
    if adjacency.neighbours.is_empty() {
        return Ok(blocks(&weights, parts));
    }
    cap_at_a_whole_part(&mut weights, parts);
    let weights: Vec<Idx> = weights.into_iter().map(|weight| weight as Idx).collect();

    let problem = metis::Graph::new(1, parts as Idx, &adjacency.starts, &adjacency.neighbours);
    let problem = problem.map_err(failed)?.set_vwgt(&weights).set_adjwgt(&adjacency.links);
    let mut placed = vec![0; weights.len()];
    if weights.len() < FEWEST_FOR_K_WAY * parts {
        problem.part_recursive(&mut placed).map_err(failed)?;
    } else {
        problem.part_kway(&mut placed).map_err(failed)?;
    }
    Ok(placed.into_iter().map(|part| part as u32).collect())
}

fn failed(cause: impl Display) -> Error {
    Error::failure(format!("METIS failed: {cause}"))
}

/// METIS cannot place a piece that is heavier than a whole part.
fn cap_at_a_whole_part(weights: &mut [u64], parts: usize) {
    loop {
        let share = weights.iter().sum::<u64>().div_ceil(parts as u64);
        if weights.iter().all(|&weight| weight <= share) {
            return;
        }
        for weight in weights.iter_mut() {
            *weight = share.min(*weight);
        }
    }
}

impl Adjacency {
    fn new(pieces: usize, links: impl Iterator<Item = WeightedLink>) -> Self {
        let mut arcs = Vec::new();
        for link @ WeightedLink { ends: [a, b], .. } in links {
            if a != b {
                arcs.extend([link, WeightedLink { ends: [b, a], ..link }]);
            }
        }
        arcs.sort_unstable_by_key(|arc| arc.ends);
        let mut starts = vec![0; pieces + 1];
        let mut neighbours = Vec::new();
        let mut links = Vec::new();
        for parallel in arcs.chunk_by(|one, other| one.ends == other.ends) {
            let [from, to] = parallel[0].ends;
            starts[from as usize + 1] += 1;
            neighbours.push(to as Idx);
            links.push(parallel.iter().map(|arc| arc.weight as Idx).sum());
        }
        for piece in 1..starts.len() {
            starts[piece] += starts[piece - 1];
        }
        Self { starts, neighbours, links }
    }
}
