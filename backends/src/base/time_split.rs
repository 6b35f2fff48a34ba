//! Where the workers' time goes: processing, waiting and messaging (Unison, section 3.2).

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use simbench_kernel::{Metric, Outcome, RoundShare, Time};

pub const P: Metric = Metric::new("p_s", "Seconds spent processing events, summed over workers");
pub const S: Metric = Metric::new("s_s", "Seconds spent waiting, summed over workers");
pub const M: Metric = Metric::new("m_s", "Seconds spent on messages, summed over workers");
pub const ROUNDS: Metric = Metric::new("rounds", "Time windows");
pub const LPS: Metric = Metric::new("lps", "Logical processes");

/// What a worker did in some stretch of wall time. For the rest of it, it waited.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Busy {
    pub events: u64,
    pub processing: Duration,
    pub messaging: Duration,
}

impl Busy {
    pub fn add(&mut self, other: Self) {
        self.events += other.events;
        self.processing += other.processing;
        self.messaging += other.messaging;
    }

    /// What has been done since `earlier`.
    pub fn since(self, earlier: Self) -> Self {
        Self {
            events: self.events - earlier.events,
            processing: self.processing - earlier.processing,
            messaging: self.messaging - earlier.messaging,
        }
    }

    fn waiting(&self, wall: Duration) -> Duration {
        wall.saturating_sub(self.processing + self.messaging)
    }

    /// Adds P, S and M, where `self` is the sum over `workers` that each ran for `wall`.
    pub fn report(&self, outcome: Outcome, workers: usize, wall: Duration) -> Outcome {
        let waiting = self.waiting(wall * workers as u32);
        outcome.with(P, self.processing).with(S, waiting).with(M, self.messaging)
    }

    /// The record of a round that began at `time` and took `wall`.
    pub fn share(&self, round: u64, time: Time, worker: usize, wall: Duration) -> RoundShare {
        let mut share = RoundShare::default();
        (share.round, share.time, share.worker, share.events) = (round, time, worker, self.events);
        (share.processing, share.messaging) = (self.processing, self.messaging);
        share.waiting = self.waiting(wall);
        share
    }
}

/// The account of a worker that has no rounds. Each call books the time since the last.
pub struct Account {
    pub busy: Busy,
    clock: Instant,
    pub shares: Vec<RoundShare>,
    /// If shares are kept: when the one at hand began, and what had been done by then.
    share: Option<(Instant, Busy)>,
}

impl Account {
    /// Shorter stretches are joined, so that a long run has room for its timeline.
    const SHORTEST_SHARE: Duration = Duration::from_micros(100);

    pub fn new(keep_shares: bool) -> Self {
        let (clock, busy) = (Instant::now(), Busy::default());
        Self { busy, clock, shares: Vec::new(), share: keep_shares.then_some((clock, busy)) }
    }

    fn lap(&mut self) -> Duration {
        let before = std::mem::replace(&mut self.clock, Instant::now());
        self.clock - before
    }

    /// The event loop began at `time`.
    pub fn start(&mut self, time: Instant) {
        self.clock = time;
        self.share.iter_mut().for_each(|share| share.0 = time);
    }

    /// `events` are all so far.
    pub fn processed(&mut self, events: u64) {
        let lap = self.lap();
        (self.busy.events, self.busy.processing) = (events, self.busy.processing + lap);
    }

    pub fn messaged(&mut self) {
        let lap = self.lap();
        self.busy.messaging += lap;
    }

    /// `time` is how far the worker has come.
    pub fn waited(&mut self, worker: usize, time: Time) -> Duration {
        let lap = self.lap();
        if self.share.is_some_and(|share| self.clock - share.0 >= Self::SHORTEST_SHARE) {
            self.end_share(worker, time);
        }
        lap
    }

    pub fn end_share(&mut self, worker: usize, time: Time) {
        let Some((started, before)) = self.share else { return };
        let share = self.busy.since(before).share(
            self.shares.len() as u64,
            time,
            worker,
            self.clock - started,
        );
        self.shares.push(share);
        self.share = Some((self.clock, self.busy));
    }
}
