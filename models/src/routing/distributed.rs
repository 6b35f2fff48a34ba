//! Static routes for one rank's share of a network. They are those that one process would find.

use rustc_hash::FxHashMap;
use simbench_kernel::{
    Error, Graph, Network, NodeId, Nodes, Port, Ranks, Result, Time, Timers, Topology,
};

use super::by_distance::ByDistance;
use super::delta_stepping::{BATCH, closer_edges, ports};
use super::paths::pair_key;
use super::routed::{Application, Routed};
use super::router::{Ends, Flow, NextHop, choose_port};
use super::row::{Row, RowBuilder};
use crate::node_set::NodeSet;
use crate::survey;

/// What one rank may hold of a table.
const MOST_ENTRIES: usize = 1 << 31;

/// Beyond `large` entries a closed form is used, if there is one.
pub fn nodes(
    application: impl Application,
    ends: Ends,
    large: usize,
    network: &Network,
    graph: &Graph,
    ranks: &mut dyn Ranks,
) -> Result<Nodes> {
    let searches = match &ends {
        Ends::Known { flows, .. } => *flows,
        Ends::Towards(destinations) => destinations.len(),
    };
    let is_large = u64::from(searches) * u64::from(network.topology().nodes()) > large as u64;
    if is_large && let Some(closed_form) = ByDistance::new(network) {
        return Ok(Routed::nodes(application, closed_form));
    }
    Ok(match ends {
        Ends::Known { flows, ends_of } => {
            Routed::nodes(application, Steps::new(flows, ends_of, network, graph, ranks)?)
        }
        Ends::Towards(destinations) => {
            Routed::nodes(application, Rows::new(destinations, network.topology(), graph, ranks)?)
        }
    })
}

/// For flows that are known in advance: each node knows the port of those that pass it.
struct Steps(FxHashMap<NodeId, FxHashMap<u32, Port>>);

impl Steps {
    fn new(
        count: u32,
        flow: &dyn Fn(u32) -> [NodeId; 2],
        network: &Network,
        graph: &Graph,
        ranks: &mut dyn Ranks,
    ) -> Result<Self> {
        let mut steps = Self(FxHashMap::default());
        for first in (0..count).step_by(BATCH as usize) {
            let flows: Vec<_> = (first..count).take(BATCH as usize).map(flow).collect();
            let closer =
                closer_edges(network.topology(), graph, flows.iter().map(|flow| flow[1]), ranks)?;
            // A token walks each path, from rank to rank.
            let sources = (0..).zip(&flows).filter(|(_, flow)| graph.position(flow[0]).is_some());
            let mut tokens: Vec<_> = sources.map(|(bit, flow)| (flow[0], Port(0), bit)).collect();
            while ranks.sum(tokens.len() as u64)? > 0 {
                let step = |(node, _, bit): (NodeId, Port, u64)| {
                    let key = pair_key(network, flows[bit as usize]);
                    let port = choose_port(key, node, ports(graph, &closer, node, bit as u32))?;
                    steps.0.entry(node).or_default().insert(first + bit as u32, port);
                    Some((node, port, bit))
                };
                tokens = graph.post(ranks, tokens.into_iter().filter_map(step))?;
            }
        }
        Ok(steps)
    }
}

impl NextHop for Steps {
    type Extra = ();
    type State = FxHashMap<u32, Port>;

    fn start(&self, node: NodeId, _: &Graph, _: &mut Timers) -> Self::State {
        self.0.get(&node).cloned().unwrap_or_default()
    }

    fn route(&self, flow: Flow) -> u32 {
        flow.index
    }

    #[inline]
    fn next_hop(
        &self,
        ports: &mut Self::State,
        _: NodeId,
        _: Time,
        _: NodeId,
        flow: &mut u32,
    ) -> Option<Port> {
        ports.get(flow).copied()
    }
}

/// For any flow towards some nodes: each node gets its own row of the table.
struct Rows {
    destinations: NodeSet,
    /// For each batch of destinations.
    closer: Vec<Vec<u64>>,
    /// For each node, whether it has one link, to a node that forwards and has more. Such a node needs no row.
    is_leaf: Vec<bool>,
}

impl Rows {
    fn new(
        destinations: NodeSet,
        topology: &dyn Topology,
        graph: &Graph,
        ranks: &mut dyn Ranks,
    ) -> Result<Self> {
        let count = destinations.len();
        let largest_share = ranks.max(graph.node_count() as u64)?;
        if count > u16::MAX.into() || u64::from(count) * largest_share > MOST_ENTRIES as u64 {
            return Err(Error::input(format!(
                "routing tables for {count} destinations at {largest_share} nodes are too large"
            ))
            .help("use more ranks, partition = metis, or a file of flows to fewer destinations"));
        }
        let mut is_leaf = vec![false; graph.node_count()];
        let branching = graph
            .nodes()
            .filter(|&node| graph.edges(node).len() > 1 && survey::forwards(topology, node));
        let all_ports = branching.flat_map(|node| {
            (0..graph.edges(node).len() as u32).map(move |port| (node, Port(port), 0))
        });
        for (node, ..) in graph.post(ranks, all_ports)? {
            if let Some(at) = graph.position(node) {
                is_leaf[at] = graph.edges(node).len() == 1;
            }
        }
        let batch = |first| {
            closer_edges(topology, graph, (first..count).map(|at| destinations.get(at)), ranks)
        };
        let closer = (0..count).step_by(BATCH as usize).map(batch).collect::<Result<_>>()?;
        Ok(Self { destinations, closer, is_leaf })
    }
}

impl NextHop for Rows {
    type Extra = ();
    type State = Row;

    fn start(&self, node: NodeId, graph: &Graph, _: &mut Timers) -> Row {
        let column = |at: u32| ports(graph, &self.closer[(at / BATCH) as usize], node, at % BATCH);
        let mut row = RowBuilder::default();
        if graph.position(node).is_none_or(|at| !self.is_leaf[at]) {
            for at in 0..self.destinations.len() {
                row.add_column(column(at));
            }
        }
        row.finish()
    }

    #[inline]
    fn next_hop(
        &self,
        row: &mut Row,
        node: NodeId,
        _: Time,
        destination: NodeId,
        key: &mut u32,
    ) -> Option<Port> {
        row.next_hop(self.destinations.position(destination)?, 0, *key, node)
    }
}
