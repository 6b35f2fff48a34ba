//! The worker threads of the paper's algorithm 1.

use crate::base::Patience;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Instant;

use rayon::prelude::*;
use simbench_kernel::{Result, Worker};

use super::adaptation::{Phase, WorkerCounts};
use super::central::Central;

struct Queue<'a, 'b> {
    central: &'a mut Central<'b>,
    /// The events that may still be taken in this phase.
    allowance: u64,
}

struct Shared<'a, 'b> {
    queue: Mutex<Queue<'a, 'b>>,
    /// The events that have been given back. A search that failed can succeed only after another.
    given_back: AtomicU64,
    /// A worker has left, because the phase is over or it failed. The others follow it.
    closed: AtomicBool,
}

/// Closes the phase when a worker leaves, even by a panic.
struct Leaving<'a>(&'a AtomicBool);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Runs at most so many events on all of `workers`, in a pool that has a thread for each.
pub fn run(central: &mut Central, workers: &mut [Worker], most: u64) -> Result<Phase> {
    let queue = Mutex::new(Queue { central, allowance: most });
    let shared = Shared { queue, given_back: AtomicU64::new(0), closed: AtomicBool::new(false) };
    let (patience, start) = (Patience::new(workers.len()), Instant::now());
    let per_worker = workers
        .par_iter_mut()
        .with_max_len(1)
        .map(|worker| work(&shared, worker, patience.clone()));
    Ok(Phase { per_worker: per_worker.collect::<Result<_>>()?, wall: start.elapsed() })
}

fn work(shared: &Shared, worker: &mut Worker, mut patience: Patience) -> Result<WorkerCounts> {
    let _leaving = Leaving(&shared.closed);
    let is_closed = || shared.closed.load(Ordering::Relaxed);
    let (mut counts, mut executed, mut clock) = (WorkerCounts::default(), None, Instant::now());
    let mut lap = || {
        let now = Instant::now();
        now - std::mem::replace(&mut clock, now)
    };
    while let Some(mut queue) = shared.lock(&mut patience) {
        if let Some(event) = executed.take() {
            queue.central.give_back(event, worker);
            shared.given_back.fetch_add(1, Ordering::Relaxed);
        }
        if queue.allowance == 0 || is_closed() || queue.central.is_finished() {
            break;
        }
        executed = queue.central.take_safe_event();
        queue.allowance -= u64::from(executed.is_some());
        let seen = shared.given_back.load(Ordering::Relaxed);
        drop(queue);
        counts.searches += 1;
        counts.busy.messaging += lap();

        if let Some(event) = &mut executed {
            event.execute(worker)?;
            counts.found += 1;
            counts.busy.processing += lap();
        } else {
            spin_until(&mut patience, || {
                (is_closed() || shared.given_back.load(Ordering::Relaxed) != seen).then_some(())
            });
            lap();
        }
    }
    Ok(counts)
}

impl<'a, 'b> Shared<'a, 'b> {
    /// The lock is held far more briefly than a thread takes to sleep and wake, so this polls.
    /// Gives `None` if a worker panicked while it held the lock.
    fn lock(&self, patience: &mut Patience) -> Option<MutexGuard<'_, Queue<'a, 'b>>> {
        spin_until(patience, || match self.queue.try_lock() {
            Ok(queue) => Some(Some(queue)),
            Err(TryLockError::WouldBlock) => None,
            Err(TryLockError::Poisoned(_)) => Some(None),
        })
    }
}

fn spin_until<T>(patience: &mut Patience, mut attempt: impl FnMut() -> Option<T>) -> T {
    attempt().unwrap_or_else(|| patience.poll_and_nap(attempt))
}
