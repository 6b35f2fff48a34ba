//! Which nodes belong to which LP.

use super::Address;
use crate::{Edge, Graph, LinkId, NodeId};

/// A division of a graph's nodes into LPs.
#[derive(Clone, Debug)]
pub struct Partition {
    /// Each node's LP, and its place among that LP's members.
    places: Vec<(u32, u32)>,
    /// Where each LP's members start, and one more entry for the end.
    starts: Vec<u32>,
    members: Vec<NodeId>,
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
        Self { places, starts, members }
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
        self.places[node.index()].0 as usize
    }

    /// The nodes of an LP, in order.
    pub fn members(&self, lp: usize) -> &[NodeId] {
        &self.members[self.starts[lp] as usize..self.starts[lp + 1] as usize]
    }

    /// The links that join two LPs, in order.
    pub fn cut_links(&self, graph: &Graph) -> Vec<LinkId> {
        let links = (0..).map(LinkId).zip(graph.links());
        links
            .filter(|(_, link)| self.lp(link.ends[0]) != self.lp(link.ends[1]))
            .map(|(id, _)| id)
            .collect()
    }

    pub(super) fn far_end(&self, edge: &Edge) -> Address {
        let (lp, member) = self.places[edge.peer.index()];
        Address { lp, member, port: edge.peer_port }
    }
}
