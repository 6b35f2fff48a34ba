//! Time Warp (Jefferson, 1985) on threads: run now, and roll back if that proves wrong.

mod gvt;
mod optimism;
mod thread;

use simbench_kernel::{
    Backend, Kind, Metric, Outcome, Param, Request, Result, Scenario, Simulation, Speculation,
    Time, workers,
};

use crate::base::metrics::{self, ACTIVE_WORKERS};
use crate::partition::{Cut, Plan};
use gvt::Rounds;
use optimism::Optimism;
use thread::Thread;

const OPTIMISM: Param =
    Param::new("optimism", Kind::Time, "How far a worker may run beyond global virtual time; auto narrows that when work is wasted, and widens it when workers wait")
        .or_words(&["auto"])
        .default("auto");

const ROLLBACKS: Metric = Metric::new("rollbacks", "Times that a node went back");
const SECONDARY: Metric =
    Metric::new("secondary_rollbacks", "Those of them that another's cancellation caused");
const COMMITTED: Metric =
    Metric::new("committed_share", "The share of the events run that were not undone");
const GVT_ROUNDS: Metric = Metric::new("gvt_rounds", "Times that global virtual time was found");

pub struct TimeWarp;

impl Backend for TimeWarp {
    fn name(&self) -> &'static str {
        "time-warp"
    }

    fn about(&self) -> &'static str {
        "Threads that run optimistically and roll back, and need no lookahead (Jefferson)"
    }

    fn options(&self) -> Vec<Param> {
        vec![OPTIMISM]
    }

    fn metrics(&self) -> Vec<Metric> {
        let own = [ROLLBACKS, SECONDARY, COMMITTED, GVT_ROUNDS, ACTIVE_WORKERS];
        metrics::around_time_split(&[], &own)
    }

    fn on_virtual_cores(&self) -> Option<&dyn Backend> {
        Some(self)
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let simulation = Simulation::new(scenario, request)?;
        let graph = simulation.graph();
        let division = Plan::new(request.workers, Cut::ForBalance).divide(graph)?;
        let partition = division.partition();
        let cut = partition.cut_links(graph).into_iter();
        let lookahead = cut.map(|link| simulation.least_lookahead(link)).min();
        let fixed = request.options.whole_unless_word(&OPTIMISM).map(Time);
        let rounds = Rounds::new(division.parts());

        let finished = workers::run(&simulation, request, division.parts(), async |core| {
            let nodes = simulation.optimistic(&partition, core.number(), &core.worker)?;
            let optimism = Optimism::new(fixed, lookahead.unwrap_or(Time::NEVER));
            let mut thread = Thread::new(&rounds, nodes, optimism, scenario.duration());
            core.start().await?;
            thread.run(core).await?;
            core.stop().await?;
            thread.finish(&mut core.worker)
        })?;

        let mut all = Speculation::default();
        for record in &finished.results {
            all += record.speculation;
        }
        let outcome = (finished.report.outcome(request.workers))
            .with(ROLLBACKS, all.rollbacks)
            .with(SECONDARY, all.secondary_rollbacks)
            .with(COMMITTED, (all.run - all.undone) as f64 / all.run as f64)
            .with(GVT_ROUNDS, finished.results[0].gvt_rounds)
            .with(ACTIVE_WORKERS, division.parts() as f64);
        Ok(division.add_note_to(outcome))
    }
}
