//! Which rank has which LPs, and which ranks are neighbours.

use std::collections::BTreeMap;
use std::ops::Range;

use simbench_kernel::{Graph, LinkId, Partition, Request};

use crate::partition;

/// A rank at the far end of some cut links.
pub struct Neighbour {
    pub rank: usize,
    /// Those links, in order.
    pub links: Vec<LinkId>,
}

/// The same on every rank. A node of another rank has no state here: it is a ghost, known only by
/// its address in the partition.
pub struct Layout {
    pub partition: Partition,
    /// Each rank's first LP, and one more entry for the end.
    first_lps: Vec<usize>,
    /// By rank, each in ascending order.
    neighbours: Vec<Vec<Neighbour>>,
    pub cut_links: u64,
}

impl Layout {
    /// `ranks` has each node's rank.
    pub fn new(graph: &Graph, ranks: &[u32], request: &Request) -> Self {
        let (mut cut_links, mut shared) = (0, vec![BTreeMap::<_, Vec<_>>::new(); request.workers]);
        for (id, link) in (0..).map(LinkId).zip(graph.links()) {
            let [a, b] = link.ends.map(|node| ranks[node.index()] as usize);
            if a != b {
                cut_links += 1;
                for (near, far) in [(a, b), (b, a)] {
                    shared[near].entry(far).or_default().push(id);
                }
            }
        }
        let listed = |by_rank: BTreeMap<usize, Vec<LinkId>>| {
            by_rank.into_iter().map(|(rank, links)| Neighbour { rank, links }).collect()
        };

        // An LP is a rank's whole share or, with threads, its part of a fine-grained piece.
        let pieces = match request.options.is_word(&super::THREADS) {
            true => vec![0; ranks.len()],
            false => partition::fine_grained(graph),
        };
        let keys = || ranks.iter().copied().zip(pieces.iter().copied());
        let mut lps: Vec<(u32, u32)> = keys().collect();
        lps.sort_unstable();
        lps.dedup();
        let labels: Vec<u32> =
            keys().map(|key| lps.partition_point(|&lp| lp < key) as u32).collect();
        let first_lp = |rank| lps.partition_point(|lp| (lp.0 as usize) < rank);
        Self {
            partition: Partition::new(&labels),
            first_lps: (0..=request.workers).map(first_lp).collect(),
            neighbours: shared.into_iter().map(listed).collect(),
            cut_links,
        }
    }

    pub fn lps_of(&self, rank: usize) -> Range<usize> {
        self.first_lps[rank]..self.first_lps[rank + 1]
    }

    pub fn rank_of(&self, lp: usize) -> usize {
        self.first_lps.partition_point(|&first| first <= lp) - 1
    }

    pub fn neighbours(&self, rank: usize) -> &[Neighbour] {
        &self.neighbours[rank]
    }

    /// All of the rank's cut links, in order.
    pub fn cut_links_of(&self, rank: usize) -> Vec<LinkId> {
        let mut links: Vec<_> =
            self.neighbours[rank].iter().flat_map(|n| n.links.iter().copied()).collect();
        links.sort_unstable();
        links
    }

    /// The mean number of neighbours of a rank.
    pub fn mean_neighbours(&self) -> f64 {
        self.neighbours.iter().map(Vec::len).sum::<usize>() as f64 / self.neighbours.len() as f64
    }
}
