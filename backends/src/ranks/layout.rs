//! Which rank has which LPs, and which ranks are neighbours.

use std::collections::BTreeMap;
use std::ops::Range;

use simbench_kernel::{Graph, LinkId, Partition, Result};

use super::settings::Settings;
use crate::partition::{Cut, Plan};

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
    /// For the ranks that have any, each in ascending order.
    neighbours: BTreeMap<usize, Vec<Neighbour>>,
}

/// The links between two ranks, by the near one and the far one.
type CutLinks = BTreeMap<[usize; 2], Vec<LinkId>>;

impl Layout {
    /// `owners` has each node's rank, out of so many `ranks`.
    pub fn new(graph: &Graph, owners: &[u32], ranks: usize, settings: &Settings) -> Result<Self> {
        let mut cut = CutLinks::new();
        for (id, link) in graph.numbered_links() {
            let [a, b] = link.ends.map(|node| owners[node.index()] as usize);
            if a != b {
                cut.entry([a, b]).or_default().push(id);
                cut.entry([b, a]).or_default().push(id);
            }
        }
        // An LP is what one rank has of one piece, and the LPs are numbered rank by rank.
        let pieces = pieces(graph, settings)?;
        let keys = || owners.iter().zip(&pieces).map(|(&rank, &piece)| [rank, piece]);
        let mut lps: Vec<[u32; 2]> = keys().collect();
        lps.sort_unstable();
        lps.dedup();
        let labels: Vec<u32> =
            keys().map(|key| lps.partition_point(|&lp| lp < key) as u32).collect();
        let first_lp = |rank| lps.partition_point(|&[owner, _]| (owner as usize) < rank);
        Ok(Self {
            partition: Partition::new(&labels),
            first_lps: (0..=ranks).map(first_lp).collect(),
            neighbours: by_rank(cut),
        })
    }

    /// Every rank must call this, with its share.
    #[cfg(feature = "mpi")]
    pub fn of_share(
        graph: &Graph,
        settings: &Settings,
        ranks: &mut dyn simbench_kernel::Ranks,
    ) -> Result<Self> {
        let (own, _) = ranks.place();
        let labels = pieces(graph, settings)?;
        let own_lps = labels.iter().max().map_or(0, |&last| u64::from(last) + 1);
        let mut first_lps = vec![0];
        for [lps, ..] in ranks.all_gather([own_lps, 0, 0])? {
            first_lps.push(first_lps[first_lps.len() - 1] + lps as usize);
        }
        let mut cut = CutLinks::new();
        for (id, link) in graph.numbered_links() {
            let mut own_ends = link.ends.into_iter().filter(|&end| graph.position(end).is_some());
            if let (Some(near), None) = (own_ends.next(), own_ends.next()) {
                cut.entry([own, graph.owner(near, graph.port(near, id))]).or_default().push(id);
            }
        }
        let partition = Partition::of_share(graph, &labels, first_lps[own], ranks)?;
        Ok(Self { partition, first_lps, neighbours: by_rank(cut) })
    }

    pub fn lps_of(&self, rank: usize) -> Range<usize> {
        self.first_lps[rank]..self.first_lps[rank + 1]
    }

    pub fn rank_of(&self, lp: usize) -> usize {
        self.first_lps.partition_point(|&first| first <= lp) - 1
    }

    pub fn neighbours(&self, rank: usize) -> &[Neighbour] {
        self.neighbours.get(&rank).map_or(&[], Vec::as_slice)
    }

    /// All of the rank's cut links, in order.
    pub fn cut_links_of(&self, rank: usize) -> Vec<LinkId> {
        let of_each = self.neighbours(rank).iter().flat_map(|neighbour| &neighbour.links);
        let mut links: Vec<LinkId> = of_each.copied().collect();
        links.sort_unstable();
        links
    }
}

fn by_rank(cut: CutLinks) -> BTreeMap<usize, Vec<Neighbour>> {
    let mut neighbours: BTreeMap<usize, Vec<Neighbour>> = BTreeMap::new();
    for ([near, rank], links) in cut {
        neighbours.entry(near).or_default().push(Neighbour { rank, links });
    }
    neighbours
}

/// Each node's piece. Only a rank with threads has more than one LP.
fn pieces(graph: &Graph, settings: &Settings) -> Result<Vec<u32>> {
    let cut = if settings.threads.is_some() { Cut::FineGrained } else { Cut::Nothing };
    Ok(Plan::new(1, cut).divide(graph)?.pieces_of_nodes().to_vec())
}
