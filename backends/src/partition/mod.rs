//! Partitions, as a label for each node.
//!
//! The shortest link that is cut sets the window for everyone. So no partitioner here cuts a link
//! without delay, or one shorter than an eighth of the median, even if that leaves workers idle.
//! A link whose delay changes counts with its shortest.

mod multilevel;
mod pieces;

use simbench_kernel::{Graph, Result, Time};

pub use multilevel::divide_by;
pub use pieces::{HALVINGS, blocks, indivisible_pieces, relabel, weights};
use pieces::{count, cut_from, median, median_above_zero};

/// The most that `threaded-lp` asks METIS to place.
const MOST_PIECES: usize = 30_000;

/// Unison's rule (section 4.2): cut the links at or above the median delay, and let each
/// connected piece be an LP.
pub fn by_median(graph: &Graph) -> Vec<u32> {
    cut_from(graph, median(graph.links().map(|link| link.least_delay)))
}

/// As [`by_median`], among the links that have a delay. Where delays vary, the shorter half of
/// the links often still joins most nodes into one LP; the bound is then lowered.
pub fn fine_grained(graph: &Graph) -> Vec<u32> {
    const LARGEST_SHARE: u64 = 32;
    let mut bound = median_above_zero(graph);
    let mut labels = cut_from(graph, bound);
    for _ in 0..HALVINGS {
        let weights = weights(graph, &labels);
        let largest = weights.iter().copied().max().unwrap_or(0);
        if largest * LARGEST_SHARE <= weights.iter().sum() || weights.len() == graph.node_count() {
            break;
        }
        bound.0 /= 2;
        labels = cut_from(graph, bound);
    }
    labels
}

/// At most `parts` ranges of node numbers, of about equal length.
pub fn by_blocks(graph: &Graph, parts: usize) -> Vec<u32> {
    let mut labels = indivisible_pieces(graph);
    let mut sizes = vec![0; count(&labels)];
    labels.iter().for_each(|&label| sizes[label as usize] += 1);
    relabel(&mut labels, &blocks(&sizes, parts));
    labels
}

/// At most `parts` parts of about equal load, with few links between them.
pub fn by_metis(graph: &Graph, parts: usize) -> Result<Vec<u32>> {
    let mut labels = indivisible_pieces(graph);
    let of_pieces = multilevel::divide(graph, &labels, parts)?;
    relabel(&mut labels, &of_pieces);
    Ok(labels)
}

/// Numbers the pieces anew, so that they form `ranges` ranges of about equal load with few links
/// between them, and returns where each range starts. A network of very many pieces is left as it
/// is: its rounds are long, and METIS would be slow.
pub fn keep_neighbours_together(
    graph: &Graph,
    labels: &mut [u32],
    ranges: usize,
) -> Result<Vec<u32>> {
    if ranges == 1 || count(labels) > MOST_PIECES {
        return Ok(Vec::new());
    }
    let parts = owners(graph, labels, ranges)?;
    let mut order: Vec<usize> = (0..parts.len()).collect();
    order.sort_by_key(|&piece| parts[piece]);
    let mut numbers = vec![0; parts.len()];
    order.iter().zip(0..).for_each(|(&piece, number)| numbers[piece] = number);
    relabel(labels, &numbers);
    Ok((0..ranges as u32)
        .map(|range| order.partition_point(|&piece| parts[piece] < range) as u32)
        .collect())
}

/// The worker that owns each piece.
pub fn owners(graph: &Graph, labels: &[u32], workers: usize) -> Result<Vec<u32>> {
    match count(labels) {
        ..=MOST_PIECES => multilevel::divide(graph, labels, workers),
        pieces => Ok(blocks(&vec![1; pieces], workers)),
    }
}

/// The largest pieces of which each of the `parts` can still have several, so that only long links are cut.
pub fn with_long_lookahead(graph: &Graph, parts: usize) -> Vec<u32> {
    const PIECES_A_PART: u64 = 4;
    let longest = graph.links().map(|link| link.least_delay.0).max().unwrap_or(0);
    let least = median_above_zero(graph).0 >> HALVINGS;
    let bounds: Vec<u64> = (0..u64::BITS)
        .map(|halvings| longest >> halvings)
        .take_while(|&bound| bound > least)
        .collect();
    let has_large_piece = |&bound: &u64| {
        let weights = weights(graph, &cut_from(graph, Time(bound)));
        weights
            .iter()
            .max()
            .is_some_and(|largest| largest * PIECES_A_PART * parts as u64 > weights.iter().sum())
    };
    cut_from(graph, Time(*bounds.get(bounds.partition_point(has_large_piece)).unwrap_or(&least)))
}

/// Each node's part, of about equal load. It cuts long links where that will do, and otherwise any.
pub fn for_balance(graph: &Graph, parts: usize) -> Result<Vec<u32>> {
    let mut labels = with_long_lookahead(graph, parts);
    let weights = weights(graph, &labels);
    if weights.iter().max().is_some_and(|largest| 2 * largest * parts as u64 > weights.iter().sum())
    {
        labels = (0..graph.node_count() as u32).collect();
    }
    let of_pieces = owners(graph, &labels, parts)?;
    relabel(&mut labels, &of_pieces);
    Ok(labels)
}
