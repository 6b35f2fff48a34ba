//! What keeps a forecast from being higher.

use std::time::Duration;

use simbench_kernel::{VirtualRun, WorkerTimes};

use crate::base::Row;

/// From this share of its bound, a speedup is limited by that bound.
const NEAR_THE_WORKERS: f64 = 0.8;
const NEAR_THE_PARALLELISM: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Limit {
    /// Nothing but their number.
    Workers,
    Parallelism,
    BusiestWorker,
    Lookahead,
    Messages,
}

impl Limit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Workers => "workers",
            Self::Parallelism => "parallelism",
            Self::BusiestWorker => "busiest worker",
            Self::Lookahead => "lookahead",
            Self::Messages => "messages",
        }
    }

    /// From a counted run and its results, and the seconds that it took on one worker.
    pub fn of(times: &VirtualRun, results: &Row, alone_s: f64, parallelism: f64) -> Self {
        let number = |name| results.number(name).unwrap_or(f64::NAN);
        let speedup = alone_s / number("wall_s");
        if speedup >= NEAR_THE_WORKERS * number("workers") {
            return Self::Workers;
        }
        if speedup >= NEAR_THE_PARALLELISM * parallelism {
            return Self::Parallelism;
        }
        let active = results.number("active_workers").unwrap_or(times.workers.len() as f64);
        let threads_of_a_worker = number("total_threads") / number("workers");
        Self::largest_loss(&times.workers, active * threads_of_a_worker, number("wall_s"))
    }

    /// The busiest worker's time is an even share of the events, its excess over that, its messages,
    /// and its waiting for others that are less busy. It can only have had to wait for those because
    /// the lookahead did not let it run on.
    fn largest_loss(workers: &[WorkerTimes], active: f64, wall_s: f64) -> Self {
        let Some(busiest) = workers.iter().max_by_key(|times| times.processing) else {
            return Self::Workers;
        };
        let all: Duration = workers.iter().map(|times| times.processing).sum();
        let processing = busiest.processing.as_secs_f64();
        let messages = (busiest.messaging + busiest.in_transit).as_secs_f64();
        let excess = processing - all.as_secs_f64() / active;
        let waiting = wall_s - processing - messages;
        let largest = excess.max(messages).max(waiting);
        // An engine that uses few of its workers well has found its windows too light for more.
        if largest < (1.0 - NEAR_THE_WORKERS) / 2.0 * wall_s {
            Self::Lookahead
        } else if largest == excess {
            Self::BusiestWorker
        } else if largest == messages {
            Self::Messages
        } else {
            Self::Lookahead
        }
    }
}
