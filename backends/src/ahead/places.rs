//! Which worker has each node, and where among its members.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use simbench_kernel::{Graph, NodeId, Seat};

struct Place {
    owner: AtomicU32,
    member: AtomicU32,
}

/// It changes only in a meeting, whose barriers order all reading and writing.
pub struct Places(Vec<Place>);

impl Places {
    pub fn new(owners: &[u32]) -> Self {
        let place = |&owner: &u32| Place { owner: owner.into(), member: 0.into() };
        Self(owners.iter().map(place).collect())
    }

    pub fn of(&self, node: NodeId) -> Seat {
        let Place { owner, member } = &self.0[node.index()];
        Seat { lp: owner.load(Relaxed), member: member.load(Relaxed) }
    }

    pub fn owner(&self, node: NodeId) -> usize {
        self.0[node.index()].owner.load(Relaxed) as usize
    }

    pub fn hand_over(&self, node: NodeId, to: usize) {
        self.0[node.index()].owner.store(to as u32, Relaxed);
    }

    /// Numbers a worker's nodes. The border goes first, since its neighbours wait only for that.
    pub fn arrange(&self, members: &mut [NodeId], graph: &Graph) {
        let is_inner =
            |node| graph.edges(node).iter().all(|edge| self.owner(edge.peer) == self.owner(node));
        members.sort_by_cached_key(|&node| (is_inner(node), node));
        for (member, node) in (0..).zip(members) {
            self.0[node.index()].member.store(member, Relaxed);
        }
    }
}
