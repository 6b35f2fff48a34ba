//! One forecast, in this process: the real engine on virtual cores, for each worker count.

use std::time::Duration;

use simbench_kernel::{
    Backend, Clock, Error, Outcome, Params, Request, Result, Scenario, Time, VirtualCores,
    VirtualRun, cores,
};

use super::limit::Limit;
use super::load::Load;
use super::virtual_progress::VirtualProgress;
use crate::base::{Engine, Gain, GivenCosts, Row, last_useful};
use crate::store::flags;

/// What is to be forecast.
pub struct Question<'a> {
    pub scenario: &'a Scenario,
    pub engine: &'a Engine<'a>,
    pub baseline: &'a dyn Backend,
    pub workers: &'a [usize],
    pub costs: &'a GivenCosts,
    /// Whether the timed run on the most workers is to keep its shares.
    pub keeps_timeline: bool,
    pub shows_progress: bool,
}

pub struct Projection {
    /// One for each worker count.
    pub rows: Vec<Row>,
    pub timeline: Option<Run>,
    /// Whether other processes may have spoilt the timed clocks.
    pub was_busy: bool,
}

/// A run on virtual cores.
pub struct Run {
    pub outcome: Outcome,
    pub row: Row,
    times: VirtualRun,
}

impl Run {
    fn wall_s(&self) -> f64 {
        self.row.number("wall_s").unwrap_or(f64::NAN)
    }
}

struct Projector<'a> {
    question: &'a Question<'a>,
    /// The results of `sequential`.
    serial: Row,
    timed_cores: VirtualCores,
    counted_cores: VirtualCores,
    progress: VirtualProgress,
}

/// The event loop's seconds on one worker, by each clock.
#[derive(Clone, Copy)]
struct Alone {
    timed_s: f64,
    counted_s: f64,
}

pub fn project_here(question: &Question) -> Result<Projection> {
    let mut projector = Projector::new(question)?;
    let mut load = Load::default();
    load.begin();
    let counted_alone = projector.run(1, Clock::Counted)?;
    let timed_alone = projector.time_alone(&counted_alone)?;
    let alone = Alone { timed_s: timed_alone.wall_s(), counted_s: counted_alone.wall_s() };

    let mut rows = Vec::new();
    let mut timeline = None;
    for &workers in question.workers {
        if workers == 1 {
            rows.push(projector.row(&timed_alone, &counted_alone, alone));
            continue;
        }
        let counted = projector.run(workers, Clock::Counted)?;
        let timed = projector.run(workers, Clock::Timed)?;
        rows.push(projector.row(&timed, &counted, alone));
        if projector.keeps_timeline(workers, Clock::Timed) {
            timeline = Some(timed);
        }
    }
    let useful = useful_workers(&rows);
    for row in &mut rows {
        row.set("useful_workers", useful);
    }
    let timeline = timeline.or(question.keeps_timeline.then_some(timed_alone));
    let was_busy = load.end().is_some_and(|others| flags::is_busy(others, cores() as f64));
    Ok(Projection { rows, timeline, was_busy })
}

impl<'a> Projector<'a> {
    fn new(question: &'a Question) -> Result<Self> {
        let runs = 2 + 2 * question.workers.iter().filter(|&&workers| workers > 1).count();
        let mut progress = VirtualProgress::new(runs, question.shows_progress);
        let request = Request::new(1, Params::default());
        let serial = progress
            .during("sequential", None, || question.baseline.run(question.scenario, &request))?;
        let serial = row_of(&serial);
        let Some(events) = serial.number("n_events").filter(|&events| events > 0.0) else {
            let message = "this model has no packet events, so there is nothing to forecast";
            return Err(Error::input(message));
        };
        progress.expect_events(events as u64);
        let timed_cores = question.costs.cores(Clock::Timed)?;
        let counted_cores = question.costs.cores(Clock::Counted)?;
        Ok(Self { question, serial, timed_cores, counted_cores, progress })
    }

    fn keeps_timeline(&self, workers: usize, clock: Clock) -> bool {
        let is_most = self.question.workers.iter().max() == Some(&workers);
        self.question.keeps_timeline && is_most && clock == Clock::Timed
    }

    /// Runs the engine, and checks its answer.
    fn run(&mut self, workers: usize, clock: Clock) -> Result<Run> {
        let Question { scenario, engine, .. } = self.question;
        let cores =
            if clock == Clock::Timed { &self.timed_cores } else { &self.counted_cores }.clone();
        let label = format!("{workers} virtual cores, {clock}");
        let events = cores.progress.clone();
        let mut request = Request::new(workers, engine.options.clone());
        request.rounds = self.keeps_timeline(workers, clock);
        request.virtual_cores = Some(cores);
        let backend = engine.on_virtual_cores()?;
        let outcome =
            self.progress.during(&label, Some(&events), || backend.run(scenario, &request))?;

        let mut row = row_of(&outcome);
        row.set("backend", engine.backend.name());
        row.set("workers", workers as u64);
        row.set("total_threads", backend.threads(&engine.options, workers) as u64);
        let own = row.text("digest");
        let expected = self.serial.text("digest");
        if own != expected {
            let name = engine.backend.name();
            let message =
                format!("{name} on {label} gave the digest {own}, and sequential {expected}");
            return Err(Error::failure(message));
        }
        check_length(&row)?;
        let times = engine.virtual_run_of(&outcome)?.clone();
        Ok(Run { outcome, row, times })
    }

    /// The counted run of a single thread has had the real core to itself, so the host has timed it.
    fn time_alone(&mut self, counted: &Run) -> Result<Run> {
        if counted.times.workers.len() > 1 || self.keeps_timeline(1, Clock::Timed) {
            return self.run(1, Clock::Timed);
        }
        let slowness = counted.times.host.as_secs_f64() / counted.wall_s();
        let mut row = counted.row.clone();
        for name in ["wall_s", "p_s", "s_s", "m_s"] {
            row.set(name, counted.row.number(name).map(|seconds| seconds * slowness));
        }
        Ok(Run { outcome: counted.outcome.clone(), row, times: counted.times.clone() })
    }

    fn row(&self, timed: &Run, counted: &Run, alone: Alone) -> Row {
        let number = |row: &Row, name| row.number(name).unwrap_or(f64::NAN);
        let workers = number(&timed.row, "workers");
        let parallelism = number(&self.serial, "parallelism");
        // Only noise, or the cache of the one real core, can carry a timed run beyond its workers.
        let self_speedup = (alone.timed_s / timed.wall_s()).min(workers);
        let self_speedup_counted = alone.counted_s / counted.wall_s();
        let gain_on_one = number(&self.serial, "wall_s") / alone.timed_s;

        let mut row = Row::default();
        row.set("workers", workers as u64);
        row.set("speedup", gain_on_one * self_speedup);
        row.set("self_speedup", self_speedup);
        row.set("pi", gain_on_one * self_speedup / parallelism);
        row.set("speedup_counted", gain_on_one * self_speedup_counted);
        row.set("self_speedup_counted", self_speedup_counted);
        row.set("pi_counted", gain_on_one * self_speedup_counted / parallelism);
        row.set("digest", timed.row.get("digest").clone());
        row.set("wall_s", alone.timed_s / self_speedup);
        for name in ["p_s", "s_s", "m_s"] {
            row.set(name, timed.row.get(name).clone());
        }
        row.set("counted_wall_s", counted.wall_s());
        row.set("waiting_share_counted", counted.row.waiting_share());
        row.set("parallelism", parallelism);
        let limit = Limit::of(&counted.times, &counted.row, alone.counted_s, parallelism);
        row.set("limit", limit.name());
        self.add_engine_metrics(&mut row, counted);
        self.add_costs(&mut row);
        row
    }

    fn add_engine_metrics(&self, row: &mut Row, counted: &Run) {
        for metric in self.question.engine.backend.metrics() {
            // An engine's other times are not those of its event loop's clocks.
            if row.iter().all(|(name, _)| name != metric.name) && metric.name != "table_s" {
                row.set(metric.name, counted.row.get(metric.name).clone());
            }
        }
    }

    /// Those of the timed clocks.
    fn add_costs(&self, row: &mut Row) {
        let costs = self.timed_cores.costs;
        let seconds = |time: Time| time.0 as f64 / 1e12;
        row.set("barrier_s", seconds(costs.barrier.unwrap_or(costs.latency)));
        row.set("latency_s", seconds(costs.latency));
        row.set("bandwidth_bps", costs.bandwidth_bps as f64);
        // Forecasts of earlier releases had these, and scripts may ask for them.
        row.set("known_error", None::<Duration>);
        row.set("worst_known_error", None::<Duration>);
    }
}

/// Refuses costs under which no ratio of two runs would mean anything.
fn check_length(run: &Row) -> Result<()> {
    const LAST_SECOND: u64 = Time::NEVER.0 / 1_000_000_000_000;
    let wall_s = run.number("wall_s").unwrap_or(0.0);
    if wall_s == 0.0 {
        return Err(Error::input("at these costs the run takes no time")
            .help("give an event a cost above 0"));
    }
    if wall_s >= LAST_SECOND as f64 {
        return Err(Error::input("at these costs a virtual clock passes its limit of 213 days")
            .help("lower the costs"));
    }
    Ok(())
}

fn row_of(outcome: &Outcome) -> Row {
    outcome.measures().map(|(name, value)| (name, value.clone())).collect()
}

fn useful_workers(rows: &[Row]) -> u64 {
    let gain = |row: &Row| {
        Some(Gain { workers: row.number("workers")? as u64, speedup: row.number("self_speedup")? })
    };
    last_useful(rows.iter().filter_map(gain)).workers
}
