//! One run, in this process.

use simbench_kernel::{Metric, Outcome, Request, Result, Scenario, cores, cpus, peak_rss_bytes};

use super::process_tree::leaving_no_process;
use crate::base::{Case, Engine, Row};
use crate::store::{DISTRIBUTIONS, PERCENTILES};

/// Runs a scenario, and returns the outcome with its row. With `percentiles`, the row has the distributions of its flows too.
pub fn run_here(
    (case, engine): (&Case, &Engine),
    scenario: &Scenario,
    request: &Request,
    percentiles: bool,
) -> Result<(Outcome, Row)> {
    let Engine { backend, workers, .. } = engine;
    let threads = engine.threads();
    let outcome = match request.virtual_cores {
        Some(_) => engine.on_virtual_cores()?.run(scenario, request)?,
        None if engine.is_outside() => leaving_no_process(|| backend.run(scenario, request))?,
        None => backend.run(scenario, request)?,
    };
    let topology = scenario.network().topology();
    let mut row = Row::default();
    row.set("model", case.model.name());
    row.set("backend", backend.name());
    row.set("workers", *workers as u64);
    row.set("seed", case.seed);
    row.set("model_revision", u64::from(case.model.revision()));
    row.set("workload_revision", u64::from(case.workload.revision()));
    row.set("nodes", u64::from(topology.nodes()));
    row.set("links", u64::from(topology.links()));
    row.set("total_threads", threads as u64);
    row.set("oversubscribed", threads > cores());
    row.set("cores_used", threads.min(cpus::physical_cores()) as u64);
    row.set("peak_rss_bytes", peak_rss_bytes());
    if let Some(cores) = &request.virtual_cores {
        engine.virtual_run_of(&outcome)?;
        row.set("virtual", &*cores.clock.to_string());
        row.set("oversubscribed", false);
        row.set("cores_used", 1_u64);
    }
    for (name, value) in outcome.measures() {
        row.set(name, value.clone());
    }
    for (name, value) in scenario
        .measures(&outcome)
        .into_iter()
        .filter(|(name, _)| percentiles || !DISTRIBUTIONS.contains(name))
    {
        row.set(name, value);
    }
    for Metric { name, rate, .. } in case.workload.metrics() {
        let per_second =
            row.number(name).zip(row.number("wall_s")).map(|(count, wall)| count / wall);
        if let Some(rate) = rate {
            row.set(rate, per_second);
        }
    }
    if percentiles && case.workload.has_flows() {
        let seconds =
            |percent| Some(format!("{:.3e}", outcome.statistics().percentile(percent)? / 1e12));
        let all: Option<Vec<String>> = (0..=100).map(seconds).collect();
        row.set(PERCENTILES, all.map(|all| all.join(" ")).as_deref());
    }
    Ok((scenario.warning(&outcome).into_iter().fold(outcome, Outcome::with_note), row))
}
