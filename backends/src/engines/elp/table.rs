//! The path lookahead table: the least time in which one node can affect another.
//!
//! The paper's table has an entry for every pair. This one keeps each node's nearest nodes, as many
//! as a fixed budget allows; every other node is at least as far as the furthest of those.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;
use simbench_kernel::{Graph, NodeId, Time};

/// Up to 1024 nodes, the table is complete.
const BUDGET: usize = 1 << 20;
const FEWEST_ENTRIES: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Event {
    pub time: Time,
    pub node: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    node: u32,
    distance: Time,
}

/// What the last search to reach a node has found.
#[derive(Clone, Copy)]
struct Visit {
    from: u32,
    distance: Time,
}

struct Row {
    /// The distance of the nearest other node.
    nearest: Time,
    /// A lower bound for every node that has no entry.
    beyond: Time,
    /// By node.
    entries: Box<[Entry]>,
}

pub struct Table(Vec<Row>);

impl Table {
    /// Each link counts with its delay and the transmission time of the smallest packet.
    pub fn new(graph: &Graph, smallest_packet: u32) -> Self {
        let edges = |node| {
            let edges = graph.edges(NodeId(node)).iter();
            edges
                .map(|edge| Entry {
                    node: edge.peer.0,
                    distance: graph.link(edge.link).lookahead(smallest_packet),
                })
                .collect()
        };
        let nodes = graph.node_count();
        Self::bounded(
            (0..nodes as u32).map(edges).collect(),
            (BUDGET / nodes.max(1)).max(FEWEST_ENTRIES),
        )
    }

    fn bounded(mut edges: Vec<Vec<Entry>>, entries: usize) -> Self {
        // No search gets further along a hub's edges than this, and without the cut each of the
        // hub's neighbours would go through all of them.
        edges.par_iter_mut().for_each(|edges| {
            edges.sort_unstable();
            edges.dedup_by_key(|edge| edge.node);
            edges.sort_by_key(|edge| edge.distance);
            edges.truncate(entries + 1);
        });
        let nodes = (0..edges.len() as u32).into_par_iter();
        let unseen = || vec![Visit { from: u32::MAX, distance: Time::NEVER }; edges.len()];
        let in_few_jobs = nodes.with_min_len(edges.len().div_ceil(256).max(1));
        Self(
            in_few_jobs
                .map_init(unseen, |best, from| search(&edges, from, entries, best))
                .collect(),
        )
    }

    /// Whether the `later` event is out of the reach of the `earlier` one.
    #[inline]
    pub fn is_safe(&self, earlier: Event, later: Event) -> bool {
        let row = &self.0[earlier.node as usize];
        let distance = || match row.entries.binary_search_by_key(&later.node, |entry| entry.node) {
            Ok(found) => row.entries[found].distance,
            Err(_) => row.beyond,
        };
        let is_within = |distance| later.time < earlier.time.or_never_after(distance);
        earlier.node != later.node && (is_within(row.nearest) || is_within(distance()))
    }
}

/// Dijkstra's search, cut short. `best` is by node.
fn search(edges: &[Vec<Entry>], from: u32, most: usize, best: &mut [Visit]) -> Row {
    let mut entries = Vec::new();
    let mut beyond = Time::NEVER;
    let mut frontier = BinaryHeap::from([Reverse((Time::ZERO, from))]);
    best[from as usize] = Visit { from, distance: Time::ZERO };
    while let Some(Reverse((distance, node))) = frontier.pop() {
        if distance > best[node as usize].distance {
            continue;
        }
        if entries.len() == most {
            beyond = distance;
            break;
        }
        entries.push(Entry { node, distance });
        for &Entry { node: peer, distance: lookahead } in &edges[node as usize] {
            let known = &mut best[peer as usize];
            let further = distance.or_never_after(lookahead);
            if known.from != from || further < known.distance {
                *known = Visit { from, distance: further };
                frontier.push(Reverse((further, peer)));
            }
        }
    }
    let nearest = entries.get(1).map_or(beyond, |entry| entry.distance);
    entries.sort_unstable();
    Row { nearest, beyond, entries: entries.into() }
}

#[cfg(test)]
mod tests {
    use simbench_kernel::Stream;

    use super::*;

    #[test]
    fn the_table_is_exact_when_complete_and_never_too_bold_when_bounded() {
        const NODES: usize = 24;
        const FAR: u64 = 1 << 40;
        for seed in 0..40 {
            let mut random = Stream::new(seed, "test", 0);
            let mut edges = vec![Vec::new(); NODES];
            let mut exact = [[FAR; NODES]; NODES];
            for _ in 0..10 + 3 * seed {
                let a = random.below(1 + seed % 24) as usize;
                let b = random.below(24) as usize;
                let length = 1 + random.below(50);
                for (a, b) in [(a, b), (b, a)] {
                    edges[a].push(Entry { node: b as u32, distance: Time(length) });
                    exact[a][b] = exact[a][b].min(length);
                }
            }
            for (node, row) in exact.iter_mut().enumerate() {
                row[node] = 0;
            }
            let pairs = || (0..NODES).flat_map(|a| (0..NODES).map(move |b| (a, b)));
            for via in 0..NODES {
                for (a, b) in pairs() {
                    exact[a][b] = exact[a][b].min(exact[a][via] + exact[via][b]);
                }
            }

            let complete = Table::bounded(edges.clone(), NODES);
            let bounded = Table::bounded(edges.clone(), 4);
            for (a, b) in pairs() {
                let safe = |table: &Table, gap| {
                    let earlier = Event { time: Time(7), node: a as u32 };
                    table.is_safe(earlier, Event { time: Time(7 + gap), node: b as u32 })
                };
                let distance = exact[a][b];
                assert!(a == b || safe(&complete, distance - 1));
                assert!(
                    distance == FAR || !(safe(&complete, distance) || safe(&bounded, distance))
                );
            }
        }
    }
}
