//! The pieces that short links hold together, and their loads.

use simbench_kernel::{Graph, Time};

/// How often the median may be halved.
pub const HALVINGS: u32 = 3;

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

pub fn count(labels: &[u32]) -> usize {
    labels.iter().max().map_or(0, |&last| last as usize + 1)
}

/// The pieces that no partitioner cuts.
pub fn indivisible_pieces(graph: &Graph) -> Vec<u32> {
    cut_from(graph, Time(median_above_zero(graph).0 >> HALVINGS))
}

pub fn cut_from(graph: &Graph, bound: Time) -> Vec<u32> {
    graph.components(|link| link.least_delay < bound.max(Time(1)))
}

pub fn median_above_zero(graph: &Graph) -> Time {
    median(graph.links().map(|link| link.least_delay).filter(|&delay| delay > Time::ZERO))
}

/// The upper median, so that at least half of the links are at or above it.
pub fn median(delays: impl Iterator<Item = Time>) -> Time {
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
