//! The columns of a routing table: one for each destination in use. A node with one link is reached
//! through its neighbour's column, and needs no row, so hosts cost nothing.

use std::collections::HashMap;

use simbench_kernel::{Error, NodeId, Port, Result};

use super::costs::Costs;

/// How a destination is reached.
#[derive(Clone, Copy)]
pub struct Target {
    pub column: u32,
    /// For a node with one link, its neighbour and the port there; otherwise the node itself.
    pub via: NodeId,
    pub port: Port,
}

pub struct Targets {
    pub of_nodes: Vec<Target>,
    pub columns: Vec<NodeId>,
    /// The rows times the columns.
    pub entries: usize,
}

impl Targets {
    pub fn new(costs: &Costs, destinations: &[NodeId]) -> Self {
        let mut of_nodes =
            vec![Target { column: 0, via: NodeId(0), port: Port(0) }; costs.graph.node_count()];
        let mut columns = Vec::new();
        let mut known = HashMap::new();
        for &node in destinations {
            let (via, port) =
                costs.only_edge(node).map_or((node, Port(0)), |edge| (edge.peer, edge.peer_port));
            let column = *known.entry(via).or_insert_with(|| {
                columns.push(via);
                columns.len() as u32 - 1
            });
            of_nodes[node.index()] = Target { column, via, port };
        }
        let rows = costs.graph.nodes().filter(|&node| costs.only_edge(node).is_none()).count();
        Self { entries: rows * columns.len(), of_nodes, columns }
    }

    pub fn check_size(&self, most: usize) -> Result<()> {
        if self.entries <= most {
            return Ok(());
        }
        Err(Error::input(format!(
            "the routing tables would have {} entries; the limit is {most}",
            self.entries
        ))
        .help("use a smaller network, or a file of flows to fewer destinations"))
    }
}
