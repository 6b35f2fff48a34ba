//! A network held in memory, as adjacency arrays.

use rayon::prelude::*;

use crate::{Error, Link, LinkChange, LinkId, Network, NodeId, Port, Ranks, Result};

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
///
/// A workload is always given the whole network, unless it has agreed to run on one rank's share.
#[derive(Debug)]
pub struct Graph {
    links: Vec<Link>,
    /// Where each node's edges start, and one more entry for the end.
    starts: Vec<usize>,
    edges: Vec<Edge>,
    share: Option<Share>,
}

/// Which part of the network a graph has.
#[derive(Debug)]
struct Share {
    /// In order, as are their links.
    nodes: Vec<NodeId>,
    links: Vec<LinkId>,
    /// For each edge, the rank that has its far end.
    owners: Vec<u32>,
}

impl Graph {
    /// Generates the whole network.
    pub fn new(network: &Network) -> Result<Self> {
        let numbers = (0..network.topology().links()).into_par_iter().with_min_len(1 << 14);
        Self::join(network, numbers.map(|link| network.link(LinkId(link))).collect(), None)
    }

    /// Generates one rank's `nodes`, with all of their `links`; both are in order. Every rank must
    /// call this. `owner` is asked for the rank of each neighbour.
    #[doc(hidden)]
    pub fn of_share(
        network: &Network,
        nodes: Vec<NodeId>,
        links: Vec<LinkId>,
        owner: impl Fn(NodeId) -> usize,
        ranks: &mut dyn Ranks,
    ) -> Result<Self> {
        let generated = links.iter().map(|&link| network.link(link)).collect();
        let mut graph =
            Self::join(network, generated, Some(Share { nodes, links, owners: Vec::new() }))?;
        let owners: Vec<u32> = graph.edges.iter().map(|edge| owner(edge.peer) as u32).collect();
        // Only its owner knows a node's ports, so the two ends of each cut link tell each other.
        let own_ports = graph.nodes().flat_map(|node| (0..).zip(graph.edges(node))).zip(&owners);
        let cut = own_ports.filter(|((_, edge), _)| graph.position(edge.peer).is_none());
        let told =
            cut.map(|((port, edge), &rank)| (rank as usize, [edge.peer.0, edge.link.0, port]));
        for [node, link, port] in ranks.scatter(told)? {
            let at =
                graph.first_edge(NodeId(node)) + graph.port(NodeId(node), LinkId(link)).index();
            graph.edges[at].peer_port = Port(port);
        }
        graph.share = graph.share.map(|share| Share { owners, ..share });
        Ok(graph)
    }

    fn join(network: &Network, links: Vec<Link>, share: Option<Share>) -> Result<Self> {
        let nodes = share.as_ref().map(|share| share.nodes.len());
        let topology = network.topology();
        let nodes = nodes.unwrap_or(topology.nodes() as usize);
        let mut graph = Self { links, starts: vec![0; nodes + 1], edges: Vec::new(), share };
        for change in network.changes() {
            if change.link.0 >= topology.links() {
                return Err(Error::failure(format!(
                    "link {} changes, but does not exist",
                    change.link.0
                )));
            }
            if let (LinkChange::Delay(delay), Some(at)) =
                (change.what, graph.link_position(change.link))
            {
                graph.links[at].least_delay = graph.links[at].least_delay.min(delay);
            }
        }

        let mut degrees = vec![0_u32; nodes];
        for (id, &Link { ends: ends @ [a, b], .. }) in graph.numbered_links() {
            if a == b || a.0.max(b.0) >= topology.nodes() {
                let link = id.0;
                let count = topology.nodes();
                return Err(Error::failure(format!(
                    "the model's link {link} joins nodes {} and {} of {count}",
                    a.0, b.0
                )));
            }
            for at in ends.iter().filter_map(|&end| graph.position(end)) {
                degrees[at] += 1;
            }
        }
        for (node, degree) in degrees.iter_mut().enumerate() {
            graph.starts[node + 1] = graph.starts[node] + std::mem::take(degree) as usize;
        }

        let unset = Edge { link: LinkId(0), peer: NodeId(0), peer_port: Port(0) };
        let mut edges = vec![unset; graph.starts[nodes]];
        for (link, &Link { ends, .. }) in graph.numbered_links() {
            let places = ends.map(|node| graph.position(node));
            let ports = places.map(|at| Port(at.map_or(0, |at| degrees[at])));
            for (near, far) in [(0, 1), (1, 0)] {
                let Some(at) = places[near] else { continue };
                edges[graph.starts[at] + ports[near].index()] =
                    Edge { link, peer: ends[far], peer_port: ports[far] };
                degrees[at] += 1;
            }
        }
        Ok(Self { edges, ..graph })
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The nodes, in order.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + Clone {
        (0..self.node_count())
            .map(|at| self.share.as_ref().map_or(NodeId(at as u32), |share| share.nodes[at]))
    }

    /// The links, in order.
    pub fn links(&self) -> impl ExactSizeIterator<Item = &Link> {
        self.links.iter()
    }

    /// The same, with their numbers.
    pub fn numbered_links(&self) -> impl Iterator<Item = (LinkId, &Link)> {
        let id = |at: usize| self.share.as_ref().map_or(LinkId(at as u32), |share| share.links[at]);
        self.links.iter().enumerate().map(move |(at, link)| (id(at), link))
    }

    /// One link.
    pub fn link(&self, link: LinkId) -> &Link {
        &self.links[self.link_position(link).expect("a link of this graph")]
    }

    /// A node's links, indexed by [`Port`].
    #[inline]
    pub fn edges(&self, node: NodeId) -> &[Edge] {
        let at = self.position(node).expect("a node of this graph");
        &self.edges[self.starts[at]..self.starts[at + 1]]
    }

    /// The port at which a link meets one of its nodes.
    pub fn port(&self, node: NodeId, link: LinkId) -> Port {
        Port(self.edges(node).partition_point(|edge| edge.link < link) as u32)
    }

    /// Labels each node with its connected component over the links that `joins` accepts.
    /// Components are numbered from 0, in the order of their first nodes.
    pub fn components(&self, joins: impl Fn(&Link) -> bool) -> Vec<u32> {
        const UNSEEN: u32 = u32::MAX;
        let mut labels = vec![UNSEEN; self.node_count()];
        let mut count = 0;
        let mut stack = Vec::new();
        for first in 0..self.node_count() {
            if labels[first] != UNSEEN {
                continue;
            }
            labels[first] = count;
            stack.push(first);
            while let Some(at) = stack.pop() {
                let edges = self.edges[self.starts[at]..self.starts[at + 1]].iter();
                for peer in edges
                    .filter(|edge| joins(self.link(edge.link)))
                    .filter_map(|edge| self.position(edge.peer))
                {
                    if labels[peer] == UNSEEN {
                        labels[peer] = count;
                        stack.push(peer);
                    }
                }
            }
            count += 1;
        }
        labels
    }

    pub(crate) fn link_position(&self, link: LinkId) -> Option<usize> {
        self.share
            .as_ref()
            .map_or(Some(link.0 as usize), |share| share.links.binary_search(&link).ok())
    }
}

/// For set-up that works on one rank's share as well as on the whole.
#[doc(hidden)]
impl Graph {
    pub fn is_share(&self) -> bool {
        self.share.is_some()
    }

    /// A node's place among [`nodes`](Self::nodes), unless another rank has it.
    #[inline]
    pub fn position(&self, node: NodeId) -> Option<usize> {
        let Some(Share { nodes, .. }) = &self.share else { return Some(node.index()) };
        // A share is nearly always a range.
        let guess = node.0.checked_sub(nodes.first()?.0)? as usize;
        if nodes.get(guess) == Some(&node) { Some(guess) } else { nodes.binary_search(&node).ok() }
    }

    /// The place of a node's first edge among those of all nodes.
    pub fn first_edge(&self, node: NodeId) -> usize {
        self.starts[self.position(node).expect("a node of this graph")]
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// The rank that has the far end of a port.
    pub fn owner(&self, node: NodeId, port: Port) -> usize {
        self.share
            .as_ref()
            .map_or(0, |share| share.owners[self.first_edge(node) + port.index()] as usize)
    }

    /// Sends values out of ports, on every rank at once. Returns those that arrive, with their ports.
    pub fn post(
        &self,
        ranks: &mut dyn Ranks,
        sent: impl Iterator<Item = (NodeId, Port, u64)>,
    ) -> Result<Vec<(NodeId, Port, u64)>> {
        let messages = sent.map(|(node, port, value)| {
            let Edge { peer, peer_port, .. } = self.edges(node)[port.index()];
            (self.owner(node, port), [peer.0, peer_port.0, value as u32, (value >> 32) as u32])
        });
        let open = |[node, port, low, high]: [u32; 4]| {
            (NodeId(node), Port(port), u64::from(high) << 32 | u64::from(low))
        };
        Ok(ranks.scatter(messages)?.into_iter().map(open).collect())
    }
}
