//! What an LP is made from.

use std::collections::HashMap;

use crate::simulation::node::{Interface, Node, PortChange};
use crate::{Behaviour, Edge, Graph, NodeId};

pub(crate) struct Blueprint<'a> {
    pub number: usize,
    pub members: &'a [NodeId],
    pub graph: &'a Graph,
    pub interface: &'a dyn Fn(&Edge) -> Interface,
    /// The changes of each node's links, for the nodes that have any.
    pub changes: &'a HashMap<NodeId, Vec<PortChange>>,
}

impl Blueprint<'_> {
    pub fn node<B: Behaviour>(&self, behaviour: &B, id: NodeId) -> Node<B> {
        let changes = self.changes.get(&id).cloned().unwrap_or_default();
        Node::new(behaviour, self.graph, id, changes)
    }

    /// Those of some nodes, one node after another.
    pub fn interfaces(&self, nodes: &[NodeId]) -> Vec<Interface> {
        let ports = nodes.iter().map(|&node| self.graph.edges(node).len()).sum();
        let mut interfaces = Vec::with_capacity(ports);
        for &node in nodes {
            interfaces.extend(self.graph.edges(node).iter().map(self.interface));
        }
        interfaces
    }
}
