//! Where the workers' time goes: processing, waiting and messaging (Unison, section 3.2).

use std::time::Duration;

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
