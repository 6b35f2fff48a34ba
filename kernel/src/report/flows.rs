//! The records of flows, and a sample of them whose size is bounded.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::base::{NodeId, Time, hash};

/// A row of the flow table. The source fills in some fields and the destination the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FlowRecord {
    /// Where it goes.
    pub destination: NodeId,
    /// Its payload.
    pub bytes: u64,
    /// When it began.
    pub start: Time,
    /// When its last byte arrived in order.
    pub finish: Option<Time>,
    /// The payload that has arrived.
    pub delivered_bytes: u64,
    /// The segments that were sent again.
    pub retransmits: u64,
    /// Its row, from 0, if it comes from a file.
    pub row: Option<u32>,
}

/// A flow's source, that source's count, and its record.
pub type CountedFlow = (NodeId, u32, FlowRecord);

/// Counts each source's flows, which must be in the order of their starts.
pub(crate) fn counted(flows: &[(NodeId, FlowRecord)]) -> Vec<CountedFlow> {
    let mut counts = HashMap::<NodeId, u32>::new();
    let count = |&(source, flow): &(NodeId, FlowRecord)| {
        let next = counts.entry(source).or_default();
        *next += 1;
        (source, *next - 1, flow)
    };
    flows.iter().map(count).collect()
}

/// The flows whose hashes start with the fewest zeros that leave at most `MOST`. So the sample is
/// the same however the flows were spread over workers.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct FlowSample {
    zeros: u32,
    flows: Vec<CountedFlow>,
}

fn zeros(&(source, count, _): &CountedFlow) -> u32 {
    hash([u64::from(source.0) << 32 | u64::from(count)]).leading_zeros()
}

impl FlowSample {
    const MOST: usize = 1 << 14;

    #[inline]
    pub fn add(&mut self, flow: CountedFlow) {
        if zeros(&flow) >= self.zeros {
            self.flows.push(flow);
            self.thin();
        }
    }

    fn thin(&mut self) {
        while self.flows.len() > Self::MOST {
            self.zeros += 1;
            self.flows.retain(|flow| zeros(flow) >= self.zeros);
        }
    }

    pub fn merge(&mut self, other: Self) {
        if other.zeros > self.zeros {
            self.zeros = other.zeros;
            self.flows.retain(|flow| zeros(flow) >= self.zeros);
        }
        for flow in other.flows {
            self.add(flow);
        }
    }

    pub fn drain(&mut self) -> impl Iterator<Item = CountedFlow> {
        self.flows.drain(..)
    }

    pub fn is_empty(&self) -> bool {
        self.flows.is_empty()
    }

    pub fn in_order(&self) -> Vec<CountedFlow> {
        let mut flows = self.flows.clone();
        flows.sort_by_key(|&(source, count, _)| (source, count));
        flows
    }
}

impl PartialEq for FlowSample {
    fn eq(&self, other: &Self) -> bool {
        self.in_order() == other.in_order()
    }
}

impl Eq for FlowSample {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sample_is_bounded_and_the_same_for_any_spread_over_workers() {
        let sample = |workers: u32| {
            let mut parts = vec![FlowSample::default(); workers as usize];
            for flow in 0..100_000 {
                parts[(flow % workers) as usize].add((
                    NodeId(flow % 10),
                    flow / 10,
                    FlowRecord::default(),
                ));
            }
            let mut all = FlowSample::default();
            for part in parts {
                all.merge(part);
            }
            all.in_order()
        };
        assert!((FlowSample::MOST / 2..=FlowSample::MOST).contains(&sample(1).len()));
        assert!(sample(1) == sample(3) && sample(1) == sample(16));
    }
}
