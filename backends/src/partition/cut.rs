//! Which links a partition may cut, and the pieces that the others hold together.

use simbench_kernel::{Graph, Time};

/// How often the median delay may be halved to give the shortest link that is cut.
pub const HALVINGS: u32 = 3;

/// Which links may be cut. A link whose delay changes counts with its shortest.
///
/// The shortest link that is cut sets the window of a conservative engine. So all rules but the last
/// two spare a link without delay, and one shorter than an eighth of the median, even if that leaves
/// workers idle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cut {
    /// None, so that there is one piece.
    Nothing,
    /// Those at or above the median delay (Unison, section 4.2).
    FromMedian,
    /// The same among the links that have a delay. Where delays vary, the shorter half of the links
    /// often still joins most nodes; the bound is then lowered.
    FineGrained,
    /// All but the links that are far shorter than the median.
    AllButShort,
    /// As few of the longest links as leave several pieces for each part.
    Longest,
    /// The same, unless a piece would then be too large for balance. In that case any link.
    ForBalance,
    /// Any link, so that each node is a piece.
    Any,
}

/// Each node's piece. The pieces are numbered from 0.
pub struct Pieces {
    pub of_nodes: Vec<u32>,
}

impl Pieces {
    /// The pieces of a graph that is to have so many `parts`.
    pub fn new(graph: &Graph, cut: Cut, parts: usize) -> Self {
        match cut {
            Cut::Nothing => Self { of_nodes: vec![0; graph.node_count()] },
            Cut::FromMedian => Self::cut_from(graph, median(delays(graph))),
            Cut::FineGrained => Self::fine_grained(graph),
            Cut::AllButShort => Self::cut_from(graph, shortest_to_cut(graph)),
            Cut::Longest => Self::with_long_lookahead(graph, parts),
            Cut::ForBalance => {
                let pieces = Self::with_long_lookahead(graph, parts);
                let is_fine = pieces.none_exceeds_one_in(2 * parts, graph);
                if is_fine { pieces } else { Self::new(graph, Cut::Any, parts) }
            }
            Cut::Any => Self { of_nodes: (0..graph.node_count() as u32).collect() },
        }
    }

    /// Cuts the links whose delay is at least `bound`, and is not 0.
    fn cut_from(graph: &Graph, bound: Time) -> Self {
        Self { of_nodes: graph.components(|link| link.least_delay < bound.max(Time(1))) }
    }

    fn fine_grained(graph: &Graph) -> Self {
        const FEWEST_PIECES: usize = 32;
        let mut bound = median_above_zero(graph);
        let mut pieces = Self::cut_from(graph, bound);
        for _ in 0..HALVINGS {
            let is_finest = pieces.count() == graph.node_count();
            if is_finest || pieces.none_exceeds_one_in(FEWEST_PIECES, graph) {
                break;
            }
            bound.0 /= 2;
            pieces = Self::cut_from(graph, bound);
        }
        pieces
    }

    fn with_long_lookahead(graph: &Graph, parts: usize) -> Self {
        const PIECES_A_PART: usize = 4;
        let longest = delays(graph).max().unwrap_or(Time::ZERO);
        let shortest = shortest_to_cut(graph);
        let bounds: Vec<Time> = (0..u64::BITS)
            .map(|halvings| Time(longest.0 >> halvings))
            .take_while(|&bound| bound > shortest)
            .collect();
        let is_too_coarse = |&bound: &Time| {
            !Self::cut_from(graph, bound).none_exceeds_one_in(PIECES_A_PART * parts, graph)
        };
        let first_fine = bounds.get(bounds.partition_point(is_too_coarse));
        Self::cut_from(graph, first_fine.copied().unwrap_or(shortest))
    }

    pub fn count(&self) -> usize {
        self.of_nodes.iter().max().map_or(0, |&last| last as usize + 1)
    }

    /// A guess at each piece's load: its nodes and their ports.
    pub fn weights(&self, graph: &Graph) -> Vec<u64> {
        let mut weights = vec![0; self.count()];
        for (node, &piece) in graph.nodes().zip(&self.of_nodes) {
            weights[piece as usize] += 1 + graph.edges(node).len() as u64;
        }
        weights
    }

    /// The number of nodes in each piece.
    pub fn sizes(&self) -> Vec<u64> {
        let mut sizes = vec![0; self.count()];
        for &piece in &self.of_nodes {
            sizes[piece as usize] += 1;
        }
        sizes
    }

    /// Whether no piece has more than one in so many `shares` of all weight.
    fn none_exceeds_one_in(&self, shares: usize, graph: &Graph) -> bool {
        let weights = self.weights(graph);
        let total: u64 = weights.iter().sum();
        weights.iter().all(|weight| weight * shares as u64 <= total)
    }

    /// Gives each piece a new number. Those that get the same become one.
    pub fn renumber(&mut self, numbers: &[u32]) {
        for piece in &mut self.of_nodes {
            *piece = numbers[*piece as usize];
        }
    }
}

fn delays(graph: &Graph) -> impl Iterator<Item = Time> {
    graph.links().map(|link| link.least_delay)
}

fn shortest_to_cut(graph: &Graph) -> Time {
    Time(median_above_zero(graph).0 >> HALVINGS)
}

fn median_above_zero(graph: &Graph) -> Time {
    median(delays(graph).filter(|&delay| delay > Time::ZERO))
}

/// The upper median, so that at least half of the links are at or above it.
fn median(delays: impl Iterator<Item = Time>) -> Time {
    let mut delays: Vec<Time> = delays.collect();
    let middle = delays.len() / 2;
    if delays.is_empty() {
        return Time::ZERO;
    }
    let (_, median, _) = delays.select_nth_unstable(middle);
    *median
}
