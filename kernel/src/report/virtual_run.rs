//! What a run on virtual cores tells beyond its results.

use std::time::Duration;

/// The facts from which a forecast says what limits it.
#[derive(Clone, Debug)]
pub struct VirtualRun {
    /// The real time that the event loop took, for all workers together.
    pub host: Duration,
    /// For each worker that was started.
    pub workers: Vec<WorkerTimes>,
}

/// Where one worker's time went, by its own clock.
#[derive(Clone, Copy, Debug, Default)]
pub struct WorkerTimes {
    /// Running events.
    pub processing: Duration,
    /// Sending, receiving and bookkeeping.
    pub messaging: Duration,
    /// The part of its waiting in which what it waited for was already on its way.
    pub in_transit: Duration,
}
