//! Which worker runs next: the one whose clock is earliest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Time;

/// What a worker that does not run is waiting for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wait {
    Turn,
    Message,
    Barrier,
    /// The start or the end of the event loop, which all pass together.
    Gate,
    /// It has ended.
    Nothing,
}

#[derive(Clone, Copy)]
struct Sleeper {
    wait: Wait,
    /// When it runs again. [`Time::NEVER`] until another worker wakes it, and while it runs.
    due: Time,
}

pub(super) struct Scheduler {
    workers: Vec<Sleeper>,
    /// An entry that disagrees with its worker's `due` is stale.
    ready: BinaryHeap<Reverse<(Time, usize)>>,
    /// The time at which the running worker got its turn.
    pub now: Time,
    pub is_halted: bool,
}

impl Scheduler {
    /// All workers are at a gate.
    pub fn new(workers: usize) -> Self {
        Self {
            workers: vec![Sleeper { wait: Wait::Gate, due: Time::NEVER }; workers],
            ready: BinaryHeap::new(),
            now: Time::ZERO,
            is_halted: false,
        }
    }

    /// The running worker gives way, until `due` or until it is woken for an earlier time.
    pub fn suspend(&mut self, worker: usize, wait: Wait, due: Time) {
        self.workers[worker].wait = wait;
        self.wake(worker, due);
    }

    /// Lets a worker run at `time`, unless it is due earlier.
    pub fn wake(&mut self, worker: usize, time: Time) {
        if time < self.workers[worker].due {
            self.workers[worker].due = time;
            self.ready.push(Reverse((time, worker)));
        }
    }

    /// Lets every worker that has not ended run at `time`.
    pub fn wake_all(&mut self, time: Time) {
        for worker in 0..self.workers.len() {
            if self.workers[worker].wait != Wait::Nothing {
                self.wake(worker, time);
            }
        }
    }

    /// No worker but the running one does anything before this.
    pub fn earliest(&mut self) -> Time {
        while let Some(&Reverse((time, worker))) = self.ready.peek() {
            if self.workers[worker].due == time {
                return time;
            }
            self.ready.pop();
        }
        Time::NEVER
    }

    /// The worker that is to run now, unless all wait for others or have ended.
    pub fn next(&mut self) -> Option<usize> {
        self.earliest();
        let Reverse((time, worker)) = self.ready.pop()?;
        self.workers[worker] = Sleeper { wait: Wait::Turn, due: Time::NEVER };
        self.now = time;
        Some(worker)
    }

    /// The workers that are waiting for this.
    pub fn waiting_for(&self, wait: Wait) -> Vec<usize> {
        (0..self.workers.len()).filter(|&worker| self.workers[worker].wait == wait).collect()
    }
}
