//! The statistics of flows: what the nodes add up, and the results that follow from the sums.

use simbench_kernel::{FlowRecord, Measure, Metric, NodeId, Statistics, Time};

use super::order::Order;

pub const STARTED: usize = 0;
const OFFERED_BYTES: usize = 1;
pub const FINISHED: usize = 2;
const COMPLETION_TIMES: usize = 3;
const FINISHED_RATES: usize = 4;
const RATES: usize = 5;
const SQUARED_RATES: usize = 6;
const DELIVERED_BYTES: usize = 7;
const RETRANSMITS: usize = 8;
pub const ROUND_TRIPS: usize = 9;
pub const ROUND_TRIP_TIMES: usize = 10;
pub const DATA_PACKETS: usize = 11;
pub const QUEUE_DELAYS: usize = 12;
pub const MARKS: usize = 13;

pub const METRICS: [Metric; 14] = [
    Metric::new("flows_started", "Flows that began"),
    Metric::new("flows_finished", "Flows whose last byte arrived in order"),
    Metric::new("fct_mean_s", "Mean completion time of the finished flows"),
    Metric::new("fct_median_s", "Their median completion time, to 0.05%"),
    Metric::new("fct_p99_s", "Their 99th percentile, to 0.05%"),
    Metric::new("rtt_mean_s", "Mean of TCP's round-trip samples"),
    Metric::new("offered_bps", "Payload of the flows that began, over the duration"),
    Metric::new("throughput_bps", "Payload delivered by all flows, over the duration"),
    Metric::new(
        "flow_throughput_bps",
        "Mean of a finished flow's payload over its completion time",
    ),
    Metric::new("queue_delay_s", "Mean time that a data packet waits in all queues on its way"),
    Metric::new("jain", "Jain's index of every flow's throughput, to its finish or the run's end"),
    Metric::new("delivered_bytes", "Payload delivered by all flows"),
    Metric::new("retransmits", "Segments that were sent again"),
    Metric::new("marks", "Packets that a queue marked"),
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FlowId {
    pub source: NodeId,
    /// How many flows the source has started before it.
    pub count: u32,
}

/// How a flow stands when its destination is done with it: it finished, or the run is over.
pub struct Ending {
    pub delivered: u64,
    pub start: Time,
    pub end: Time,
    pub is_finished: bool,
}

pub fn start(statistics: &mut Statistics, id: FlowId, order: &Order, now: Time) {
    statistics.add(STARTED, 1_u64);
    statistics.add(OFFERED_BYTES, order.bytes);
    if let Some(flow) = statistics.flow(id.source, id.count) {
        flow.destination = order.destination;
        flow.bytes = order.bytes;
        flow.row = order.row;
        flow.start = now;
    }
}

pub fn retransmit(statistics: &mut Statistics, id: FlowId) {
    statistics.add(RETRANSMITS, 1_u64);
    if let Some(flow) = statistics.flow(id.source, id.count) {
        flow.retransmits += 1;
    }
}

pub fn close(statistics: &mut Statistics, id: FlowId, ending: Ending) {
    let Ending { delivered, start, end, is_finished } = ending;
    let time = end.0 - start.0;
    // The cap, at 35 Tbps, lets 2^38 squares be added up.
    let bps = (u128::from(delivered) * 8_000_000_000_000 / u128::from(time)).min(1 << 45);
    statistics.add(DELIVERED_BYTES, delivered);
    statistics.add(RATES, bps);
    statistics.add(SQUARED_RATES, bps * bps);
    if is_finished {
        statistics.add(FINISHED, 1_u64);
        statistics.add(COMPLETION_TIMES, time);
        statistics.add(FINISHED_RATES, bps);
        statistics.sample(time);
    }
    if let Some(flow) = statistics.flow(id.source, id.count) {
        flow.delivered_bytes += delivered;
        if is_finished {
            flow.finish = flow.finish.max(Some(end));
        }
    }
}

pub fn measures(statistics: &Statistics, duration: Time) -> Vec<(&'static str, Measure)> {
    let count = |sum| Measure::from(u64::try_from(statistics.sum(sum)).ok());
    let real = |sum| statistics.sum(sum) as f64;
    let mean_seconds = |times, count| Measure::from(real(times) / real(count) / 1e12);
    let percentile = |percent| Measure::from(statistics.percentile(percent).map(|ps| ps / 1e12));
    let bps = |bytes| Measure::from(real(bytes) * 8e12 / duration.0 as f64);
    let values: [Measure; METRICS.len()] = [
        count(STARTED),
        count(FINISHED),
        mean_seconds(COMPLETION_TIMES, FINISHED),
        percentile(50),
        percentile(99),
        mean_seconds(ROUND_TRIP_TIMES, ROUND_TRIPS),
        bps(OFFERED_BYTES),
        bps(DELIVERED_BYTES),
        (real(FINISHED_RATES) / real(FINISHED)).into(),
        mean_seconds(QUEUE_DELAYS, DATA_PACKETS),
        (real(RATES) * real(RATES) / (real(STARTED) * real(SQUARED_RATES))).into(),
        count(DELIVERED_BYTES),
        count(RETRANSMITS),
        count(MARKS),
    ];
    METRICS.iter().map(|metric| metric.name).zip(values).collect()
}

/// Those that follow from each flow's record.
pub fn measures_of_flows(
    flows: &[(NodeId, FlowRecord)],
    duration: Time,
) -> Vec<(&'static str, Measure)> {
    let mut statistics = Statistics::default();
    for &(source, flow) in flows {
        let id = FlowId { source, count: 0 };
        start(&mut statistics, id, &Order::plain(flow.destination, flow.bytes), flow.start);
        let ending = Ending {
            delivered: flow.delivered_bytes,
            start: flow.start,
            end: flow.finish.unwrap_or(duration),
            is_finished: flow.finish.is_some(),
        };
        close(&mut statistics, id, ending);
        statistics.add(RETRANSMITS, flow.retransmits);
    }
    let mut measures = measures(&statistics, duration);
    measures.retain(|(name, _)| !["rtt_mean_s", "queue_delay_s", "marks"].contains(name));
    measures
}
