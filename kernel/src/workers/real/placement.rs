//! Starts each worker on a core of its own.
//!
//! Linux starts a thread beside its parent, and may take most of a short run to move it. A worker
//! is only placed and not pinned, so the system can still make room for other processes.

#[cfg(target_os = "linux")]
use nix::sched::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

#[derive(Clone, Copy)]
pub(super) struct Placement {
    core_of_first_worker: usize,
}

#[cfg(target_os = "linux")]
impl Placement {
    /// The calling thread is worker 0.
    pub fn from_here() -> Self {
        Self { core_of_first_worker: sched_getcpu().unwrap_or(0) }
    }

    /// Moves the calling thread to the core of this worker.
    pub fn place(self, worker: usize) {
        let this_thread = nix::unistd::Pid::from_raw(0);
        let Ok(allowed) = sched_getaffinity(this_thread) else { return };
        let cores: Vec<usize> =
            (0..CpuSet::count()).filter(|&core| allowed.is_set(core) == Ok(true)).collect();
        let first = cores.partition_point(|&core| core < self.core_of_first_worker);
        let mut own = CpuSet::new();
        if cores.len() > 1 && own.set(cores[(first + worker) % cores.len()]).is_ok() {
            _ = sched_setaffinity(this_thread, &own);
            _ = sched_setaffinity(this_thread, &allowed);
        }
    }
}

#[cfg(not(target_os = "linux"))]
impl Placement {
    pub fn from_here() -> Self {
        Self { core_of_first_worker: 0 }
    }

    pub fn place(self, _: usize) {}
}
