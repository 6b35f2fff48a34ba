//! Event-level parallelism (Wang et al.): peer threads take safe events from one central queue.

mod adaptation;
mod central;
mod peers;
mod table;

use std::time::Instant;

use rayon::prelude::*;
use simbench_kernel::{
    Backend, Forecaster, Kind, Metric, Outcome, Param, Params, Partition, Request, Result,
    Scenario, Simulation, Timing, Worker,
};

use crate::base::{Busy, thread_pool, time_split};
use adaptation::Adaptation;
use central::Central;
use table::Table;

const SEARCH: Param = Param::new(
    "search",
    Kind::Choice(&["head", "window"]),
    "Where a worker looks for a safe event: at the head of the queue, as in the paper, or past it",
)
.default("window");
pub const ADAPTIVE: Param =
    Param::new("adaptive", Kind::Flag, "Park workers while events are too light to share")
        .default("true");

const PSA: Metric = Metric::new("psa", "Share of a worker's searches that found a safe event");
const PREDICTED_SPEEDUP: Metric = Metric::new(
    "predicted_speedup",
    "The speedup by the paper's equation 3, from this run's Psa, event times and overhead",
);
const ACTIVE_WORKERS: Metric =
    Metric::new("active_workers", "Mean number of workers that were not parked");
const TABLE_S: Metric =
    Metric::new("table_s", "Seconds to build the path lookahead table; part of setup_s");

/// How many events `search = window` looks at, beyond one for each worker. A failed search costs
/// the square of this.
const WINDOW: usize = 12;

/// The longest phase, where the workers' times are kept.
const EVENTS_IN_A_SHARE: u64 = 10_000;

pub struct Elp(pub Forecaster);

impl Backend for Elp {
    fn name(&self) -> &'static str {
        "elp"
    }

    fn about(&self) -> &'static str {
        "Threads that take safe events from one central queue (Wang et al.)"
    }

    fn options(&self) -> Vec<Param> {
        vec![SEARCH, ADAPTIVE]
    }

    fn metrics(&self) -> Vec<Metric> {
        use time_split::{M, P, S};
        vec![P, S, M, PSA, PREDICTED_SPEEDUP, ACTIVE_WORKERS, TABLE_S]
    }

    fn forecaster(&self, _: &Params) -> Option<Forecaster> {
        Some(self.0)
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let threads = thread_pool(request.workers)?;
        let simulation = Simulation::new(scenario, request)?;
        let graph = simulation.graph();
        let started = Instant::now();
        let table = Table::new(graph, scenario.smallest_packet());
        let table_time = started.elapsed();

        let one_each = Partition::new(&graph.nodes().map(|node| node.0).collect::<Vec<_>>());
        let nodes = (0..one_each.lps()).into_par_iter().map(|lp| simulation.lp(&one_each, lp));
        let depth =
            if request.options.word(&SEARCH) == "head" { 1 } else { WINDOW + request.workers };
        let mut central = Central::new(nodes.collect(), &table, depth, scenario.duration());
        let mut workers: Vec<Worker> = (0..request.workers).map(|_| simulation.worker()).collect();
        let mut adaptation = Adaptation::new(request.workers, request.options.flag(&ADAPTIVE));

        let mut shares = Vec::new();
        let timing = threads.install(|| {
            Timing::of(request, || {
                while !central.is_finished() {
                    let (active, mut events) = adaptation.next_phase();
                    if request.rounds {
                        events = events.min(EVENTS_IN_A_SHARE);
                    }
                    let time = central.next_event();
                    let phase = match &mut workers[..active] {
                        [alone] => central.run_alone(alone, events)?,
                        peers => peers::run(&mut central, peers, events)?,
                    };
                    let round = (shares.len() / request.workers) as u64;
                    shares.extend((0..request.workers).filter(|_| request.rounds).map(|worker| {
                        let busy = phase
                            .per_worker
                            .get(worker)
                            .map(|counts| Busy { events: counts.found, ..counts.busy });
                        busy.unwrap_or_default().share(round, time, worker, phase.wall)
                    }));
                    adaptation.record(phase);
                }
                Ok(())
            })
        })?;

        central.finish(&mut workers[0]);
        let totals = workers.into_iter().map(Worker::finish).collect();
        Ok((adaptation.busy().report(Outcome::new(totals, timing), request.workers, timing.wall))
            .with_rounds(shares)
            .with(PSA, adaptation.psa())
            .with(PREDICTED_SPEEDUP, adaptation.predicted_speedup())
            .with(ACTIVE_WORKERS, adaptation.active_workers())
            .with(TABLE_S, table_time))
    }
}
