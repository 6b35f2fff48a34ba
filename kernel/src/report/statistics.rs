//! What a workload records. All of it is integers, so it adds up to the same in any order.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::flows::{CountedFlow, FlowRecord, FlowSample, counted};
use super::sums::{SUMS, Sums};
use crate::NodeId;

/// The samples in one bucket agree in so many leading bits: to 1 part in 2048.
const SIGNIFICANT_BITS: u32 = 12;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[repr(C, packed(8))]
pub(crate) struct Bucket {
    samples: u64,
    sum: u128,
}

/// One of the things that statistics hold beside their sums.
pub(crate) enum Recorded {
    Samples { leading_bits: u64, bucket: Bucket },
    Finished(CountedFlow),
    Keyed { key: u64, value: u64 },
    Flow { key: u64, part: FlowRecord },
}

/// Sums, one distribution and, on request, a table of flows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statistics {
    pub(crate) sums: Sums,
    /// The samples, by their leading bits.
    buckets: FxHashMap<u64, Bucket>,
    /// By the source, above that source's count.
    flows: Option<BTreeMap<u64, FlowRecord>>,
    pub(crate) finished: FlowSample,
    keyed: BTreeMap<u64, u64>,
}

impl Statistics {
    /// How many sums there are. A workload numbers them as it likes.
    pub const SUMS: usize = SUMS;

    pub(crate) fn new(keep_flows: bool) -> Self {
        Self { flows: keep_flows.then(BTreeMap::new), ..Self::default() }
    }

    /// A table of flows, with their completion times as the distribution.
    pub(crate) fn of_flows(flows: &[(NodeId, FlowRecord)]) -> Self {
        let mut statistics = Self::new(true);
        for (source, count, flow) in counted(flows) {
            if let Some(finish) = flow.finish {
                statistics.finished.add((source, count, flow));
                statistics.sample(finish.0.saturating_sub(flow.start.0));
            }
            if let Some(record) = statistics.flow(source, count) {
                *record = flow;
            }
        }
        statistics
    }

    /// Whether a table of flows was kept.
    pub fn has_flows(&self) -> bool {
        self.flows.is_some()
    }

    /// Adds to a sum.
    #[inline(always)]
    pub fn add(&mut self, sum: usize, value: impl Into<u128>) {
        self.sums.add(sum, value.into());
    }

    /// A sum.
    pub fn sum(&self, sum: usize) -> u128 {
        self.sums.get(sum)
    }

    /// Adds to one of any number of further sums, which are slower.
    pub fn add_keyed(&mut self, key: u64, value: u64) {
        *self.keyed.entry(key).or_default() += value;
    }

    /// One of those.
    pub fn keyed(&self, key: u64) -> u64 {
        self.keyed.get(&key).copied().unwrap_or(0)
    }

    /// Adds a sample to the distribution.
    pub fn sample(&mut self, value: u64) {
        let spare_bits = (u64::BITS - value.leading_zeros()).saturating_sub(SIGNIFICANT_BITS);
        let bucket = self.buckets.entry(value >> spare_bits << spare_bits).or_default();
        bucket.samples += 1;
        bucket.sum += u128::from(value);
    }

    /// The least sample that `percent` of all do not exceed, to 0.05%.
    pub fn percentile(&self, percent: u64) -> Option<f64> {
        let mut buckets: Vec<_> = self.buckets.iter().collect();
        buckets.sort_unstable_by_key(|&(&leading_bits, _)| leading_bits);
        let samples: u64 = self.buckets.values().map(|bucket| bucket.samples).sum();
        let rank = (u128::from(samples) * u128::from(percent)).div_ceil(100);
        let mut seen = 0;
        for (_, bucket) in buckets {
            seen += u128::from(bucket.samples);
            if seen >= rank {
                return Some(bucket.sum as f64 / bucket.samples as f64);
            }
        }
        None
    }

    /// The record of the flow with this `count` among those of `source`, if flows are being kept.
    #[inline]
    pub fn flow(&mut self, source: NodeId, count: u32) -> Option<&mut FlowRecord> {
        Some(self.flows.as_mut()?.entry(u64::from(source.0) << 32 | u64::from(count)).or_default())
    }

    /// Offers a flow that has finished to the sample from which slowdowns are worked out.
    #[doc(hidden)]
    #[inline]
    pub fn sample_flow(&mut self, flow: CountedFlow) {
        self.finished.add(flow);
    }

    /// Each flow with its source: by start, then source, then the source's count.
    pub fn flows(&self) -> Vec<(NodeId, FlowRecord)> {
        let flows = self.flows.iter().flatten();
        let mut flows: Vec<_> =
            flows.map(|(key, &flow)| (NodeId((key >> 32) as u32), flow)).collect();
        flows.sort_by_key(|(_, flow)| flow.start);
        flows
    }

    #[inline(always)]
    pub(crate) fn has_only_sums(&self) -> bool {
        self.buckets.is_empty()
            && self.finished.is_empty()
            && self.keyed.is_empty()
            && self.flows.as_ref().is_none_or(BTreeMap::is_empty)
    }

    /// Takes out all but its sums.
    pub(crate) fn drain(&mut self, mut take: impl FnMut(Recorded)) {
        for (leading_bits, bucket) in self.buckets.drain() {
            take(Recorded::Samples { leading_bits, bucket });
        }
        for flow in self.finished.drain() {
            take(Recorded::Finished(flow));
        }
        while let Some((key, value)) = self.keyed.pop_first() {
            take(Recorded::Keyed { key, value });
        }
        while let Some((key, part)) = self.flows.as_mut().and_then(BTreeMap::pop_first) {
            take(Recorded::Flow { key, part });
        }
    }

    pub(crate) fn put(&mut self, recorded: Recorded) {
        match recorded {
            Recorded::Samples { leading_bits, bucket } => {
                let own = self.buckets.entry(leading_bits).or_default();
                own.samples += bucket.samples;
                own.sum += bucket.sum;
            }
            Recorded::Finished(flow) => self.finished.add(flow),
            Recorded::Keyed { key, value } => self.add_keyed(key, value),
            Recorded::Flow { key, part } => {
                let flow = self.flows.get_or_insert_default().entry(key).or_default();
                flow.destination = flow.destination.max(part.destination);
                flow.bytes = flow.bytes.max(part.bytes);
                flow.start = flow.start.max(part.start);
                flow.row = flow.row.max(part.row);
                flow.finish = flow.finish.max(part.finish);
                flow.delivered_bytes += part.delivered_bytes;
                flow.retransmits += part.retransmits;
            }
        }
    }

    pub(crate) fn merge(&mut self, mut other: Self) {
        other.sums.move_to(&mut self.sums);
        self.finished.merge(std::mem::take(&mut other.finished));
        other.drain(|recorded| self.put(recorded));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_by_nearest_rank_however_the_samples_were_split() {
        let mut parts = [Statistics::default(), Statistics::default()];
        assert_eq!(parts[0].percentile(50), None);
        for n in 1..=200 {
            parts[n as usize % 2].sample(n * 1_000_000_007);
        }
        let [mut all, other] = parts;
        all.merge(other);
        assert_eq!(
            [50, 99, 100].map(|p| all.percentile(p).unwrap() / 1_000_000_007.0),
            [100.0, 198.0, 200.0]
        );
    }
}
