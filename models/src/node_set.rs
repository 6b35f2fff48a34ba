//! Some nodes in order, which take no memory where they are evenly spaced.

use std::sync::Arc;

use simbench_kernel::NodeId;

/// Some nodes, in ascending order.
#[derive(Clone)]
pub struct NodeSet(Nodes);

#[derive(Clone)]
enum Nodes {
    /// From node 0.
    Spaced {
        count: u32,
        step: u32,
    },
    Listed(Arc<[NodeId]>),
}

impl NodeSet {
    /// Those of the first `nodes` that are `wanted`.
    pub fn of(nodes: u32, wanted: impl Fn(NodeId) -> bool) -> Self {
        let leading = (0..nodes).take_while(|&node| wanted(NodeId(node))).count() as u32;
        if (leading..nodes).any(|node| wanted(NodeId(node))) {
            Self::listed((0..nodes).map(NodeId).filter(|&node| wanted(node)).collect())
        } else {
            Self::spaced(leading, 1)
        }
    }

    pub(crate) fn spaced(count: u32, step: u32) -> Self {
        Self(Nodes::Spaced { count, step })
    }

    pub(crate) fn listed(ascending: Arc<[NodeId]>) -> Self {
        Self(Nodes::Listed(ascending))
    }

    pub(crate) fn len(&self) -> u32 {
        match &self.0 {
            Nodes::Spaced { count, .. } => *count,
            Nodes::Listed(nodes) => nodes.len() as u32,
        }
    }

    pub(crate) fn get(&self, at: u32) -> NodeId {
        match &self.0 {
            Nodes::Spaced { step, .. } => NodeId(at * step),
            Nodes::Listed(nodes) => nodes[at as usize],
        }
    }

    #[inline]
    pub(crate) fn position(&self, node: NodeId) -> Option<u32> {
        match self.0 {
            Nodes::Spaced { count, step: 1 } => Some(node.0).filter(|&at| at < count),
            Nodes::Spaced { count, step } => {
                Some(node.0 / step).filter(|&at| at < count && at * step == node.0)
            }
            Nodes::Listed(ref nodes) => nodes.binary_search(&node).ok().map(|at| at as u32),
        }
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = NodeId> {
        (0..self.len()).map(|at| self.get(at))
    }

    /// At most so many, spread evenly.
    pub(crate) fn some(&self, most: u32) -> impl Iterator<Item = NodeId> {
        (0..self.len()).step_by(self.len().div_ceil(most).max(1) as usize).map(|at| self.get(at))
    }
}
