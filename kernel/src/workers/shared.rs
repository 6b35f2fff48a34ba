//! Memory that several workers change.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Mutex, PoisonError};

use super::core::{Core, Kind};
use super::virtual_cores::CacheLine;
use crate::Result;

/// A value that one worker at a time may use, briefly. A worker polls for it and does not sleep,
/// and that time counts as messaging.
pub struct Lock<T> {
    value: Mutex<T>,
    line: CacheLine,
}

impl<T> Lock<T> {
    /// A lock that no worker holds.
    pub fn new(value: T) -> Self {
        Self { value: Mutex::new(value), line: CacheLine::default() }
    }

    /// Waits for the lock, and holds it while `change` runs.
    #[inline]
    pub async fn with<R>(
        &self,
        core: &mut Core<'_>,
        change: impl FnOnce(&mut T, &mut Core) -> R,
    ) -> Result<R> {
        let mut value = match &mut core.kind {
            Kind::Real(real) => real.lock(&self.value)?,
            Kind::Virtual(own) => {
                self.line.acquire(own, &core.worker).await?;
                self.value.lock().unwrap_or_else(PoisonError::into_inner)
            }
        };
        let result = change(&mut value, core);
        if let Kind::Virtual(own) = &mut core.kind {
            self.line.release(own, &core.worker);
        }
        Ok(result)
    }

    /// The value, once the workers have ended.
    pub fn into_inner(self) -> T {
        self.value.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A number that workers read and raise without a lock.
#[derive(Default)]
#[repr(align(128))]
pub struct Counter {
    count: AtomicU64,
    line: CacheLine,
}

impl Counter {
    /// Adds 1, and returns the number from before.
    #[inline]
    pub async fn take_next(&self, core: &mut Core<'_>) -> Result<u64> {
        self.acquire(core).await?;
        Ok(self.count.fetch_add(1, SeqCst))
    }

    /// Raises it to `least`, and returns whether it was lower.
    #[inline]
    pub async fn raise_to(&self, core: &mut Core<'_>, least: u64) -> Result<bool> {
        self.acquire(core).await?;
        Ok(self.count.fetch_max(least, SeqCst) < least)
    }

    /// The number. If it is still the `known` one, it comes from the worker's own cache, for free.
    #[inline]
    pub async fn read(&self, core: &mut Core<'_>, known: u64) -> Result<u64> {
        let Kind::Virtual(own) = &mut core.kind else { return Ok(self.count.load(SeqCst)) };
        own.let_earlier_workers_run(&core.worker).await?;
        let count = self.count.load(SeqCst);
        if count != known {
            own.charge_transfer();
        }
        Ok(count)
    }

    /// Sets it to 0, at a time when no other worker uses it.
    #[inline]
    pub fn reset(&self) {
        self.count.store(0, SeqCst);
    }

    #[inline]
    async fn acquire(&self, core: &mut Core<'_>) -> Result<()> {
        match &mut core.kind {
            Kind::Real(_) => Ok(()),
            Kind::Virtual(own) => self.line.acquire(own, &core.worker).await,
        }
    }
}
