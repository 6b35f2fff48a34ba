//! Event-level parallelism (Wang et al.): peer threads take safe events from one central queue.

mod adaptation;
mod central;
mod peers;
mod table;

use std::time::Instant;

use rayon::prelude::*;
use simbench_kernel::{
    Backend, Kind, Metric, Outcome, Param, Partition, Request, Result, Scenario, Simulation,
    workers,
};

use crate::base::metrics::{self, ACTIVE_WORKERS};
use crate::base::shares;
use adaptation::Adaptation;
use central::Central;
use peers::Peers;
use table::Table;

const SEARCH: Param = Param::new(
    "search",
    Kind::Choice(&["head", "window"]),
    "Where a worker looks for a safe event: at the head of the queue, as in the paper, or past it",
)
.default("window");
const ADAPTIVE: Param =
    Param::new("adaptive", Kind::Flag, "Park workers while events are too light to share")
        .default("true");

const PSA: Metric = Metric::new("psa", "Share of a worker's searches that found a safe event");
const PREDICTED_SPEEDUP: Metric = Metric::new(
    "predicted_speedup",
    "The speedup by the paper's equation 3, from this run's Psa, event times and overhead",
);
const TABLE_S: Metric =
    Metric::new("table_s", "Seconds to build the path lookahead table; part of setup_s");

/// How many events `search = window` looks at, beyond one for each worker. A failed search costs
/// the square of this.
const WINDOW: usize = 12;

pub struct Elp;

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
        metrics::around_time_split(&[], &[PSA, PREDICTED_SPEEDUP, ACTIVE_WORKERS, TABLE_S])
    }

    fn on_virtual_cores(&self) -> Option<&dyn Backend> {
        Some(self)
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let simulation = Simulation::new(scenario, request)?;
        let graph = simulation.graph();
        let started = Instant::now();
        let table = Table::new(graph, scenario.smallest_packet());
        let table_time = started.elapsed();

        let one_each = Partition::new(&graph.nodes().map(|node| node.0).collect::<Vec<_>>());
        let nodes = (0..one_each.lps()).into_par_iter().map(|lp| simulation.lp(&one_each, lp));
        // A node runs one event at a time, so further workers could only search in vain.
        let threads = request.workers.min(one_each.lps()).max(1);
        let depth = if request.options.word(&SEARCH) == "head" { 1 } else { WINDOW + threads };
        let central = Central::new(nodes.collect(), &table, depth, scenario.duration());
        let peers = Peers::new(central, threads, request.rounds);

        let mut finished = workers::run(&simulation, request, threads, async |core| {
            if core.number() > 0 {
                return peers.help(core).await.map(|()| None);
            }
            let adaptive = request.options.flag(&ADAPTIVE);
            peers.lead(core, Adaptation::new(threads, request.cores(), adaptive)).await.map(Some)
        })?;

        let adaptation = finished.results.swap_remove(0).expect("the leader's record");
        let mut report = finished.report;
        shares::add_idle_workers(&mut report.shares, request.workers);
        Ok(report
            .outcome(request.workers)
            .with(PSA, adaptation.psa())
            .with(PREDICTED_SPEEDUP, adaptation.predicted_speedup())
            .with(ACTIVE_WORKERS, adaptation.active_workers())
            .with(TABLE_S, table_time))
    }
}
