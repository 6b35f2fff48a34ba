//! How a model would scale on cores that this machine does not have.
//!
//! One run records each LP's work in each window, and the mail between LPs. A backend's schedule is
//! then simulated on that record.

mod costs;
mod profile;
mod ranks;
mod threads;

use simbench_kernel::{
    Costs, Forecast, Forecasts, Graph, Params, Question, Request, Result, Scenario, Simulation,
};

use crate::threaded_lp::Priority;
use crate::{partition, ranked};
use profile::Profile;

/// A doubling of the workers pays if it gains this much.
const WORTH_IT: f64 = 1.1;
const MOST_WORKERS: usize = 16_384;

fn simulation(scenario: &Scenario) -> Result<Simulation<'_>> {
    Simulation::new(scenario, &Request::new(1, Params::default()))
}

pub fn of_threads(
    scenario: &Scenario,
    divide: impl Fn(&Graph) -> Vec<u32>,
    priority: Priority,
    period: Option<u64>,
    question: &Question,
) -> Result<Forecasts> {
    let simulation = simulation(scenario)?;
    let labels = divide(simulation.graph());
    let profile = Profile::record(&simulation, &labels, scenario.duration())?;
    answer(question, profile.lps, |workers, costs| {
        let homes = partition::homes(simulation.graph(), &labels, workers)?;
        Ok(threads::forecast(&profile, &homes, priority, period, workers, costs))
    })
}

pub fn of_ranks(scenario: &Scenario, options: &Params, question: &Question) -> Result<Forecasts> {
    let simulation = simulation(scenario)?;
    let labels = partition::indivisible_pieces(simulation.graph());
    let profile = Profile::record(&simulation, &labels, scenario.duration())?;
    answer(question, profile.lps, |workers, costs| {
        let assigned = ranked::assign(simulation.graph(), options, workers)?;
        let ranks = ranks::Ranks::new(&simulation, &labels, &assigned, workers, costs);
        // A rank runs its events in one time order, as `sequential` does, and at its speed.
        let pace = question.serial_wall_s / profile.work_s();
        Ok(ranks.forecast(&profile, pace, ranked::null_fraction(options), scenario.duration()))
    })
}

/// Equation 3 of the ELP paper: T / (N × Psa) + To. N × Psa is how many nodes can be kept busy within
/// a lookahead. To is the central queue, which each event takes from another core.
pub fn of_elp(scenario: &Scenario, is_adaptive: bool, question: &Question) -> Result<Forecasts> {
    let simulation = simulation(scenario)?;
    let labels: Vec<u32> = simulation.graph().nodes().map(|node| node.0).collect();
    let (profile, total) =
        (Profile::record(&simulation, &labels, scenario.duration())?, question.serial_wall_s);
    answer(question, profile.lps, |workers, costs| {
        let (alone, overhead) =
            (Forecast { wall_s: total, p_s: total, m_s: 0.0 }, profile.events * costs.latency_s);
        let wall_s = total / profile.concurrency(workers) + overhead;
        let is_parked = workers == 1 || (is_adaptive && wall_s > total);
        Ok(if is_parked { alone } else { Forecast { wall_s, p_s: total, m_s: overhead } })
    })
}

fn answer(
    question: &Question,
    lps: usize,
    model: impl Fn(usize, &Costs<f64>) -> Result<Forecast>,
) -> Result<Forecasts> {
    let costs = costs::complete(question.costs)?;
    let alone = model(1, &costs)?;
    let mut known = std::collections::HashMap::from([(1, alone)]);
    let mut forecast = |workers: usize| -> Result<Forecast> {
        let found = known.get(&workers).copied().map_or_else(|| model(workers, &costs), Ok)?;
        known.insert(workers, found);
        // Events are not all alike, and noise is in the record, so the bound is not sure to hold of itself.
        Ok(Forecast {
            wall_s: found.wall_s.max(alone.wall_s / question.parallelism.min(workers as f64)),
            ..found
        })
    };
    let (mut best, mut workers) = ((1, alone.wall_s), 2);
    // Two doublings without a gain end the search.
    while workers <= (4 * best.0).min(2 * lps).min(MOST_WORKERS) {
        let wall = forecast(workers)?.wall_s;
        if wall * WORTH_IT <= best.1 {
            best = (workers, wall);
        }
        workers *= 2;
    }
    let each = question.workers.iter().map(|&workers| forecast(workers)).collect::<Result<_>>()?;
    Ok(Forecasts { each, alone, useful_workers: best.0.min(lps), costs })
}

/// A barrier is a tree.
fn barrier_s(workers: usize, costs: &Costs<f64>) -> f64 {
    costs.barrier_s * f64::from(workers.next_power_of_two().ilog2())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_workers_stop_paying_where_amdahl_says() {
        let costs = Costs { barrier_s: Some(0.0), latency_s: Some(0.0), bandwidth_bps: Some(1.0) };
        let question =
            Question { workers: vec![2, 4096], costs, serial_wall_s: 1.0, parallelism: 80.0 };
        // A hundredth is serial. 512 workers gain 11% on 256, up to the parallelism of the model.
        let amdahl = |workers: usize, _: &_| {
            Ok(Forecast { wall_s: 0.01 + 0.99 / workers as f64, ..Forecast::default() })
        };
        let answer = answer(&question, 10_000, amdahl).unwrap();
        assert_eq!(
            (answer.each[0].wall_s, answer.each[1].wall_s, answer.useful_workers),
            (0.505, 1.0 / 80.0, 512)
        );
    }
}
