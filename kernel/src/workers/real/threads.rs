//! Starts a thread for each worker.

use std::pin::pin;
use std::sync::{Mutex, PoisonError};
use std::task::{Context, Poll, Waker};

use rayon::ThreadPool;

use super::core::{RealCore, Team};
use super::patience::Patience;
use super::placement::Placement;
use crate::workers::halt::{halted, results_or_cause};
use crate::{Error, Request, Result, Timing, cores};

/// More threads than this would only exhaust the machine.
pub const MOST_THREADS: usize = 4096;

pub(in crate::workers) struct Ran<T> {
    pub results: Vec<T>,
    pub timing: Timing,
}

/// Worker 0 is the calling thread, which is the one that may call MPI.
pub(in crate::workers) fn run<T: Send>(
    request: &Request,
    workers: usize,
    live: impl AsyncFn(usize, RealCore) -> Result<T> + Sync,
) -> Result<Ran<T>> {
    let team = Team::new(request, workers);
    let patience = Patience::new(workers > cores() || request.shares_cores);
    let results: Vec<_> = (0..workers).map(|_| Mutex::new(Err(halted()))).collect();
    let work = |number: usize| {
        let result = block_on(live(number, RealCore::new(number, &team, patience.clone())));
        if result.is_err() {
            team.sleepers.halt();
        }
        *results[number].lock().unwrap_or_else(PoisonError::into_inner) = result;
    };
    if workers == 1 {
        work(0);
    } else {
        pool_beside_this_thread(workers)?.in_place_scope(|scope| {
            scope.spawn_broadcast(|_, thread| work(1 + thread.index()));
            work(0);
        });
    }
    let results = results.into_iter().map(into_inner).collect();
    Ok(Ran { results: results_or_cause(results)?, timing: into_inner(team.timing) })
}

fn into_inner<T>(mutex: Mutex<T>) -> T {
    mutex.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// The threads of all workers but the first.
fn pool_beside_this_thread(workers: usize) -> Result<ThreadPool> {
    if workers > MOST_THREADS {
        let message = format!("{workers} threads are too many; the limit is {MOST_THREADS}");
        return Err(Error::input(message));
    }
    let placement = Placement::from_here();
    rayon::ThreadPoolBuilder::new()
        .num_threads(workers - 1)
        .start_handler(move |thread| placement.place(1 + thread))
        .build()
        .map_err(|cause| Error::failure(format!("cannot start {workers} threads: {cause}")))
}

/// On a real core every wait blocks the thread, so one poll runs a worker to its end.
fn block_on<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    match pin!(work).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => result,
        Poll::Pending => Err(Error::failure("a worker may await only the other workers")),
    }
}
