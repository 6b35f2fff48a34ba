//! The groups of nodes that short links hold together, for every meaning of short.
//!
//! Joining nodes along the links in the order of their lookaheads, as Kruskal's algorithm does, makes
//! ever larger clusters. The nodes are put in an order in which each such cluster is a range.

use std::ops::Range;

use simbench_kernel::{Link, NodeId, Simulation, Time};

const NONE: u32 = u32::MAX;

/// The cluster that one link makes of two smaller ones.
struct Join {
    lookahead: Time,
    /// The first node of the earlier of the two, and the last of the later.
    first: NodeId,
    last: NodeId,
}

/// A choice of the links that may be cut.
#[derive(Clone, Copy)]
pub struct Level {
    /// The shortest of them.
    pub lookahead: Time,
    /// The pieces that the others hold together, and the load of the heaviest.
    pub pieces: usize,
    pub heaviest: u64,
}

pub struct Clusters {
    pub order: Vec<NodeId>,
    /// Each node's place in that order.
    places: Vec<u32>,
    /// By node: the lookahead of the link that joined its cluster to that of the next in the order.
    gaps: Vec<Time>,
    /// By rising lookahead.
    joins: Vec<Join>,
}

/// Clusters as they grow: a forest for finding them, and a list of each one's nodes.
struct Growing {
    parents: Vec<u32>,
    /// A root is the first of its cluster's list.
    last: Vec<u32>,
    next: Vec<u32>,
}

impl Growing {
    fn root(&mut self, NodeId(mut node): NodeId) -> usize {
        while self.parents[node as usize] != node {
            let grandparent = self.parents[self.parents[node as usize] as usize];
            self.parents[node as usize] = grandparent;
            node = grandparent;
        }
        node as usize
    }
}

impl Clusters {
    pub fn new(simulation: &Simulation) -> Self {
        let graph = simulation.graph();
        let with_lookahead = |(id, link): (_, &Link)| (simulation.least_lookahead(id), link.ends);
        let mut links: Vec<(Time, [NodeId; 2])> =
            graph.numbered_links().map(with_lookahead).collect();
        links.sort_by_key(|&(lookahead, _)| lookahead);

        let nodes: Vec<u32> = graph.nodes().map(|node| node.0).collect();
        let next = vec![NONE; nodes.len()];
        let mut growing = Growing { parents: nodes.clone(), last: nodes, next };
        let mut gaps = vec![Time::NEVER; graph.node_count()];
        let mut joins = Vec::new();
        for (lookahead, ends) in links {
            let [a, b] = ends.map(|node| growing.root(node));
            if a != b {
                let end_of_first = growing.last[a] as usize;
                growing.next[end_of_first] = b as u32;
                gaps[end_of_first] = lookahead;
                growing.last[a] = growing.last[b];
                growing.parents[b] = a as u32;
                joins.push(Join {
                    lookahead,
                    first: NodeId(a as u32),
                    last: NodeId(growing.last[a]),
                });
            }
        }

        let mut order = Vec::with_capacity(graph.node_count());
        let mut places = vec![0; graph.node_count()];
        for root in graph.nodes().filter(|node| growing.parents[node.index()] == node.0) {
            let mut node = root.0;
            while node != NONE {
                places[node as usize] = order.len() as u32;
                order.push(NodeId(node));
                node = growing.next[node as usize];
            }
        }
        Self { order, places, gaps, joins }
    }

    /// The levels whose lookaheads differ by about a half, from the finest on. At the last,
    /// no link is cut. `loads` are by node.
    pub fn levels(&self, loads: &[u64]) -> Vec<Level> {
        let mut load_before = Vec::with_capacity(self.order.len() + 1);
        load_before.push(0);
        for (place, node) in self.order.iter().enumerate() {
            load_before.push(load_before[place] + loads[node.index()]);
        }
        let mut heaviest = loads.iter().copied().max().unwrap_or(0);
        let mut levels: Vec<Level> = Vec::new();
        let mut pieces = self.order.len();
        for &Join { lookahead, first, last } in &self.joins {
            let least = levels.last().map_or(1, |level| level.lookahead.0.saturating_mul(3) / 2);
            if lookahead.0 >= least {
                levels.push(Level { lookahead, pieces, heaviest });
            }
            let start = self.places[first.index()] as usize;
            let end = self.places[last.index()] as usize;
            heaviest = heaviest.max(load_before[end + 1] - load_before[start]);
            pieces -= 1;
        }
        levels.push(Level { lookahead: Time::NEVER, pieces, heaviest });
        levels
    }

    /// The pieces that the links shorter than `lookahead` hold together, as ranges of the order.
    pub fn pieces(&self, lookahead: Time) -> Vec<Range<usize>> {
        let mut pieces = Vec::new();
        let mut start = 0;
        for (place, node) in self.order.iter().enumerate() {
            if self.gaps[node.index()] >= lookahead {
                pieces.push(start..place + 1);
                start = place + 1;
            }
        }
        pieces
    }
}
