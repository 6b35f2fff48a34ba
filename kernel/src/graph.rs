//! A network held in memory, as adjacency arrays.

use rayon::prelude::*;

use crate::{Error, Link, LinkChange, LinkId, Network, NodeId, Port, Result};

/// A link as one of its nodes sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// The link.
    pub link: LinkId,
    /// The node at the far end.
    pub peer: NodeId,
    /// The link's port at the far end.
    pub peer_port: Port,
}

/// The nodes and links of a [`Network`], with each node's ports.
#[derive(Debug)]
pub struct Graph {
    links: Vec<Link>,
    /// Where each node's edges start, and one more entry for the end.
    starts: Vec<usize>,
    edges: Vec<Edge>,
}

impl Graph {
    /// Generates the whole network.
    pub fn new(network: &Network) -> Result<Self> {
        let (nodes, links) = (network.topology().nodes(), network.topology().links());
        let mut links: Vec<Link> = (0..links)
            .into_par_iter()
            .with_min_len(1 << 14)
            .map(|l| network.link(LinkId(l)))
            .collect();

        for change in network.changes() {
            let link = links.get_mut(change.link.0 as usize);
            let link = link.ok_or_else(|| {
                Error::failure(format!("link {} changes, but does not exist", change.link.0))
            })?;
            if let LinkChange::Delay(delay) = change.what {
                link.least_delay = link.least_delay.min(delay);
            }
        }

        let mut degrees = vec![0_u32; nodes as usize];
        for (number, &Link { ends: [a, b], .. }) in links.iter().enumerate() {
            if a == b || a.0.max(b.0) >= nodes {
                return Err(Error::failure(format!(
                    "the model's link {number} joins nodes {} and {} of {nodes}",
                    a.0, b.0
                )));
            }
            degrees[a.index()] += 1;
            degrees[b.index()] += 1;
        }
        let mut starts = vec![0; nodes as usize + 1];
        for (node, degree) in degrees.iter_mut().enumerate() {
            starts[node + 1] = starts[node] + std::mem::take(degree) as usize;
        }

        let unset = Edge { link: LinkId(0), peer: NodeId(0), peer_port: Port(0) };
        let mut edges = vec![unset; 2 * links.len()];
        for (link, &Link { ends, .. }) in (0..).map(LinkId).zip(&links) {
            let ports = ends.map(|node| Port(degrees[node.index()]));
            for (near, far) in [(0, 1), (1, 0)] {
                let node = ends[near].index();
                edges[starts[node] + ports[near].index()] =
                    Edge { link, peer: ends[far], peer_port: ports[far] };
                degrees[node] += 1;
            }
        }
        Ok(Self { links, starts, edges })
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The nodes, in order.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.node_count() as u32).map(NodeId)
    }

    /// The links, in order.
    pub fn links(&self) -> impl ExactSizeIterator<Item = &Link> {
        self.links.iter()
    }

    /// One link.
    pub fn link(&self, link: LinkId) -> &Link {
        &self.links[link.0 as usize]
    }

    /// A node's links, indexed by [`Port`].
    pub fn edges(&self, node: NodeId) -> &[Edge] {
        &self.edges[self.starts[node.index()]..self.starts[node.index() + 1]]
    }

    /// Labels each node with its connected component over the links that `joins` accepts.
    /// Components are numbered from 0, in the order of their first nodes.
    pub fn components(&self, joins: impl Fn(&Link) -> bool) -> Vec<u32> {
        const UNSEEN: u32 = u32::MAX;
        let mut labels = vec![UNSEEN; self.node_count()];
        let (mut count, mut stack) = (0, Vec::new());
        for first in self.nodes() {
            if labels[first.index()] != UNSEEN {
                continue;
            }
            labels[first.index()] = count;
            stack.push(first);
            while let Some(node) = stack.pop() {
                for edge in self.edges(node) {
                    if joins(self.link(edge.link)) && labels[edge.peer.index()] == UNSEEN {
                        labels[edge.peer.index()] = count;
                        stack.push(edge.peer);
                    }
                }
            }
            count += 1;
        }
        labels
    }
}
