//! What the workers did in a term: the time from one meeting to the next.

use std::time::Duration;

use simbench_kernel::Time;

/// A loss of this share of a term calls for no plan.
pub const BEARABLE_LOSS: f64 = 0.04;

#[derive(Clone, Copy, Default)]
pub struct Survey {
    /// This and the next two are sums over the workers.
    pub processing: Duration,
    /// All their other time, until each came to the meeting.
    pub lost: Duration,
    pub turns: u64,
    /// This and the next two are the most of any worker.
    pub most_processing: Duration,
    /// See `Neighbours::weighted_count`.
    pub neighbours: f64,
    /// The simulated time that it ran through, without idle time.
    pub span: Time,
}

impl Survey {
    pub fn join(self, other: Self) -> Self {
        Self {
            processing: self.processing + other.processing,
            lost: self.lost + other.lost,
            turns: self.turns + other.turns,
            most_processing: self.most_processing.max(other.most_processing),
            neighbours: self.neighbours.max(other.neighbours),
            span: self.span.max(other.span),
        }
    }
}
