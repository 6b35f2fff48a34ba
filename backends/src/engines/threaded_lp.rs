//! Threads over many small LPs: Unison, sections 4 and 5.1.

use simbench_kernel::{
    Backend, Kind, Metric, Outcome, Param, Params, Partition, Request, Result, Scenario,
    Simulation, workers,
};

use crate::base::metrics::{self, ACTIVE_WORKERS, ROUNDS};
use crate::base::shares;
use crate::partition::{Cut, Plan};
use crate::rounds::{self, Engine, Leader, Priority, Settings, Shares};

const PARTITION: Param = Param::new(
    "partition",
    Kind::Choice(&["auto", "median", "single"]),
    "Which links to cut: from the median delay (median), or from down to an eighth of it if one \
     LP would be too large (auto), or none (single)",
)
.default("auto");
const LPS: Param = Param::new("lps", Kind::Count, "Merge the LPs until there are at most so many")
    .range(1.0, u32::MAX as f64)
    .or_words(&["auto"])
    .default("auto");
const SCHEDULE: Param = Param::new(
    "schedule",
    Kind::Choice(&["time", "events", "none"]),
    "Which LPs go first: those that took longest last time, those with most packets waiting, or \
     those with the lowest numbers",
)
.default("time");
const PERIOD: Param =
    Param::new("period", Kind::Count, "Rounds between two sortings; auto is log2 of the LP count")
        .range(1.0, f64::INFINITY)
        .or_words(&["auto"])
        .default("auto");

const ALPHA: Metric = Metric::new(
    "alpha",
    "Slowdown factor: the processing phases' time over that of a perfect schedule",
);
const PERFECT_S: Metric =
    Metric::new("perfect_s", "Seconds that the processing phases would take under that schedule");

pub struct ThreadedLp;

impl Backend for ThreadedLp {
    fn name(&self) -> &'static str {
        "threaded-lp"
    }

    fn about(&self) -> &'static str {
        "Threads over many small logical processes, longest job first (Unison)"
    }

    fn options(&self) -> Vec<Param> {
        vec![PARTITION, LPS, SCHEDULE, PERIOD]
    }

    fn metrics(&self) -> Vec<Metric> {
        metrics::around_time_split(&[ROUNDS, metrics::LPS], &[ALPHA, PERFECT_S, ACTIVE_WORKERS])
    }

    fn has_rounds(&self, _: &Params) -> bool {
        true
    }

    fn on_virtual_cores(&self) -> Option<&dyn Backend> {
        Some(self)
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let simulation = Simulation::new(scenario, request)?;
        let graph = simulation.graph();
        let mut division = plan(request).divide(graph)?;
        let best_starts = division.number_by_part();
        let partition = Partition::new(division.pieces_of_nodes());
        let threads = request.workers.min(partition.lps()).max(1);
        let settings = Settings {
            workers: 0..threads,
            lps: 0..partition.lps(),
            best_starts: best_starts.into_iter().map(|start| start as usize).collect(),
            lookahead: simulation.lookahead(&partition.cut_links(graph)),
            priority: priority(&request.options),
            period: request.options.whole_unless_word(&PERIOD),
            shares: Shares::OfEachRound,
        };
        let engine = Engine::new(&simulation, &partition, settings);

        let finished = workers::run(&simulation, request, threads, async |core| {
            if core.number() > 0 {
                return rounds::help(&engine, core).await.map(|()| None);
            }
            let mut leader = Leader::new(&engine, core, request, request.workers);
            core.start().await?;
            leader.run(core, scenario.duration(), 0).await?;
            leader.dismiss(core);
            core.stop().await?;
            Ok(Some(leader.finish(&mut core.worker)))
        })?;

        let progress = finished.results[0].expect("the leader's record");
        let mut report = finished.report;
        shares::add_idle_workers(&mut report.shares, request.workers);
        let outcome = report
            .outcome(request.workers)
            .with(ROUNDS, progress.rounds)
            .with(metrics::LPS, partition.lps() as u64)
            .with(ALPHA, progress.alpha())
            .with(PERFECT_S, progress.perfect_seconds())
            .with(ACTIVE_WORKERS, progress.active_threads());
        Ok(division.add_note_to(outcome))
    }
}

/// The pieces are the LPs, and the parts are the ranges of them that threads own.
fn plan(request: &Request) -> Plan {
    let cut = match request.options.word(&PARTITION) {
        "auto" => Cut::FineGrained,
        "median" => Cut::FromMedian,
        _ => Cut::Nothing,
    };
    let mut plan = Plan::new(request.workers.min(request.cores()), cut);
    plan.most_pieces = request.options.whole_unless_word(&LPS).map(|lps| lps as usize);
    plan
}

fn priority(options: &Params) -> Priority {
    match options.word(&SCHEDULE) {
        "time" => Priority::LastTime,
        "events" => Priority::WaitingPackets,
        _ => Priority::None,
    }
}
