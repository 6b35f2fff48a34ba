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
    /// The number of links to each neighbour.
    links: Vec<Idx>,
}

/// The part of each piece.
pub fn divide(graph: &Graph, pieces: &Pieces, parts: usize) -> Result<Vec<u32>> {
    let mut weights = pieces.weights(graph);
    // There is nothing to choose in these cases, and METIS fails on some of them.
    if parts == 1 || weights.len() < 2 * parts {
        return Ok(blocks(&weights, parts));
    }
    if Idx::try_from(weights.iter().sum::<u64>()).is_err() {
        let error = Error::input("the network is too large for METIS");
        return Err(error.help("use partition = block"));
    }
    let adjacency = Adjacency::new(graph, pieces);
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
    fn new(graph: &Graph, pieces: &Pieces) -> Self {
        let mut arcs: Vec<[u32; 2]> = graph
            .links()
            .map(|link| link.ends.map(|node| pieces.of_nodes[node.index()]))
            .filter(|[a, b]| a != b)
            .flat_map(|[a, b]| [[a, b], [b, a]])
            .collect();
        arcs.sort_unstable();
        let mut starts = vec![0; pieces.count() + 1];
        let mut neighbours = Vec::new();
        let mut links = Vec::new();
        for parallel in arcs.chunk_by(|one, other| one == other) {
            let [from, to] = parallel[0];
            starts[from as usize + 1] += 1;
            neighbours.push(to as Idx);
            links.push(parallel.len() as Idx);
        }
        for piece in 1..starts.len() {
            starts[piece] += starts[piece - 1];
        }
        Self { starts, neighbours, links }
    }
}
