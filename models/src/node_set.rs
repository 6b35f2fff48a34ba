//! Some nodes in order, which take no memory where they are evenly spaced.

use std::sync::Arc;

use simbench_kernel::NodeId;

#[derive(Clone)]
pub enum NodeSet {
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
        let count = (0..nodes).take_while(|&node| wanted(NodeId(node))).count() as u32;
        match (count..nodes).any(|node| wanted(NodeId(node))) {
            true => Self::Listed((0..nodes).map(NodeId).filter(|&node| wanted(node)).collect()),
            false => Self::Spaced { count, step: 1 },
        }
    }

    pub fn len(&self) -> u32 {
        match self {
            Self::Spaced { count, .. } => *count,
            Self::Listed(nodes) => nodes.len() as u32,
        }
    }

    pub fn get(&self, at: u32) -> NodeId {
        match self {
            Self::Spaced { step, .. } => NodeId(at * step),
            Self::Listed(nodes) => nodes[at as usize],
        }
    }

    #[inline]
    pub fn position(&self, node: NodeId) -> Option<u32> {
        match *self {
            Self::Spaced { count, step: 1 } => Some(node.0).filter(|&at| at < count),
            Self::Spaced { count, step } => {
                Some(node.0 / step).filter(|&at| at < count && at * step == node.0)
            }
            Self::Listed(ref nodes) => nodes.binary_search(&node).ok().map(|at| at as u32),
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = NodeId> {
        (0..self.len()).map(|at| self.get(at))
    }

    /// At most so many, spread evenly.
    pub fn some(&self, most: u32) -> impl Iterator<Item = NodeId> {
        (0..self.len()).step_by(self.len().div_ceil(most).max(1) as usize).map(|at| self.get(at))
    }
}
