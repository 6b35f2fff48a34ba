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
    Forecast, Forecasts, Params, Question, Request, Result, Scenario, Simulation, Timing,
};

use crate::ahead;
use crate::engines::{ADAPTIVE, threaded_lp};
use crate::partition;
use crate::partition::indivisible_pieces;
use crate::ranks::{assign, null_fraction};
use profile::Profile;
use protocols::{Protocol, Protocols};
use search::answer;

/// What `just bench forecast` found over the speed map: the median and the worst.
const THREADED_LP_ERROR: [f64; 2] = [0.22, 0.94];
const RUN_AHEAD_ERROR: [f64; 2] = [0.15, 0.32];
const RANKS_ERROR: [f64; 2] = [0.07, 0.22];
const ELP_ERROR: [f64; 2] = [0.08, 0.65];

fn simulation(scenario: &Scenario) -> Result<Simulation<'_>> {
    Simulation::new(scenario, &Request::new(1, Params::default()))
}

pub fn of_threads(scenario: &Scenario, options: &Params, question: &Question) -> Result<Forecasts> {
    let (priority, period) = (threaded_lp::priority(options), threaded_lp::period(options));
    let simulation = simulation(scenario)?;
    let labels = threaded_lp::divide(simulation.graph(), options);
    let profile = Profile::record(&simulation, &labels, scenario.duration())?;
    answer(question, profile.lps, THREADED_LP_ERROR, |workers, costs| {
        let owners = partition::owners(simulation.graph(), &labels, workers)?;
        Ok(scheduler::forecast(&profile, &owners, priority, period, workers, costs))
    })
}

pub fn of_ranks(scenario: &Scenario, options: &Params, question: &Question) -> Result<Forecasts> {
    let simulation = simulation(scenario)?;
    let labels = indivisible_pieces(simulation.graph());
    let profile = Profile::record(&simulation, &labels, scenario.duration())?;
    answer(question, profile.lps, RANKS_ERROR, |workers, costs| {
        let assigned = assign(simulation.graph(), options, workers)?;
        let ranks = Protocols::new(&simulation, &labels, &assigned, workers, costs);
        // A rank runs its events in one time order, as `sequential` does, and at its speed.
        let slowness = question.serial_wall_s / profile.work_s();
        Ok(ranks.forecast(
            &profile,
            slowness,
            null_fraction(options).map_or(Protocol::Window, Protocol::NullMessages),
            scenario.duration(),
        ))
    })
}

/// Hand-overs are taken to find the best partition for the whole run, at no cost.
pub fn of_run_ahead(scenario: &Scenario, _: &Params, question: &Question) -> Result<Forecasts> {
    let (simulation, stop) = (simulation(scenario)?, scenario.duration());
    let (graph, mut engine) = (simulation.graph(), ahead::Engine::new(&simulation, 1, false)?);
    let alone_s =
        Timing::of(&Request::new(1, Params::default()), || engine.run())?.wall.as_secs_f64();
    drop(engine);
    // More workers need smaller pieces, and so another record.
    let mut last: Option<(Vec<u32>, Profile)> = None;
    answer(question, graph.node_count(), RUN_AHEAD_ERROR, |workers, costs| {
        if workers == 1 {
            return Ok(Forecast { wall_s: alone_s, p_s: alone_s, m_s: 0.0 });
        }
        let labels = partition::with_long_lookahead(graph, workers);
        let profile = last
            .take()
            .filter(|last| last.0 == labels)
            .map_or_else(|| Profile::record(&simulation, &labels, stop), |last| Ok(last.1))?;
        let mut owners = labels.clone();
        partition::relabel(
            &mut owners,
            &partition::divide_by(graph, &labels, profile.loads(), workers)?,
        );
        let parts = Protocols::new(&simulation, &labels, &owners, workers, costs);
        let forecast =
            parts.forecast(&profile, alone_s / profile.work_s(), Protocol::Promises, stop);
        last = Some((labels, profile));
        Ok(forecast)
    })
}

/// Equation 3 of the ELP paper: T / (N × Psa) + To. N × Psa is how many nodes can be kept busy within
/// a lookahead. To is the central queue, which each event takes from another core.
pub fn of_elp(scenario: &Scenario, options: &Params, question: &Question) -> Result<Forecasts> {
    let simulation = simulation(scenario)?;
    let labels: Vec<u32> = simulation.graph().nodes().map(|node| node.0).collect();
    let (profile, total) =
        (Profile::record(&simulation, &labels, scenario.duration())?, question.serial_wall_s);
    answer(question, profile.lps, ELP_ERROR, |workers, costs| {
        let (alone, overhead) =
            (Forecast { wall_s: total, p_s: total, m_s: 0.0 }, profile.events * costs.latency_s);
        let wall_s = total / profile.concurrency(workers) + overhead;
        let is_parked = workers == 1 || (options.flag(&ADAPTIVE) && wall_s > total);
        Ok(if is_parked { alone } else { Forecast { wall_s, p_s: total, m_s: overhead } })
    })
}
