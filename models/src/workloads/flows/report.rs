//! The results of collectives, and a word on flows that never started or never ended.

use simbench_kernel::{Measure, Metric, Statistics};

use super::arrivals::Demand;
use super::groups::{Groups, ITERATION_TIMES, ITERATIONS};
use super::totals::{FINISHED, STARTED};

/// With fewer of the flows finished, their completion times mislead.
pub const LEAST_SHARE_FINISHED: f64 = 0.9;

pub const METRICS: [Metric; 3] = [
    Metric::new(
        "collectives_finished",
        "Iterations that every host of their group finished, summed over groups",
    ),
    Metric::new(
        "collectives_unfinished",
        "The others, which a lost UDP packet stalled or `duration` cut off",
    ),
    Metric::new(
        "collective_mean_s",
        "Mean time from a host's start to its last byte, over the iterations that each host finished",
    ),
];

fn asked(groups: &Groups) -> u64 {
    u64::from(groups.count()) * groups.iterations
}

pub fn measures(
    groups: &Groups,
    statistics: &Statistics,
) -> impl Iterator<Item = (&'static str, Measure)> + use<> {
    let finished = groups.finished(statistics);
    let mean = statistics.sum(ITERATION_TIMES) as f64 / statistics.sum(ITERATIONS) as f64 / 1e12;
    METRICS.map(|metric| metric.name).into_iter().zip([
        finished.into(),
        (asked(groups) - finished).into(),
        mean.into(),
    ])
}

/// So many packets were `lost` for good.
pub fn warning(demand: &Demand, statistics: &Statistics, lost: u64) -> Option<String> {
    endless_waits(demand, statistics, lost).or_else(|| unfinished_flows(statistics))
}

/// The flows that are missing from the completion times are the slow ones.
fn unfinished_flows(statistics: &Statistics) -> Option<String> {
    let started = statistics.sum(STARTED);
    let finished = statistics.sum(FINISHED);
    ((finished as f64) < LEAST_SHARE_FINISHED * started as f64).then(|| {
        format!("only {finished} of {started} flows finished, so the completion times leave out the slowest and are too low")
    })
}

fn endless_waits(demand: &Demand, statistics: &Statistics, lost: u64) -> Option<String> {
    let (done, all, what) = match demand {
        Demand::Collective(groups) => {
            (groups.finished(statistics), asked(groups), "collectives did not finish")
        }
        Demand::Listed(list) if demand.has_waits() => {
            (statistics.sum(STARTED) as u64, list.departures.len() as u64, "flows did not start")
        }
        _ => return None,
    };
    (done < all).then(|| match lost {
        0 => format!("{} of {all} {what} within `duration`", all - done),
        _ => format!(
            "{} of {all} {what} within `duration`; {lost} UDP packets were lost, and what waits for them has stalled",
            all - done
        ),
    })
}
