//! Threads over many small LPs: Unison, sections 4 and 5.1.

use simbench_kernel::{
    Backend, Forecaster, Graph, Kind, Metric, Outcome, Param, Params, Partition, Request, Result,
    Scenario, Simulation, Timing, cores,
};

use crate::base::{thread_pool, time_split};
use crate::partition;
use crate::partition::{blocks, relabel, weights};
use crate::rounds::{Engine, Priority, Settings};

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
    "Slowdown factor: the processing phases' time over that of a scheduler with foresight",
);

pub struct ThreadedLp(pub Forecaster);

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
        vec![
            time_split::ROUNDS,
            time_split::LPS,
            time_split::P,
            time_split::S,
            time_split::M,
            ALPHA,
        ]
    }

    fn has_rounds(&self, _: &Params) -> bool {
        true
    }

    fn forecaster(&self, _: &Params) -> Option<Forecaster> {
        Some(self.0)
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let (options, workers) = (&request.options, request.workers);
        let simulation = Simulation::new(scenario, request)?;
        let (graph, mut labels) = (simulation.graph(), divide(simulation.graph(), options));
        let owners = partition::keep_neighbours_together(graph, &mut labels, workers.min(cores()))?;
        let partition = Partition::new(&labels);
        let (priority, period) = (priority(options), period(options));
        let settings = Settings { workers, owners, priority, period, keep_shares: request.rounds };
        thread_pool(workers)?.install(|| {
            let mut engine = Engine::new(&simulation, &partition, 0..partition.lps(), settings);
            let timing = Timing::of(request, || engine.run(scenario.duration()))?;
            let (totals, record) = engine.finish();
            let outcome = Outcome::new(totals, timing)
                .with(time_split::ROUNDS, record.rounds)
                .with(time_split::LPS, partition.lps() as u64);
            let outcome = record.busy.report(outcome, workers, timing.wall);
            Ok(outcome.with(ALPHA, record.slowdown.alpha()).with_rounds(record.shares))
        })
    }
}

pub fn priority(options: &Params) -> Priority {
    match options.word(&SCHEDULE) {
        "time" => Priority::LastTime,
        "events" => Priority::WaitingPackets,
        _ => Priority::None,
    }
}

pub fn divide(graph: &Graph, options: &Params) -> Vec<u32> {
    let mut labels = match options.word(&PARTITION) {
        "auto" => partition::fine_grained(graph),
        "median" => partition::by_median(graph),
        _ => vec![0; graph.node_count()],
    };
    if let Some(count) = options.whole_unless_word(&LPS) {
        let weights = weights(graph, &labels);
        relabel(&mut labels, &blocks(&weights, count as usize));
    }
    labels
}

/// The rounds between two sortings, if they are given.
pub fn period(options: &Params) -> Option<u64> {
    options.whole_unless_word(&PERIOD)
}
