//! Shortest paths hop by hop, for flows that are not known in advance or routes that change. A
//! change adds only the entries that it alters.

use std::ops::Range;

use rayon::prelude::*;
use simbench_kernel::{Error, Graph, NodeId, Port, Result, Time, Timers};

use super::costs::Costs;
use super::distances::Distances;
use super::router::NextHop;
use super::row::{Row, RowBuilder};
use super::states::{Epoch, States};
use super::targets::{Target, Targets};

const MOST_ENTRIES: usize = 1 << 29;
const MOST_ALTERATIONS: usize = 1 << 28;
/// The columns that are worked out together, whose distances are held at one time.
const COLUMNS_AT_A_TIME: usize = 32;

pub struct Tables {
    targets: Vec<Target>,
    epochs: Vec<Epoch>,
    rows: Vec<Row>,
}

/// The ports that nodes have in later states, towards one destination.
#[derive(Default)]
struct Alterations {
    /// By node, and then by state.
    entries: Vec<Entry>,
    ports: Vec<Port>,
}

struct Entry {
    node: NodeId,
    state: u32,
    /// In the list of ports.
    places: Range<u32>,
}

impl Alterations {
    fn new(costs: &Costs, states: &States, destination: NodeId) -> Self {
        let mut all = Self::default();
        if states.differences.is_empty() {
            return all;
        }
        let mut distances = searched(costs, destination);
        let mut costs = costs.clone();
        for (state, difference) in (1..).zip(&states.differences) {
            for &(link, cost) in difference {
                costs.of_links[link.0 as usize] = cost;
            }
            let ends: Vec<_> =
                difference.iter().flat_map(|&(link, _)| costs.graph.link(link).ends).collect();
            for node in distances.repair(&costs, &ends) {
                let start = all.ports.len() as u32;
                all.ports.extend(distances.closer_ports(&costs, node));
                all.entries.push(Entry { node, state, places: start..all.ports.len() as u32 });
            }
        }
        all.entries.sort_by_key(|entry| entry.node);
        all
    }

    fn of(&self, node: NodeId) -> impl Iterator<Item = (u32, &[Port])> {
        let own = self.entries[self.entries.partition_point(|entry| entry.node < node)..].iter();
        own.take_while(move |entry| entry.node == node).map(|Entry { state, places, .. }| {
            (*state, &self.ports[places.start as usize..places.end as usize])
        })
    }
}

fn searched(costs: &Costs, destination: NodeId) -> Distances {
    let mut distances = Distances::new(costs, destination);
    distances.search(costs, None);
    distances
}

impl Tables {
    pub fn new(targets: Targets, costs: &Costs, states: States) -> Result<Self> {
        targets.check_size(MOST_ENTRIES)?;
        let has_row = |node| costs.only_edge(node).is_none().then(RowBuilder::default);
        let mut rows: Vec<_> = costs.graph.nodes().map(has_row).collect();
        for (first, columns) in
            (0..).step_by(COLUMNS_AT_A_TIME).zip(targets.columns.chunks(COLUMNS_AT_A_TIME))
        {
            let column = |&to: &NodeId| (searched(costs, to), Alterations::new(costs, &states, to));
            let columns: Vec<_> = columns.par_iter().map(column).collect();
            rows.par_iter_mut().enumerate().for_each(|(node, row)| {
                let Some(row) = row else { return };
                let node = NodeId(node as u32);
                for (column, (distances, alterations)) in (first..).zip(&columns) {
                    row.add_column(distances.closer_ports(costs, node));
                    for (state, ports) in alterations.of(node) {
                        row.alter(column, state, ports);
                    }
                }
            });
            if rows.iter().flatten().map(RowBuilder::alterations).sum::<usize>() > MOST_ALTERATIONS
            {
                return Err(Error::input(format!(
                    "the changes alter more than {MOST_ALTERATIONS} entries of the routing tables"
                ))
                .help("use fewer changes or destinations, or routing = static"));
            }
        }
        let rows = rows.into_par_iter().map(|row| row.map(RowBuilder::finish).unwrap_or_default());
        Ok(Self { targets: targets.of_nodes, epochs: states.epochs, rows: rows.collect() })
    }
}

/// The state of the links that a node last looked up, and until when that holds.
#[derive(Clone)]
pub struct Current {
    state: u32,
    until: Time,
}

impl NextHop for Tables {
    type Extra = ();
    type State = Current;

    fn start(&self, _: NodeId, _: &Graph, _: &mut Timers) -> Self::State {
        Current { state: 0, until: Time::ZERO }
    }

    #[inline(always)]
    fn next_hop(
        &self,
        Current { state, until }: &mut Self::State,
        node: NodeId,
        now: Time,
        destination: NodeId,
        key: &mut u32,
    ) -> Option<Port> {
        if now >= *until {
            let next = self.epochs.partition_point(|epoch| epoch.start <= now);
            *state = self.epochs[next - 1].state;
            *until = self.epochs.get(next).map_or(Time::NEVER, |epoch| epoch.start);
        }
        let target = self.targets[destination.index()];
        if node == target.via {
            return Some(target.port);
        }
        self.rows[node.index()].next_hop(target.column, *state, *key, node)
    }
}
