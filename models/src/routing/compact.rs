//! The fewest hops in a network too large for tables of ports, at two bits an entry.
//!
//! A node's distance modulo 3 is enough, since neighbours differ by at most 1 where all forward.
//! Searches go 64 at a time, as the bits of a word.

use rayon::prelude::*;
use simbench_kernel::{Graph, NodeId, Port, Result, Time, Timers};

use super::costs::Costs;
use super::router::{NextHop, choose_port};
use super::targets::{Target, Targets};

const MOST_ENTRIES: usize = 1 << 35;
const WORD: usize = u64::BITS as usize;

pub struct Compact {
    targets: Vec<Target>,
    /// Each node's place among those that have a row.
    places: Vec<u32>,
    /// For each word of columns and each row, the low and the high bits. 3 is no way.
    hops: Vec<Vec<[u64; 2]>>,
}

const NO_ROW: u32 = u32::MAX;

impl Compact {
    pub fn new(targets: Targets, costs: &Costs) -> Result<Self> {
        targets.check_size(MOST_ENTRIES)?;
        let graph = costs.graph;
        let mut places = vec![NO_ROW; costs.graph.node_count()];
        let with_rows: Vec<NodeId> =
            graph.nodes().filter(|&node| costs.only_edge(node).is_none()).collect();
        for (node, place) in with_rows.iter().zip(0..) {
            places[node.index()] = place;
        }
        let mut starts = vec![0];
        let mut peers = Vec::new();
        for &node in &with_rows {
            peers.extend(
                graph
                    .edges(node)
                    .iter()
                    .map(|edge| places[edge.peer.index()])
                    .filter(|&peer| peer != NO_ROW),
            );
            starts.push(peers.len());
        }
        let word = |columns: &[NodeId]| {
            search(&starts, &peers, columns.iter().map(|node| places[node.index()]))
        };
        let hops = targets.columns.par_chunks(WORD).map(word).collect();
        Ok(Self { targets: targets.of_nodes, places, hops })
    }
}

/// Breadth-first searches from up to 64 rows at once. The neighbours of a row are the `peers` from its
/// start to the next.
fn search(
    starts: &[usize],
    peers: &[u32],
    destinations: impl Iterator<Item = u32>,
) -> Vec<[u64; 2]> {
    let rows = starts.len() - 1;
    let mut hops = vec![[u64::MAX; 2]; rows];
    let mut arriving = vec![0; rows];
    let mut reached = Vec::new();
    for (bit, row) in destinations.enumerate() {
        arriving[row as usize] = 1 << bit;
        reached.push(row as usize);
    }
    let mut frontier = Vec::new();
    for distance in (0..3).cycle() {
        for row in reached.drain(..) {
            let [low, high] = &mut hops[row];
            let new = std::mem::take(&mut arriving[row]) & *low & *high;
            // Both bits start as 1. Those that are 0 in the distance are cleared.
            if distance != 1 {
                *low &= !new;
            }
            if distance != 2 {
                *high &= !new;
            }
            if new != 0 {
                frontier.push((row, new));
            }
        }
        if frontier.is_empty() {
            break;
        }
        for (row, searches) in frontier.drain(..) {
            for &peer in &peers[starts[row]..starts[row + 1]] {
                if arriving[peer as usize] == 0 {
                    reached.push(peer as usize);
                }
                arriving[peer as usize] |= searches;
            }
        }
    }
    hops
}

impl NextHop for Compact {
    type Extra = ();
    /// The ports that lead to a node with a row, and that row.
    type State = Box<[(Port, u32)]>;

    fn start(&self, node: NodeId, graph: &Graph, _: &mut Timers) -> Self::State {
        let rows = graph.edges(node).iter().map(|edge| self.places[edge.peer.index()]);
        (0..).map(Port).zip(rows).filter(|&(_, row)| row != NO_ROW).collect()
    }

    fn next_hop(
        &self,
        peers: &mut Self::State,
        node: NodeId,
        _: Time,
        destination: NodeId,
        key: &mut u32,
    ) -> Option<Port> {
        let target = self.targets[destination.index()];
        let own = self.places[node.index()];
        if node == target.via {
            return Some(target.port);
        }
        if own == NO_ROW {
            return Some(Port(0));
        }
        let word = &self.hops[target.column as usize / WORD];
        let bit = target.column as usize % WORD;
        let hops = |row: u32| word[row as usize].map(|bits| bits >> bit & 1);
        // One hop less, modulo 3.
        let closer = match hops(own) {
            [0, 0] => [0, 1],
            [1, 0] => [0, 0],
            [0, 1] => [1, 0],
            _ => return None,
        };
        let choices = peers.iter().filter(|&&(_, row)| hops(row) == closer);
        choose_port(*key, node, choices.map(|&(port, _)| port))
    }
}
