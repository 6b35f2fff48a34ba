//! What a workload records. All of it is integers, so it adds up to the same in any order.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::flows::{CountedFlow, FlowRecord, FlowSample, counted};
use crate::NodeId;

/// The samples in one bucket agree in so many leading bits: to 1 part in 2048.
const SIGNIFICANT_BITS: u32 = 12;

/// Sums, one distribution and, on request, a table of flows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statistics {
    sums: [u128; Self::SUMS],
    /// The number and the sum of the samples, by their leading bits.
    buckets: BTreeMap<u64, (u64, u128)>,
    /// By the source, above that source's count.
    flows: Option<BTreeMap<u64, FlowRecord>>,
    pub(crate) finished: FlowSample,
    keyed: BTreeMap<u64, u64>,
}

impl Statistics {
    /// How many sums there are. A workload numbers them as it likes.
    pub const SUMS: usize = 16;

    pub(crate) fn new(keep_flows: bool) -> Self {
        Self { flows: keep_flows.then(BTreeMap::new), ..Self::default() }
    }

    /// A table of flows, with their completion times as the distribution.
    pub(crate) fn of_flows(flows: &[(NodeId, FlowRecord)]) -> Self {
        let mut statistics = Self::new(true);
        for (source, count, flow) in counted(flows) {
            if flow.finish.is_some() {
                statistics.finished.add((source, count, flow));
            }
            statistics.flow(source, count).into_iter().for_each(|record| *record = flow);
            flow.finish
                .into_iter()
                .for_each(|finish| statistics.sample(finish.0.saturating_sub(flow.start.0)));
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
        self.sums[sum] += value.into();
    }

    /// A sum.
    pub fn sum(&self, sum: usize) -> u128 {
        self.sums[sum]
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
        let (count, sum) = self.buckets.entry(value >> spare_bits << spare_bits).or_default();
        *count += 1;
        *sum += u128::from(value);
    }

    /// The least sample that `percent` of all do not exceed, to 0.05%.
    pub fn percentile(&self, percent: u64) -> Option<f64> {
        let samples: u64 = self.buckets.values().map(|bucket| bucket.0).sum();
        let (rank, mut seen) = ((u128::from(samples) * u128::from(percent)).div_ceil(100), 0);
        let reaches_it = |bucket: &&(u64, u128)| {
            seen += u128::from(bucket.0);
            seen >= rank
        };
        self.buckets.values().find(reaches_it).map(|&(count, sum)| sum as f64 / count as f64)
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

    /// Moves its sums to `own`, which are made when they are first needed, and takes out all else.
    #[inline]
    pub(crate) fn take_apart(
        &mut self,
        own: &mut Option<Box<[u128; Self::SUMS]>>,
    ) -> Option<Box<Self>> {
        if self.sums.iter().fold(0, |any, sum| any | sum) != 0 {
            own.get_or_insert_default()
                .iter_mut()
                .zip(&mut self.sums)
                .for_each(|(own, sum)| *own += std::mem::take(sum));
        }
        let has_more = !(self.buckets.is_empty()
            && self.finished.is_empty()
            && self.keyed.is_empty()
            && self.flows.as_ref().is_none_or(BTreeMap::is_empty));
        has_more.then(|| Box::new(std::mem::replace(self, Self::new(self.has_flows()))))
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.finished.merge(other.finished);
        other.keyed.into_iter().for_each(|(key, value)| self.add_keyed(key, value));
        self.sums.iter_mut().zip(other.sums).for_each(|(sum, other)| *sum += other);
        for (key, (count, sum)) in other.buckets {
            let bucket = self.buckets.entry(key).or_default();
            *bucket = (bucket.0 + count, bucket.1 + sum);
        }
        for (key, part) in other.flows.into_iter().flatten() {
            let flow = self.flows.get_or_insert_default().entry(key).or_default();
            flow.destination = flow.destination.max(part.destination);
            flow.bytes = flow.bytes.max(part.bytes);
            flow.start = flow.start.max(part.start);
            flow.finish = flow.finish.max(part.finish);
            flow.delivered_bytes += part.delivered_bytes;
            flow.retransmits += part.retransmits;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_by_nearest_rank_however_the_samples_were_split() {
        let mut parts = [Statistics::default(), Statistics::default()];
        assert_eq!(parts[0].percentile(50), None);
        (1..=200).for_each(|n| parts[n as usize % 2].sample(n * 1_000_000_007));
        let [mut all, other] = parts;
        all.merge(other);
        assert_eq!(
            [50, 99, 100].map(|p| all.percentile(p).unwrap() / 1_000_000_007.0),
            [100.0, 198.0, 200.0]
        );
    }
}
