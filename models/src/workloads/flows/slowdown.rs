//! A flow's completion time over its ideal time, which is worked out after the run.

use simbench_kernel::{CountedFlow, Graph, Measure, Metric, Network, Route, Time};

use super::segment::HEADER_BYTES;
use crate::routing::{Routing, flow_key};

pub const METRICS: [Metric; 3] = [
    Metric::new(
        "slowdown_mean",
        "Mean of a finished flow's completion time over its ideal time, in a sample of up to 16,384",
    ),
    Metric::new("slowdown_median", "The median slowdown in that sample"),
    Metric::new("slowdown_p99", "Its 99th percentile"),
];

/// Fewer of the flows, if finding all their routes would take more than a second or so.
pub fn affordable(network: &Network, flows: &[CountedFlow]) -> Vec<CountedFlow> {
    const MOST_STEPS: u64 = 400_000_000;
    const MOST_LINKS: u64 = 5_000_000;
    let topology = network.topology();
    let links = u64::from(topology.links());
    if links > MOST_LINKS {
        return Vec::new();
    }
    let searches = flows.len().min(topology.nodes() as usize) as u64;
    if searches * links <= MOST_STEPS {
        return flows.to_vec();
    }
    let step = (flows.len() as u64 * links).div_ceil(MOST_STEPS);
    flows.iter().copied().step_by(step as usize).collect()
}

/// From a flow's start to the arrival of its last byte, if its packets went back to back along its
/// route and met no others.
pub fn ideal_times(
    routing: Routing,
    network: &Network,
    packet_bytes: u32,
    flows: &[CountedFlow],
) -> Vec<Option<Time>> {
    let unknown = vec![None; flows.len()];
    if !routing.is_fixed(network) || flows.is_empty() {
        return unknown;
    }
    let Ok(graph) = Graph::new(network) else { return unknown };
    let ends: Vec<_> = flows.iter().map(|(source, _, flow)| [*source, flow.destination]).collect();
    let key = |at: usize| {
        let (source, count, _) = flows[at];
        flow_key(network.seed(), source, count)
    };
    let routes = routing.routes(network, &graph, &ends, key);
    let ideal = |((.., flow), route): (&CountedFlow, &Route)| {
        ideal_time(flow.bytes, packet_bytes, route, &graph)
    };
    flows.iter().zip(&routes).map(ideal).collect()
}

fn ideal_time(flow_bytes: u64, packet_bytes: u32, route: &Route, graph: &Graph) -> Option<Time> {
    let segment_bytes = u64::from(packet_bytes - HEADER_BYTES);
    let before_the_last = flow_bytes.checked_sub(1)? / segment_bytes;
    let last_bytes = (flow_bytes - before_the_last * segment_bytes) as u32 + HEADER_BYTES;
    // When the first packet and the last have crossed the links so far, less the delays.
    let mut first = 0;
    let mut last = 0;
    // The full packets follow each other at the pace of the slowest of those links.
    let mut pace = 0;
    let mut delays = 0;
    for &link in &route.links {
        let link = graph.link(link);
        let transmission =
            |bytes| link.bandwidth.transmission(bytes).map(|time| u128::from(time.0));
        first += transmission(packet_bytes)?;
        pace = pace.max(transmission(packet_bytes)?);
        if before_the_last > 0 {
            let last_but_one = first + u128::from(before_the_last - 1) * pace;
            last = last_but_one.max(last);
        }
        last += transmission(last_bytes)?;
        delays += u128::from(link.delay.0);
    }
    u64::try_from(last + delays).ok().filter(|&time| time > 0).map(Time)
}

/// A flow that has finished.
struct Finished {
    bytes: u64,
    time_s: f64,
    slowdown: f64,
}

pub fn measures(
    flows: &[CountedFlow],
    ideal_times: &[Option<Time>],
) -> Vec<(&'static str, Measure)> {
    let finished = |((.., flow), ideal): (&CountedFlow, &Option<Time>)| {
        let time = flow.finish?.0.saturating_sub(flow.start.0) as f64;
        Some(Finished {
            bytes: flow.bytes,
            time_s: time / 1e12,
            slowdown: time / ideal.as_ref()?.0 as f64,
        })
    };
    let mut all: Vec<Finished> = flows.iter().zip(ideal_times).filter_map(finished).collect();
    let slowdowns = sorted(&all, |flow| flow.slowdown);
    let mean = slowdowns.iter().sum::<f64>() / all.len() as f64;
    let values = [Some(mean), percentile(&slowdowns, 50), percentile(&slowdowns, 99)];
    let names = METRICS.iter().map(|metric| metric.name);
    let mut measures: Vec<_> = names.zip(values.map(Measure::from)).collect();

    all.sort_by_key(|flow| flow.bytes);
    measures.push(("slowdown_by_size", by_size(&all, |flow| flow.slowdown)));
    measures.push(("fct_by_size_s", by_size(&all, |flow| flow.time_s)));
    measures
}

fn sorted(flows: &[Finished], value: fn(&Finished) -> f64) -> Vec<f64> {
    let mut values: Vec<f64> = flows.iter().map(value).collect();
    values.sort_by(f64::total_cmp);
    values
}

fn percentile(sorted: &[f64], percent: usize) -> Option<f64> {
    sorted.get((sorted.len() * percent).div_ceil(100).max(1) - 1).copied()
}

/// For each class of sizes, its median size with the median and the 99th percentile of `value`. The
/// flows are in the order of their sizes, and there are two classes to each power of ten.
fn by_size(flows: &[Finished], value: fn(&Finished) -> f64) -> Measure {
    let class = |flow: &Finished| u128::from(flow.bytes).pow(2).checked_ilog10();
    let describe = |class: &[Finished]| {
        let bytes = class[(class.len() - 1) / 2].bytes;
        let values = sorted(class, value);
        Some(format!("{bytes}:{:.3e}:{:.3e}", percentile(&values, 50)?, percentile(&values, 99)?))
    };
    let classes: Vec<String> =
        flows.chunk_by(|one, other| class(one) == class(other)).filter_map(describe).collect();
    (&*classes.join(" ")).into()
}
