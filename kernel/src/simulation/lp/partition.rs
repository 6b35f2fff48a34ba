//! Which nodes belong to which LP.

use crate::{Graph, LinkId, NodeId, Port, Ranks, Result};

/// A division of a graph's nodes into LPs.
#[derive(Clone, Debug)]
pub struct Partition {
    /// Each node's LP, and its place among that LP's members.
    places: Vec<(u32, u32)>,
    /// Where each LP's members start, and one more entry for the end.
    starts: Vec<u32>,
    members: Vec<NodeId>,
    /// For one rank's share: the nodes that `places` is of, which are its own and their neighbours,
    known: Option<Vec<NodeId>>,
    /// and the number of its first LP.
    first: usize,
}

impl Partition {
    /// Puts node `i` into LP `labels[i]`. There are LPs up to the highest label; any may be empty.
    pub fn new(labels: &[u32]) -> Self {
        let lps = labels.iter().max().map_or(0, |&highest| highest as usize + 1);
        let mut sizes = vec![0; lps];
        let place = |&lp: &u32| {
            sizes[lp as usize] += 1;
            (lp, sizes[lp as usize] - 1)
        };
        let places: Vec<(u32, u32)> = labels.iter().map(place).collect();
        let mut starts = vec![0; lps + 1];
        for (lp, size) in sizes.iter().enumerate() {
            starts[lp + 1] = starts[lp] + size;
        }
        let mut members = vec![NodeId(0); labels.len()];
        for (node, &(lp, member)) in (0..).zip(&places) {
            members[(starts[lp as usize] + member) as usize] = NodeId(node);
        }
        Self { places, starts, members, known: None, first: 0 }
    }

    /// Puts the share's node `i` into LP `first + labels[i]`. Every rank must call this, to learn
    /// where its ghosts are.
    #[doc(hidden)]
    pub fn of_share(
        graph: &Graph,
        labels: &[u32],
        first: usize,
        ranks: &mut dyn Ranks,
    ) -> Result<Self> {
        let Self { places, starts, members, .. } = Self::new(labels);
        let nodes: Vec<NodeId> = graph.nodes().collect();
        let own = nodes
            .iter()
            .zip(places)
            .map(|(&node, (lp, member))| (node, (first as u32 + lp, member)));
        let mut all: Vec<_> = own.collect();
        let told = all.iter().flat_map(|&(node, (lp, member))| {
            let ghosts = (0..)
                .map(Port)
                .zip(graph.edges(node))
                .filter(|(_, edge)| graph.position(edge.peer).is_none());
            ghosts.map(move |(port, _)| (node, port, u64::from(lp) << 32 | u64::from(member)))
        });
        for (node, port, place) in graph.post(ranks, told)? {
            all.push((graph.edges(node)[port.index()].peer, ((place >> 32) as u32, place as u32)));
        }
        all.sort_unstable();
        all.dedup();
        let ((known, places), members) =
            (all.into_iter().unzip(), members.iter().map(|at| nodes[at.index()]).collect());
        Ok(Self { places, starts, members, known: Some(known), first })
    }

    /// A node's LP, and its place among that LP's members.
    #[doc(hidden)]
    pub fn place(&self, node: NodeId) -> [u32; 2] {
        let at = self
            .known
            .as_ref()
            .map_or(node.index(), |known| known.partition_point(|&other| other < node));
        self.places[at].into()
    }

    /// One LP with every node.
    pub fn single(graph: &Graph) -> Self {
        Self::new(&vec![0; graph.node_count()])
    }

    /// The number of LPs.
    pub fn lps(&self) -> usize {
        self.starts.len() - 1
    }

    /// The LP of a node.
    pub fn lp(&self, node: NodeId) -> usize {
        self.place(node)[0] as usize
    }

    /// The nodes of an LP, in order.
    pub fn members(&self, lp: usize) -> &[NodeId] {
        let lp = lp - self.first;
        &self.members[self.starts[lp] as usize..self.starts[lp + 1] as usize]
    }

    /// The links that join two LPs, in order.
    pub fn cut_links(&self, graph: &Graph) -> Vec<LinkId> {
        let links = graph.numbered_links();
        links
            .filter(|(_, link)| self.lp(link.ends[0]) != self.lp(link.ends[1]))
            .map(|(id, _)| id)
            .collect()
    }
}
