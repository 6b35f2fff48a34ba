//! One run, in this process.

use simbench_kernel::{Metric, Outcome, Request, Result, Scenario, cores, cpus, peak_rss_bytes};

use super::process_tree::leaving_no_process;
use crate::base::{Case, Engine, Row};
use crate::store::{DISTRIBUTIONS, PERCENTILES};

/// Runs a scenario, and returns the outcome with its row.
pub fn run_here(
    case: &Case,
    engine: &Engine,
    scenario: &Scenario,
    request: &Request,
    with_distributions: bool,
) -> Result<(Outcome, Row)> {
    let backend = engine.backend;
    let mut outcome = match request.virtual_cores {
        Some(_) => engine.on_virtual_cores()?.run(scenario, request)?,
        None if engine.is_outside() => leaving_no_process(|| backend.run(scenario, request))?,
        None => backend.run(scenario, request)?,
    };
    let mut row = description(case, engine, scenario);
    if let Some(cores) = &request.virtual_cores {
        engine.virtual_run_of(&outcome)?;
        row.set("virtual", &*cores.clock.to_string());
        row.set("oversubscribed", false);
        row.set("cores_used", 1_u64);
    }
    for (name, value) in outcome.measures() {
        row.set(name, value.clone());
    }
    for (name, value) in scenario.measures(&outcome) {
        if with_distributions || !DISTRIBUTIONS.contains(&name) {
            row.set(name, value);
        }
    }
    add_rates(&mut row, case);
    if with_distributions && case.workload.has_flows() {
        row.set(PERCENTILES, percentiles(&outcome).as_deref());
    }
    if let Some(warning) = scenario.warning(&outcome) {
        outcome = outcome.with_note(warning);
    }
    Ok((outcome, row))
}

/// What has run, and on how much of the machine.
fn description(case: &Case, engine: &Engine, scenario: &Scenario) -> Row {
    let topology = scenario.network().topology();
    let threads = engine.threads();
    let mut row = Row::default();
    row.set("model", case.model.name());
    row.set("backend", engine.backend.name());
    row.set("workers", engine.workers as u64);
    row.set("seed", case.seed);
    row.set("model_revision", u64::from(case.model.revision()));
    row.set("workload_revision", u64::from(case.workload.revision()));
    row.set("nodes", u64::from(topology.nodes()));
    row.set("links", u64::from(topology.links()));
    row.set("total_threads", threads as u64);
    row.set("oversubscribed", threads > cores());
    row.set("cores_used", threads.min(cpus::physical_cores()) as u64);
    row.set("peak_rss_bytes", peak_rss_bytes());
    row
}

/// Those of the workload's counts that it also wants for each second of wall time.
fn add_rates(row: &mut Row, case: &Case) {
    for Metric { name, rate, .. } in case.workload.metrics() {
        if let Some(rate) = rate {
            let per_second =
                row.number(name).zip(row.number("wall_s")).map(|(count, wall)| count / wall);
            row.set(rate, per_second);
        }
    }
}

/// Of the flows' completion times, in seconds.
fn percentiles(outcome: &Outcome) -> Option<String> {
    let mut all = Vec::new();
    for percent in 0..=100 {
        all.push(format!("{:.3e}", outcome.statistics().percentile(percent)? / 1e12));
    }
    Some(all.join(" "))
}
