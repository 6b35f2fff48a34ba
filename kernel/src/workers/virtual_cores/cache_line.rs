//! What it costs virtual cores to change the same memory.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use super::core::VirtualCore;
use crate::{Result, Time, Worker};

/// Memory that one core at a time can change. The cores get it in the order in which they ask, and
/// each that takes it from another pays for the transfer.
///
/// Only one thread ever uses it. Its fields are atomic so that it can be part of what threads share.
#[derive(Default)]
pub(in crate::workers) struct CacheLine {
    holder: AtomicUsize,
    free_at: AtomicU64,
}

impl CacheLine {
    pub async fn acquire(&self, core: &mut VirtualCore<'_>, worker: &Worker) -> Result<()> {
        core.let_earlier_workers_run(worker).await?;
        core.clock = core.clock.max(Time(self.free_at.load(Relaxed)));
        if self.holder.swap(core.number, Relaxed) != core.number {
            core.charge_transfer();
        }
        self.free_at.store(core.clock.0, Relaxed);
        Ok(())
    }

    /// The worker has held it for all that it has done since it acquired it.
    pub fn release(&self, core: &mut VirtualCore, worker: &Worker) {
        core.catch_up(worker);
        self.free_at.store(core.clock.0, Relaxed);
    }
}
