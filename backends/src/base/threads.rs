//! Starts each worker on a core of its own.
//!
//! Linux starts a thread beside its parent, and may take most of a short run to move it. A worker
//! is only placed and not pinned, so the system can still make room for other processes.

use simbench_kernel::{Error, Result};
use std::sync::{Mutex, MutexGuard, PoisonError};

#[cfg(target_os = "linux")]
use nix::sched::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

/// The core of worker 0.
#[derive(Clone, Copy)]
pub struct Placement(usize);

#[cfg(target_os = "linux")]
impl Placement {
    pub fn from_here() -> Self {
        Self(sched_getcpu().unwrap_or(0))
    }

    /// Moves the calling thread to the core of this worker.
    pub fn place(self, worker: usize) {
        let this = nix::unistd::Pid::from_raw(0);
        let Ok(allowed) = sched_getaffinity(this) else { return };
        let cores: Vec<usize> =
            (0..CpuSet::count()).filter(|&core| allowed.is_set(core) == Ok(true)).collect();
        let (first, mut own) = (cores.partition_point(|&core| core < self.0), CpuSet::new());
        if cores.len() > 1 && own.set(cores[(first + worker) % cores.len()]).is_ok() {
            _ = sched_setaffinity(this, &own).and_then(|()| sched_setaffinity(this, &allowed));
        }
    }
}

#[cfg(not(target_os = "linux"))]
impl Placement {
    pub fn from_here() -> Self {
        Self(0)
    }

    pub fn place(self, _: usize) {}
}

/// More than this would only exhaust the machine.
pub const MOST_THREADS: usize = 4096;

pub fn check_threads(threads: usize) -> Result<()> {
    match threads {
        ..=MOST_THREADS => Ok(()),
        _ => Err(Error::input(format!(
            "{threads} threads are too many; the limit is {MOST_THREADS}"
        ))),
    }
}

pub fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    check_threads(threads)?;
    let placement = Placement::from_here();
    let pool = rayon::ThreadPoolBuilder::new().start_handler(move |number| placement.place(number));
    let pool = pool.num_threads(threads).build();
    pool.map_err(|cause| Error::failure(format!("cannot start {threads} threads: {cause}")))
}

/// Keeps other workers from waiting for one that fails or panics.
pub struct OnFailure<F: Fn()>(pub F);

impl<F: Fn()> OnFailure<F> {
    pub fn around<T>(self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        work().inspect(|_| std::mem::forget(self))
    }
}

impl<F: Fn()> Drop for OnFailure<F> {
    fn drop(&mut self) {
        self.0();
    }
}

/// For a mutex that only lends a worker's state to its own thread.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
