//! Shortest paths hop by hop, for flows that are not known in advance or routes that change. A
//! change adds only the entries that it alters.

use std::ops::Range;

use rayon::prelude::*;
use simbench_kernel::{Error, Graph, NodeId, Port, Result, Time, Timers};

use super::costs::Costs;
use super::distances::Distances;
use super::router::NextHop;
use super::row::{Row, RowBuilder};
use super::states::States;
use super::targets::{Target, Targets};

const MOST_ENTRIES: usize = 1 << 29;
const MOST_ALTERATIONS: usize = 1 << 28;
/// The columns that are worked out together, whose distances are held at one time.
const COLUMNS_AT_A_TIME: usize = 32;

pub struct Tables {
    targets: Vec<Target>,
    epochs: Vec<(Time, u32)>,
    rows: Vec<Row>,
}

/// The ports that nodes have in later states, towards one destination.
#[derive(Default)]
struct Alterations {
    /// The node, the state and the places in `ports`; in order.
    entries: Vec<(NodeId, u32, Range<u32>)>,
    ports: Vec<Port>,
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
                all.entries.push((node, state, start..all.ports.len() as u32));
            }
        }
        all.entries.sort_by_key(|entry| entry.0);
        all
    }

    fn of(&self, node: NodeId) -> impl Iterator<Item = (u32, &[Port])> {
        let own = self.entries[self.entries.partition_point(|entry| entry.0 < node)..].iter();
        own.take_while(move |entry| entry.0 == node).map(|(_, state, places)| {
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
                let (node, Some(row)) = (NodeId(node as u32), row) else { return };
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

impl NextHop for Tables {
    type Extra = ();
    /// The state that holds, and until when.
    type State = (u32, Time);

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
            *state = self.epochs[next - 1].1;
            *until = self.epochs.get(next).map_or(Time::NEVER, |epoch| epoch.0);
        }
        let target = self.targets[destination.index()];
        if node == target.via {
            return Some(target.port);
        }
        self.rows[node.index()].next_hop(target.column, *state, *key, node)
    }
}
