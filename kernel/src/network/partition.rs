//! Which nodes belong to which LP.

use std::collections::BTreeMap;

use crate::{Graph, LinkId, NodeId, Port, Ranks, Result};

/// Where a node is: its LP, and its place among that LP's members.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Seat {
    /// The LP.
    pub lp: u32,
    /// The place there, from 0.
    pub member: u32,
}

/// Tells where each node is.
pub type SeatOf<'a> = &'a dyn Fn(NodeId) -> Seat;

/// A division of a graph's nodes into LPs.
#[derive(Clone, Debug)]
pub struct Partition {
    seats: Vec<Seat>,
    /// Where each LP's members start, and one more entry for the end.
    starts: Vec<u32>,
    members: Vec<NodeId>,
    /// For one rank's share: the nodes that `seats` is of, which are its own and their neighbours,
    known: Option<Vec<NodeId>>,
    /// and the number of its first LP.
    first: usize,
}

impl Partition {
    /// Puts node `i` into LP `labels[i]`. There are LPs up to the highest label; any may be empty.
    pub fn new(labels: &[u32]) -> Self {
        let lps = labels.iter().max().map_or(0, |&highest| highest as usize + 1);
        let mut sizes = vec![0; lps];
        let mut seats = Vec::with_capacity(labels.len());
        for &lp in labels {
            seats.push(Seat { lp, member: sizes[lp as usize] });
            sizes[lp as usize] += 1;
        }
        let mut starts = vec![0; lps + 1];
        for (lp, size) in sizes.iter().enumerate() {
            starts[lp + 1] = starts[lp] + size;
        }
        let mut members = vec![NodeId(0); labels.len()];
        for (node, seat) in (0..).zip(&seats) {
            members[(starts[seat.lp as usize] + seat.member) as usize] = NodeId(node);
        }
        Self { seats, starts, members, known: None, first: 0 }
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
        let local = Self::new(labels);
        let nodes: Vec<NodeId> = graph.nodes().collect();
        let mut seats = BTreeMap::new();
        let mut to_ghosts = Vec::new();
        for (&node, local_seat) in nodes.iter().zip(local.seats) {
            let seat = Seat { lp: first as u32 + local_seat.lp, ..local_seat };
            seats.insert(node, seat);
            for (port, edge) in (0..).map(Port).zip(graph.edges(node)) {
                if graph.position(edge.peer).is_none() {
                    to_ghosts.push((node, port, u64::from(seat.lp) << 32 | u64::from(seat.member)));
                }
            }
        }
        for (node, port, packed) in graph.post(ranks, to_ghosts.into_iter())? {
            let ghost = graph.edges(node)[port.index()].peer;
            seats.insert(ghost, Seat { lp: (packed >> 32) as u32, member: packed as u32 });
        }
        Ok(Self {
            known: Some(seats.keys().copied().collect()),
            seats: seats.into_values().collect(),
            starts: local.starts,
            members: local.members.iter().map(|place| nodes[place.index()]).collect(),
            first,
        })
    }

    /// Where a node is.
    pub fn seat(&self, node: NodeId) -> Seat {
        match &self.known {
            Some(known) => self.seats[known.partition_point(|&other| other < node)],
            None => self.seats[node.index()],
        }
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
        self.seat(node).lp as usize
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
