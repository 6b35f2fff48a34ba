//! Partitions, as a label for each node.
//!
//! The shortest link that is cut sets the window for everyone. So no partitioner here cuts a link
//! without delay, or one shorter than an eighth of the median, even if that leaves workers idle.
//! A link whose delay changes counts with its shortest.

mod by_metis;

use simbench_kernel::{Graph, Result, Time};

/// The most that `threaded-lp` asks METIS to place.
const MOST_PIECES: usize = 30_000;
/// How often the median may be halved.
pub const HALVINGS: u32 = 3;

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
    let of_pieces = by_metis::divide(graph, &labels, parts)?;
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
    let parts = homes(graph, labels, ranges)?;
    let mut order: Vec<usize> = (0..parts.len()).collect();
    order.sort_by_key(|&piece| parts[piece]);
    let mut numbers = vec![0; parts.len()];
    order.iter().zip(0..).for_each(|(&piece, number)| numbers[piece] = number);
    relabel(labels, &numbers);
    Ok((0..ranges as u32)
        .map(|range| order.partition_point(|&piece| parts[piece] < range) as u32)
        .collect())
}

/// The worker at which each piece is at home.
pub fn homes(graph: &Graph, labels: &[u32], workers: usize) -> Result<Vec<u32>> {
    match count(labels) {
        ..=MOST_PIECES => by_metis::divide(graph, labels, workers),
        pieces => Ok(blocks(&vec![1; pieces], workers)),
    }
}

/// Joins consecutive pieces into `parts` of about equal weight, if there are more than that.
pub fn blocks(weights: &[u64], parts: usize) -> Vec<u32> {
    let (total, parts) = (weights.iter().sum::<u64>(), parts.min(weights.len()));
    let (mut before, mut part) = (0, 0);
    let place = |(piece, weight): (usize, &u64)| {
        let due = u128::from(before + weight / 2) * parts as u128 / u128::from(total);
        let too_few_left = weights.len() - piece < parts - part;
        part += usize::from(piece > 0 && (due as usize > part || too_few_left));
        before += weight;
        part as u32
    };
    weights.iter().enumerate().map(place).collect()
}

pub fn relabel(labels: &mut [u32], new_labels: &[u32]) {
    labels.iter_mut().for_each(|label| *label = new_labels[*label as usize]);
}

/// A guess at each piece's load: its nodes and their ports.
pub fn weights(graph: &Graph, labels: &[u32]) -> Vec<u64> {
    let mut weights = vec![0; count(labels)];
    for (node, &label) in graph.nodes().zip(labels) {
        weights[label as usize] += 1 + graph.edges(node).len() as u64;
    }
    weights
}

fn count(labels: &[u32]) -> usize {
    labels.iter().max().map_or(0, |&last| last as usize + 1)
}

/// The pieces that no partitioner cuts.
pub fn indivisible_pieces(graph: &Graph) -> Vec<u32> {
    cut_from(graph, Time(median_above_zero(graph).0 >> HALVINGS))
}

fn cut_from(graph: &Graph, bound: Time) -> Vec<u32> {
    graph.components(|link| link.least_delay < bound.max(Time(1)))
}

fn median_above_zero(graph: &Graph) -> Time {
    median(graph.links().map(|link| link.least_delay).filter(|&delay| delay > Time::ZERO))
}

/// The upper median, so that at least half of the links are at or above it.
fn median(delays: impl Iterator<Item = Time>) -> Time {
    let mut delays: Vec<Time> = delays.collect();
    let middle = delays.len() / 2;
    if delays.is_empty() { Time::ZERO } else { *delays.select_nth_unstable(middle).1 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_are_even_and_none_is_empty() {
        assert_eq!(blocks(&[1; 6], 3), [0, 0, 1, 1, 2, 2]);
        assert_eq!(blocks(&[4, 1, 1, 1, 1], 2), [0, 1, 1, 1, 1]);
        assert_eq!(blocks(&[1, 1, 1, 100], 3), [0, 0, 1, 2]);
        assert_eq!(blocks(&[1, 1], 5), [0, 1]);
    }
}
