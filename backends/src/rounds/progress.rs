//! How far the rounds have come. Every thread works this out for itself, from the same sums.

use simbench_kernel::Time;

use super::active_threads::{ActiveThreads, RoundWork};

/// What the threads add up at the end of a round. Times are in nanoseconds.
#[derive(Clone, Copy)]
pub struct Tally {
    pub next_event: Time,
    pub processing: u64,
    pub longest_job: u64,
    /// From the start of the processing phase until the last thread was done with it.
    pub phase: u64,
    /// The sum of the estimates by which the round's jobs were ordered.
    pub estimates: u64,
}

impl Tally {
    pub const EMPTY: Self =
        Self { next_event: Time::NEVER, processing: 0, longest_job: 0, phase: 0, estimates: 0 };

    pub fn join(self, other: Self) -> Self {
        Self {
            next_event: self.next_event.min(other.next_event),
            processing: self.processing + other.processing,
            longest_job: self.longest_job.max(other.longest_job),
            phase: self.phase.max(other.phase),
            estimates: self.estimates + other.estimates,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Progress {
    pub rounds: u64,
    pub(super) last_round: Tally,
    pub(super) active: ActiveThreads,
    /// The number of threads that should take over, if that is not the present one.
    pub(super) change_to: Option<usize>,
    /// The workers that the engine was given, which may be more than it has LPs.
    workers: u64,
    /// Sums over the processing phases, in nanoseconds: their lengths, those of a perfect schedule,
    /// and their lengths times their threads.
    actual: u64,
    perfect: u64,
    thread_time: u64,
}

impl Progress {
    pub(super) fn new(next_event: Time, active: ActiveThreads, workers: usize) -> Self {
        Self {
            rounds: 0,
            last_round: Tally { next_event, ..Tally::EMPTY },
            active,
            change_to: None,
            workers: workers as u64,
            actual: 0,
            perfect: 0,
            thread_time: 0,
        }
    }

    /// The earliest event of any LP.
    pub fn next_event(&self) -> Time {
        self.last_round.next_event
    }

    pub(super) fn add_round(&mut self, round: Tally) {
        self.rounds += 1;
        self.last_round = round;
        self.actual += round.phase;
        self.perfect += round.longest_job.max(round.processing / self.workers);
        self.thread_time += round.phase * self.active.count as u64;
        self.change_to = self.active.learn(RoundWork {
            nanos: round.processing as f64,
            longest_job_nanos: round.longest_job as f64,
        });
    }

    /// The slowdown factor α (Unison, section 6.3). No schedule can end a round before its longest
    /// job does, or before all its work is spread evenly, so α is at least 1. It is not a number if
    /// there was no round.
    pub fn alpha(&self) -> f64 {
        self.actual as f64 / self.perfect as f64
    }

    /// The seconds that the processing phases would take under that perfect schedule.
    pub fn perfect_seconds(&self) -> f64 {
        self.perfect as f64 / 1e9
    }

    /// The mean number of threads in a processing phase.
    pub fn active_threads(&self) -> f64 {
        self.thread_time as f64 / self.actual as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn alpha_sets_the_phases_against_their_longest_jobs_or_their_even_shares() {
        let mut progress = Progress::new(Time::ZERO, ActiveThreads::new(2, 2, 100), 2);
        for [phase, processing, longest_job] in [[20, 20, 10], [30, 30, 30], [60, 100, 1]] {
            progress.add_round(Tally { phase, processing, longest_job, ..Tally::EMPTY });
        }
        assert_eq!(progress.alpha(), 110.0 / (10.0 + 30.0 + 50.0));
    }
}
