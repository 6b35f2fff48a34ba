//! Which worker has each node, and where among its members.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use simbench_kernel::{Graph, NodeId};

/// It changes only while no worker runs, and each worker writes only its own nodes.
pub struct Places(Vec<[AtomicU32; 2]>);

impl Places {
    pub fn new(owners: &[u32]) -> Self {
        Self(owners.iter().map(|&owner| [owner, 0].map(AtomicU32::new)).collect())
    }

    pub fn of(&self, node: NodeId) -> [u32; 2] {
        self.0[node.index()].each_ref().map(|number| number.load(Relaxed))
    }

    pub fn owner(&self, node: NodeId) -> usize {
        self.of(node)[0] as usize
    }

    pub fn hand_over(&self, node: NodeId, to: usize) {
        self.0[node.index()][0].store(to as u32, Relaxed);
    }

    /// Numbers a worker's nodes. The border goes first, since its neighbours wait only for that.
    pub fn arrange(&self, members: &mut [NodeId], graph: &Graph) {
        let is_inner =
            |node| graph.edges(node).iter().all(|edge| self.owner(edge.peer) == self.owner(node));
        members.sort_by_cached_key(|&node| (is_inner(node), node));
        (0..)
            .zip(members)
            .for_each(|(member, node)| self.0[node.index()][1].store(member, Relaxed));
    }
}
