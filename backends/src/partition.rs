//! The fine-grained partition of Unison (section 4.2): cut every link that is long enough, and
//! let each connected piece be an LP.

use simbench_kernel::{Graph, Time};

/// Cuts the links at or above the median delay, as in the paper, but never one without delay.
pub fn by_median(graph: &Graph) -> Vec<u32> {
    cut_from(graph, median(graph.links().map(|link| link.delay)))
}

/// As [`by_median`], among the links that have a delay. Where delays vary, the shorter half of
/// the links often still joins most nodes into one LP; the bound is then halved, up to three
/// times. It goes no lower, because the shortest link that is cut sets the window for all.
pub fn fine_grained(graph: &Graph) -> Vec<u32> {
    const LARGEST_SHARE: u64 = 32;
    let delays = graph.links().map(|link| link.delay).filter(|&delay| delay > Time::ZERO);
    let mut bound = median(delays);
    let mut labels = cut_from(graph, bound);
    for _ in 0..3 {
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

/// Joins consecutive pieces into `count` of about equal weight, if there are more than that.
pub fn merge(graph: &Graph, labels: &mut [u32], count: usize) {
    let weights = weights(graph, labels);
    if weights.len() <= count {
        return;
    }
    let total: u64 = weights.iter().sum();
    let (mut before, mut group) = (0, 0);
    let mut groups = Vec::with_capacity(weights.len());
    for (piece, weight) in weights.iter().enumerate() {
        let due = u128::from(before + weight / 2) * count as u128 / u128::from(total);
        let too_few_left = weights.len() - piece < count - group;
        group += usize::from(piece > 0 && (due as usize > group || too_few_left));
        groups.push(group as u32);
        before += weight;
    }
    labels.iter_mut().for_each(|label| *label = groups[*label as usize]);
}

fn cut_from(graph: &Graph, bound: Time) -> Vec<u32> {
    graph.components(|link| link.delay < bound.max(Time(1)))
}

/// The upper median, so that at least half of the links are at or above it.
fn median(delays: impl Iterator<Item = Time>) -> Time {
    let mut delays: Vec<Time> = delays.collect();
    let middle = delays.len() / 2;
    if delays.is_empty() { Time::ZERO } else { *delays.select_nth_unstable(middle).1 }
}

/// A guess at each piece's load: its nodes and their ports.
fn weights(graph: &Graph, labels: &[u32]) -> Vec<u64> {
    let mut weights = vec![0; labels.iter().max().map_or(0, |&last| last as usize + 1)];
    for (node, &label) in graph.nodes().zip(labels) {
        weights[label as usize] += 1 + graph.edges(node).len() as u64;
    }
    weights
}
