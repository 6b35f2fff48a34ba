//! A flow that is to start, and the waits of those that cannot yet.
//!
//! A host learns of two things: that a flow has arrived in full, and that one of its own has been sent
//! in full, which for TCP is when it has been acknowledged. Either gives it the flow's tag.

use rustc_hash::FxHashMap;
use simbench_kernel::NodeId;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Order {
    pub destination: NodeId,
    pub bytes: u64,
    /// What its destination is told at its end, and what its source is. Nothing, if 0.
    pub tag: u32,
    pub sent_tag: u32,
    /// Whether it shares a connection with the other flows to its destination.
    pub is_lasting: bool,
    /// In the file that lists it.
    pub row: Option<u32>,
}

impl Order {
    pub fn plain(destination: NodeId, bytes: u64) -> Self {
        Self { destination, bytes, tag: 0, sent_tag: 0, is_lasting: false, row: None }
    }
}

/// For each thing that waits at a host, how many of the flows that it waits for have ended.
#[derive(Clone, Default)]
pub struct Waits(FxHashMap<u32, u32>);

impl Waits {
    pub fn count(&mut self, waiter: u32) {
        *self.0.entry(waiter).or_default() += 1;
    }

    /// Whether so many have. If so, the waiter is forgotten.
    pub fn is_over(&mut self, waiter: u32, flows: u32) -> bool {
        if flows == 0 {
            return true;
        }
        let is_over = self.0.get(&waiter) == Some(&flows);
        if is_over {
            self.0.remove(&waiter);
        }
        is_over
    }
}
