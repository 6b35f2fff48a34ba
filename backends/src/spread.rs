//! Starts each worker on a core of its own.
//!
//! Linux starts a thread beside its parent, and may take most of a short run to move it. A worker
//! is only placed and not pinned, so the system can still make room for other processes.

#[cfg(target_os = "linux")]
use nix::sched::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

/// The core of worker 0.
#[derive(Clone, Copy)]
pub struct Spread(usize);

#[cfg(target_os = "linux")]
impl Spread {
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
impl Spread {
    pub fn from_here() -> Self {
        Self(0)
    }

    pub fn place(self, _: usize) {}
}
