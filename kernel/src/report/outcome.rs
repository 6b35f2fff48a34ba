//! What a run gives back.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::event_log::digest_of;
use super::virtual_run::VirtualRun;
use crate::base::{AROUND_EVENT_LOOP, cpu_time};
use crate::{
    FlowRecord, Measure, Metric, NodeId, Request, Result, Statistics, Time, Totals, TraceEvent,
};

/// How long a run took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Timing {
    /// Everything before the event loop.
    pub setup: Duration,
    /// The event loop.
    pub wall: Duration,
    /// Processor time during the event loop, summed over threads.
    pub cpu: Duration,
}

impl Timing {
    /// Ends set-up, and times `event_loop`.
    pub fn of(request: &Request, event_loop: impl FnOnce() -> Result<()>) -> Result<Self> {
        let stopwatch = Stopwatch::start(request);
        event_loop()?;
        Ok(stopwatch.stop())
    }
}

/// Times an event loop.
pub(crate) struct Stopwatch {
    setup: Duration,
    cpu_before: Duration,
    started: Instant,
}

impl Stopwatch {
    pub fn start(request: &Request) -> Self {
        tell_counters(true);
        let cpu_before = cpu_time();
        let started = Instant::now();
        Self { setup: started - request.started, cpu_before, started }
    }

    pub fn started(&self) -> Instant {
        self.started
    }

    pub fn stop(self) -> Timing {
        let wall = self.started.elapsed();
        let cpu = cpu_time().saturating_sub(self.cpu_before);
        tell_counters(false);
        Timing { setup: self.setup, wall, cpu }
    }
}

fn tell_counters(is_running: bool) {
    if let Some(tell) = AROUND_EVENT_LOOP.get() {
        tell(is_running);
    }
}

/// One worker's share of one round.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RoundShare {
    /// The round, from 0.
    pub round: u64,
    /// The time of the round's first event.
    pub time: Time,
    /// The worker, from 0.
    pub worker: usize,
    /// The packet events that it ran.
    pub events: u64,
    /// Time spent processing events.
    pub processing: Duration,
    /// Time spent waiting for other workers.
    pub waiting: Duration,
    /// Time spent passing messages.
    pub messaging: Duration,
}

/// The results of a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outcome {
    measures: Vec<(String, Measure)>,
    statistics: Statistics,
    trace: Vec<TraceEvent>,
    rounds: Vec<RoundShare>,
    notes: Vec<String>,
    pub(crate) is_reported: bool,
    #[serde(skip)]
    pub(crate) virtual_run: Option<VirtualRun>,
}

impl Outcome {
    /// The results that every backend gives.
    pub fn new(totals: Totals, timing: Timing) -> Self {
        let Totals {
            sends,
            receives,
            drops,
            delivered,
            unroutable,
            l_cp,
            digest,
            mut trace,
            statistics,
        } = totals;
        trace.sort_by_key(TraceEvent::order);
        let events = sends + receives;
        let measures = [
            ("n_events", events.into()),
            ("l_cp", l_cp.into()),
            ("parallelism", (events as f64 / l_cp as f64).into()),
            ("sends", sends.into()),
            ("receives", receives.into()),
            ("drops", drops.into()),
            ("delivered", delivered.into()),
            ("unroutable", unroutable.into()),
            ("digest", Measure::Text(format!("{digest:016x}"))),
            ("setup_s", timing.setup.into()),
            ("wall_s", timing.wall.into()),
            ("cpu_s", timing.cpu.into()),
        ];
        let measures = measures.into_iter().map(|(name, value)| (name.into(), value)).collect();
        Self {
            measures,
            statistics,
            trace,
            rounds: Vec::new(),
            notes: Vec::new(),
            is_reported: false,
            virtual_run: None,
        }
    }

    /// The results of an outside simulator, under the names that [`new`](Self::new) gives them.
    /// What it does not give is undefined, its peak memory too, unless it follows from the rest.
    pub fn reported(given: impl IntoIterator<Item = (String, Measure)>) -> Self {
        let usual = Self::new(Totals::default(), Timing::default());
        let mut outcome = Self { measures: Vec::new(), is_reported: true, ..usual };
        for name in
            usual.measures.into_iter().map(|(name, _)| name).chain(["peak_rss_bytes".into()])
        {
            outcome.set(name, Measure::Undefined);
        }
        for (name, value) in given {
            outcome.set(name, value);
        }
        let count = |name: &str| match outcome.measures().find(|found| found.0 == name) {
            Some((_, &Measure::Count(count))) => Some(count),
            _ => None,
        };
        let events = count("n_events").or_else(|| count("sends")?.checked_add(count("receives")?));
        let parallelism =
            events.zip(count("l_cp")).map(|(events, path)| events as f64 / path as f64);
        outcome.set("n_events".into(), events.into());
        outcome.set("parallelism".into(), parallelism.into());
        outcome
    }

    fn set(&mut self, name: String, value: Measure) {
        match self.measures.iter_mut().find(|(known, _)| *known == name) {
            Some((_, old)) => *old = value,
            None => self.measures.push((name, value)),
        }
    }

    /// Adds an outside simulator's packet events, each node's in its own order.
    pub fn with_trace(self, mut trace: Vec<TraceEvent>) -> Self {
        trace.sort_by_key(|event| (event.time, event.node));
        Self { trace, ..self }
    }

    /// Adds the digest of the trace, in a network of so many nodes.
    pub fn with_digest_of_trace(mut self, nodes: usize) -> Self {
        let digest = digest_of(&self.trace, nodes);
        self.set("digest".into(), Measure::Text(format!("{digest:016x}")));
        self
    }

    /// Adds an outside simulator's flows with their sources, each source's in the order of their starts.
    pub fn with_flows(self, flows: &[(NodeId, FlowRecord)]) -> Self {
        Self { statistics: Statistics::of_flows(flows), ..self }
    }

    /// Adds one of the backend's own metrics.
    pub fn with(mut self, metric: Metric, value: impl Into<Measure>) -> Self {
        self.set(metric.name.into(), value.into());
        self
    }

    /// Adds the record of each round.
    pub fn with_rounds(mut self, rounds: Vec<RoundShare>) -> Self {
        self.rounds = rounds;
        self
    }

    /// Adds a warning for the user.
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// The warnings.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Every result, by name.
    pub fn measures(&self) -> impl Iterator<Item = (&str, &Measure)> {
        self.measures.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// What the workload has recorded.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// The packet events by time, then node, then the node's own order; empty unless requested.
    pub fn trace(&self) -> &[TraceEvent] {
        &self.trace
    }

    /// What only a run on virtual cores tells.
    #[doc(hidden)]
    pub fn virtual_run(&self) -> Option<&VirtualRun> {
        self.virtual_run.as_ref()
    }

    /// Each worker's share of each round; empty unless requested.
    pub fn rounds(&self) -> &[RoundShare] {
        &self.rounds
    }
}
