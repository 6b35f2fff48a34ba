//! How a model would scale on cores that this machine does not have.
//!
//! One run records each LP's work in each window, and the mail between LPs. A backend's schedule is
//! then simulated on that record.

mod costs;
mod profile;
mod protocols;
mod scheduler;
mod search;

use simbench_kernel::{
    Forecast, Forecasts, Params, Question, Request, Result, Scenario, Simulation,
};

use crate::engines::{ADAPTIVE, threaded_lp};
use crate::partition;
use crate::partition::indivisible_pieces;
use crate::ranks::{assign, null_fraction};
use profile::Profile;
use protocols::Protocols;
use search::answer;

fn simulation(scenario: &Scenario) -> Result<Simulation<'_>> {
    Simulation::new(scenario, &Request::new(1, Params::default()))
}

pub fn of_threads(scenario: &Scenario, options: &Params, question: &Question) -> Result<Forecasts> {
    let (priority, period) = (threaded_lp::priority(options), threaded_lp::period(options));
    let simulation = simulation(scenario)?;
    let labels = threaded_lp::divide(simulation.graph(), options);
    let profile = Profile::record(&simulation, &labels, scenario.duration())?;
    answer(question, profile.lps, |workers, costs| {
        let owners = partition::owners(simulation.graph(), &labels, workers)?;
        Ok(scheduler::forecast(&profile, &owners, priority, period, workers, costs))
    })
}

pub fn of_ranks(scenario: &Scenario, options: &Params, question: &Question) -> Result<Forecasts> {
    let simulation = simulation(scenario)?;
    let labels = indivisible_pieces(simulation.graph());
    let profile = Profile::record(&simulation, &labels, scenario.duration())?;
    answer(question, profile.lps, |workers, costs| {
        let assigned = assign(simulation.graph(), options, workers)?;
        let ranks = Protocols::new(&simulation, &labels, &assigned, workers, costs);
        // A rank runs its events in one time order, as `sequential` does, and at its speed.
        let slowness = question.serial_wall_s / profile.work_s();
        Ok(ranks.forecast(&profile, slowness, null_fraction(options), scenario.duration()))
    })
}

/// Equation 3 of the ELP paper: T / (N × Psa) + To. N × Psa is how many nodes can be kept busy within
/// a lookahead. To is the central queue, which each event takes from another core.
pub fn of_elp(scenario: &Scenario, options: &Params, question: &Question) -> Result<Forecasts> {
    let simulation = simulation(scenario)?;
    let labels: Vec<u32> = simulation.graph().nodes().map(|node| node.0).collect();
    let (profile, total) =
        (Profile::record(&simulation, &labels, scenario.duration())?, question.serial_wall_s);
    answer(question, profile.lps, |workers, costs| {
        let (alone, overhead) =
            (Forecast { wall_s: total, p_s: total, m_s: 0.0 }, profile.events * costs.latency_s);
        let wall_s = total / profile.concurrency(workers) + overhead;
        let is_parked = workers == 1 || (options.flag(&ADAPTIVE) && wall_s > total);
        Ok(if is_parked { alone } else { Forecast { wall_s, p_s: total, m_s: overhead } })
    })
}
