//! Which rank has which LPs, and which ranks are neighbours.

use std::collections::BTreeMap;
use std::ops::Range;

use simbench_kernel::{Graph, LinkId, Partition, Ranks, Request, Result};

use super::settings::THREADS;
use crate::partition;

/// A rank at the far end of some cut links.
pub struct Neighbour {
    pub rank: usize,
    /// Those links, in order.
    pub links: Vec<LinkId>,
}

/// A node of another rank has no state here: it is a ghost, known only by its address in the
/// partition. The layout of one rank's share knows no other rank's neighbours.
pub struct Layout {
    pub partition: Partition,
    /// Each rank's first LP, and one more entry for the end.
    first_lps: Vec<usize>,
    /// By rank, each in ascending order.
    neighbours: Vec<Vec<Neighbour>>,
}

impl Layout {
    /// `ranks` has each node's rank.
    pub fn new(graph: &Graph, ranks: &[u32], request: &Request) -> Self {
        let mut shared = vec![BTreeMap::<_, Vec<_>>::new(); request.workers];
        for (id, link) in graph.numbered_links() {
            let [a, b] = link.ends.map(|node| ranks[node.index()] as usize);
            if a != b {
                for (near, far) in [(a, b), (b, a)] {
                    shared[near].entry(far).or_default().push(id);
                }
            }
        }
        let pieces = pieces(graph, request);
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
        }
    }

    /// Every rank must call this, with its share.
    pub fn of_share(graph: &Graph, request: &Request, ranks: &mut dyn Ranks) -> Result<Self> {
        let (own, labels, mut first_lps) = (ranks.place().0, pieces(graph, request), vec![0]);
        for [lps, ..] in
            ranks.all_gather([labels.iter().max().map_or(0, |&last| u64::from(last) + 1), 0, 0])?
        {
            first_lps.push(first_lps[first_lps.len() - 1] + lps as usize);
        }
        let mut shared = vec![BTreeMap::<_, Vec<_>>::new(); request.workers];
        for (id, link) in graph.numbered_links() {
            if let [(near, Some(_)), (_, None)] | [(_, None), (near, Some(_))] =
                link.ends.map(|end| (end, graph.position(end)))
            {
                shared[own].entry(graph.owner(near, graph.port(near, id))).or_default().push(id);
            }
        }
        let partition = Partition::of_share(graph, &labels, first_lps[own], ranks)?;
        Ok(Self { partition, first_lps, neighbours: shared.into_iter().map(listed).collect() })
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
}

fn listed(by_rank: BTreeMap<usize, Vec<LinkId>>) -> Vec<Neighbour> {
    by_rank.into_iter().map(|(rank, links)| Neighbour { rank, links }).collect()
}

/// An LP is a rank's whole share or, with threads, its part of a fine-grained piece.
fn pieces(graph: &Graph, request: &Request) -> Vec<u32> {
    match request.options.is_word(&THREADS) {
        true => vec![0; graph.node_count()],
        false => partition::fine_grained(graph),
    }
}
