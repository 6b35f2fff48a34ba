//! Shortest paths hop by hop, for flows that are not known in advance or routes that change.
//!
//! A table has a column only for each destination in use. A node with one link needs no row, and
//! is reached through its neighbour's column, so hosts cost nothing. There is a table for each set
//! of links that are down together.

use std::collections::{BTreeSet, HashMap};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use simbench_kernel::{
    Change, Edge, Error, Graph, LinkChange, LinkId, NodeId, Port, Result, Time, Timers,
};

use super::router::{Router, choose};

/// Beyond this many entries a closed form is better, if there is one.
pub const LARGE: usize = 1 << 24;
pub const MOST_ENTRIES: usize = 1 << 29;

type DownLinks = BTreeSet<LinkId>;

/// How a destination is reached.
#[derive(Clone, Copy)]
struct Target {
    column: u32,
    /// For a node with one link, its neighbour and the port there; otherwise the node itself.
    via: NodeId,
    port: Port,
}

/// What the tables will hold.
pub struct Plan {
    targets: Vec<Target>,
    columns: Vec<NodeId>,
    rows: usize,
    states: Vec<DownLinks>,
    /// From each time on, the state that holds.
    epochs: Vec<(Time, usize)>,
}

fn only_edge(graph: &Graph, node: NodeId) -> Option<&Edge> {
    if let [edge] = graph.edges(node) {
        Some(edge).filter(|edge| graph.edges(edge.peer).len() > 1)
    } else {
        None
    }
}

impl Plan {
    pub fn new(graph: &Graph, destinations: &[NodeId], changes: &[Change]) -> Self {
        let mut targets =
            vec![Target { column: 0, via: NodeId(0), port: Port(0) }; graph.node_count()];
        let (mut columns, mut known) = (Vec::new(), HashMap::new());
        for &node in destinations {
            let (via, port) =
                only_edge(graph, node).map_or((node, Port(0)), |edge| (edge.peer, edge.peer_port));
            let column = *known.entry(via).or_insert_with(|| {
                columns.push(via);
                columns.len() as u32 - 1
            });
            targets[node.index()] = Target { column, via, port };
        }

        let (mut down, mut states, mut epochs) = (DownLinks::new(), Vec::new(), Vec::new());
        let mut known = HashMap::new();
        let mut begin = |time, down: &DownLinks| {
            let state = *known.entry(down.clone()).or_insert_with(|| {
                states.push(down.clone());
                states.len() - 1
            });
            epochs.push((time, state));
        };
        if changes.first().is_none_or(|first| first.time > Time::ZERO) {
            begin(Time::ZERO, &down);
        }
        for together in changes.chunk_by(|one, other| one.time == other.time) {
            for change in together {
                match change.what {
                    LinkChange::Down => _ = down.insert(change.link),
                    LinkChange::Up => _ = down.remove(&change.link),
                    _ => {}
                }
            }
            begin(together[0].time, &down);
        }
        let rows = graph.nodes().filter(|&node| only_edge(graph, node).is_none()).count();
        Self { targets, columns, rows, states, epochs }
    }

    fn entries(&self) -> usize {
        (self.rows * self.columns.len()).saturating_mul(self.states.len())
    }

    pub fn is_large(&self) -> bool {
        self.entries() > LARGE
    }
}

/// One node's part of a table. That of a node with one link is empty.
#[derive(Clone, Default)]
pub struct Row {
    /// For each column, one of `sets`. A row has no more sets than there are columns, and the
    /// limit on entries keeps those below 2^15.
    choices: Box<[u16]>,
    sets: Vec<Box<[Port]>>,
}

pub struct Tables {
    targets: Vec<Target>,
    epochs: Vec<(Time, usize)>,
    /// By state, then node.
    rows: Vec<Vec<Row>>,
}

impl Tables {
    pub fn new(plan: Plan, graph: &Graph) -> Result<Self> {
        if plan.entries() > MOST_ENTRIES {
            return Err(Error::input(format!(
                "the routing tables would have {} entries; the limit is {MOST_ENTRIES}",
                plan.entries()
            ))
            .help("use a smaller network, or a file of flows to fewer destinations"));
        }
        let table = |down: &DownLinks| {
            let hops: Vec<_> =
                plan.columns.par_iter().map(|&column| hops_to(column, graph, down)).collect();
            let nodes = (0..graph.node_count() as u32).into_par_iter().map(NodeId);
            nodes.map(|node| row(node, graph, down, &hops)).collect()
        };
        Ok(Self {
            rows: plan.states.iter().map(table).collect(),
            targets: plan.targets,
            epochs: plan.epochs,
        })
    }
}

const UNREACHED: u8 = 3;

/// Each node's distance modulo 3. That is enough, since neighbours differ by at most 1.
fn hops_to(destination: NodeId, graph: &Graph, down: &DownLinks) -> Vec<u8> {
    let (mut hops, mut reached) = (vec![UNREACHED; graph.node_count()], vec![destination]);
    hops[destination.index()] = 0;
    let mut expanded = 0;
    while let Some(&node) = reached.get(expanded) {
        for edge in graph.edges(node) {
            if hops[edge.peer.index()] == UNREACHED && !down.contains(&edge.link) {
                hops[edge.peer.index()] = (hops[node.index()] + 1) % 3;
                reached.push(edge.peer);
            }
        }
        expanded += 1;
    }
    hops
}

fn row(node: NodeId, graph: &Graph, down: &DownLinks, columns: &[Vec<u8>]) -> Row {
    if only_edge(graph, node).is_some() {
        return Row::default();
    }
    let edges = (0..).map(Port).zip(graph.edges(node));
    let leads_on =
        |edge: &Edge| !down.contains(&edge.link) && only_edge(graph, edge.peer).is_none();
    let edges: Vec<_> = edges.filter(|(_, edge)| leads_on(edge)).collect();
    Row::new(columns.iter().map(|hops| {
        let closer = edges
            .iter()
            .filter(|(_, edge)| hops[edge.peer.index()] == (hops[node.index()] + 2) % 3);
        closer.map(|(port, _)| *port)
    }))
}

impl Row {
    /// From the ports that lead closer to each column's destination.
    pub fn new(columns: impl Iterator<Item = impl Iterator<Item = Port>>) -> Self {
        let (mut sets, mut known, mut ports) =
            (Vec::new(), FxHashMap::<Box<[Port]>, u16>::default(), Vec::new());
        let choice = |closer| {
            ports.clear();
            ports.extend(closer);
            known.get(&*ports).copied().unwrap_or_else(|| {
                known.insert(ports[..].into(), sets.len() as u16);
                sets.push(ports[..].into());
                sets.len() as u16 - 1
            })
        };
        Self { choices: columns.map(choice).collect(), sets }
    }

    #[inline(always)]
    pub fn next_hop(&self, column: u32, key: u32, node: NodeId) -> Option<Port> {
        let Some(&choice) = self.choices.get(column as usize) else { return Some(Port(0)) };
        let ports = &self.sets[usize::from(choice)];
        ports.get(choose(key, node, ports.len())).copied()
    }
}

impl Router for Tables {
    type Extra = ();
    /// The state that holds, and until when.
    type State = (usize, Time);

    fn start(&self, _: NodeId, _: &Graph, _: &mut Timers) -> Self::State {
        (0, Time::ZERO)
    }

    #[inline(always)]
    fn next_hop(
        &self,
        (state, until): &mut Self::State,
        node: NodeId,
        now: Time,
        destination: NodeId,
        key: &mut u32,
    ) -> Option<Port> {
        if now >= *until {
            let next = self.epochs.partition_point(|epoch| epoch.0 <= now);
            (*state, *until) = (
                self.epochs[next - 1].1,
                self.epochs.get(next).map_or(Time::NEVER, |epoch| epoch.0),
            );
        }
        let (target, row) = (self.targets[destination.index()], &self.rows[*state][node.index()]);
        if node == target.via {
            return Some(target.port);
        }
        row.next_hop(target.column, *key, node)
    }
}
