//! Where the workers' time goes: processing, waiting and messaging (Unison, section 3.2).

use std::ops::{AddAssign, Sub};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::report::VirtualRun;
use crate::{Metric, Outcome, RoundShare, Time, Timing, Totals};

const PROCESSING: Metric =
    Metric::new("p_s", "Seconds spent processing events, summed over workers");
const WAITING: Metric = Metric::new("s_s", "Seconds spent waiting, summed over workers");
const MESSAGING: Metric = Metric::new("m_s", "Seconds spent on messages, summed over workers");

/// What [`Report::outcome`] adds to the results. A backend lists these among its own metrics.
pub const METRICS: [Metric; 3] = [PROCESSING, WAITING, MESSAGING];

/// What workers did in some stretch of time. For the rest of it, they waited.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Busy {
    /// The packet events that they ran, with any that were undone later.
    pub events: u64,
    /// The time in [`Core::process`](super::Core::process).
    pub processing: Duration,
    /// All other time in which they did not wait for each other.
    pub messaging: Duration,
}

impl Busy {
    /// The time in which they did not wait.
    pub fn time(&self) -> Duration {
        self.processing + self.messaging
    }
}

impl AddAssign for Busy {
    fn add_assign(&mut self, other: Self) {
        self.events += other.events;
        self.processing += other.processing;
        self.messaging += other.messaging;
    }
}

impl Sub for Busy {
    type Output = Self;

    fn sub(self, earlier: Self) -> Self {
        Self {
            events: self.events - earlier.events,
            processing: self.processing.saturating_sub(earlier.processing),
            messaging: self.messaging.saturating_sub(earlier.messaging),
        }
    }
}

/// A worker's clock, and what it had done by then.
#[derive(Clone, Copy, Default)]
pub(super) struct Reading {
    pub clock: Duration,
    pub busy: Busy,
}

/// One worker's account of the event loop.
#[derive(Default)]
pub(super) struct Account {
    pub last_reading: Duration,
    pub processing: Duration,
    pub waiting: Duration,
    /// When the share at hand began.
    pub share_start: Reading,
    pub shares: Vec<RoundShare>,
    /// When the worker left the event loop.
    pub end: Reading,
}

impl Account {
    pub fn reading(&self, clock: Duration, events: u64) -> Reading {
        let messaging = clock.saturating_sub(self.processing + self.waiting);
        Reading { clock, busy: Busy { events, processing: self.processing, messaging } }
    }

    pub fn end_share(&mut self, now: Reading, worker: usize, round: u64, time: Time) {
        let start = std::mem::replace(&mut self.share_start, now);
        let busy = now.busy - start.busy;
        self.shares.push(RoundShare {
            round,
            time,
            worker,
            events: busy.events,
            processing: busy.processing,
            waiting: (now.clock - start.clock).saturating_sub(busy.time()),
            messaging: busy.messaging,
        });
    }
}

/// What all the workers of a run did.
#[derive(Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The answer.
    pub totals: Totals,
    /// From the workers' start until the last one stopped.
    pub timing: Timing,
    /// The sum over the workers.
    pub busy: Busy,
    /// Each worker's shares in their order; empty unless the request asks for rounds.
    pub shares: Vec<RoundShare>,
    #[serde(skip)]
    pub(super) virtual_run: Option<VirtualRun>,
}

impl Report {
    /// Adds the report of another process, which ran at the same time.
    pub fn merge(&mut self, mut other: Self) {
        self.totals.merge(other.totals);
        self.timing.setup = self.timing.setup.max(other.timing.setup);
        self.timing.wall = self.timing.wall.max(other.timing.wall);
        self.timing.cpu += other.timing.cpu;
        self.busy += other.busy;
        self.shares.append(&mut other.shares);
    }

    /// The results of a run that was given so many `threads`. Those that the engine did not start
    /// count as waiting.
    pub fn outcome(mut self, threads: usize) -> Outcome {
        let waiting = (self.timing.wall * threads as u32).saturating_sub(self.busy.time());
        self.shares.sort_by_key(|share| (share.round, share.worker));
        let mut outcome = Outcome::new(self.totals, self.timing);
        outcome.virtual_run = self.virtual_run;
        outcome
            .with(PROCESSING, self.busy.processing)
            .with(WAITING, waiting)
            .with(MESSAGING, self.busy.messaging)
            .with_rounds(self.shares)
    }
}
