//! A worker's thread, and how it waits for the others.

use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::{Duration, Instant};

use super::patience::Patience;
use super::slot::{Sleepers, Slot};
use crate::report::Stopwatch;
use crate::workers::halt::halted;
use crate::{Request, Result, Timing};

/// The worker that holds the stopwatch.
const TIMEKEEPER: usize = 0;

/// What the threads of a run share.
pub(super) struct Team<'a> {
    request: &'a Request,
    pub sleepers: Sleepers,
    /// The workers that have come to the start, or to the stop, and wait for the timekeeper.
    arrivals: Slot<usize>,
    /// Where it tells each of them that they may go on, and when the event loop began.
    releases: Box<[Slot<Option<Instant>>]>,
    pub timing: Mutex<Timing>,
}

impl<'a> Team<'a> {
    pub fn new(request: &'a Request, workers: usize) -> Self {
        Self {
            request,
            sleepers: Sleepers::new(workers),
            arrivals: Slot::default(),
            releases: (0..workers).map(|_| Slot::default()).collect(),
            timing: Mutex::default(),
        }
    }
}

pub(in crate::workers) struct RealCore<'a> {
    number: usize,
    team: &'a Team<'a>,
    patience: Patience,
    started: Instant,
    /// The timekeeper's, during the event loop.
    stopwatch: Option<Stopwatch>,
}

impl<'a> RealCore<'a> {
    pub(super) fn new(number: usize, team: &'a Team<'a>, patience: Patience) -> Self {
        team.sleepers.register(number);
        Self { number, team, patience, started: Instant::now(), stopwatch: None }
    }

    #[inline]
    pub fn now(&self) -> Duration {
        self.started.elapsed()
    }

    pub fn start(&mut self) -> Result<()> {
        if self.number != TIMEKEEPER {
            self.started = self.wait_for_the_timekeeper()?;
            return Ok(());
        }
        self.wait_for_the_others()?;
        let stopwatch = Stopwatch::start(self.team.request);
        self.started = stopwatch.started();
        self.stopwatch = Some(stopwatch);
        self.release_the_others();
        Ok(())
    }

    pub fn stop(&mut self) -> Result<()> {
        let Some(stopwatch) = self.stopwatch.take() else {
            return self.wait_for_the_timekeeper().map(drop);
        };
        self.wait_for_the_others()?;
        *self.lock(&self.team.timing)? = stopwatch.stop();
        self.release_the_others();
        Ok(())
    }

    fn wait_for_the_timekeeper(&mut self) -> Result<Instant> {
        self.post(&self.team.arrivals, TIMEKEEPER, |arrivals| *arrivals += 1);
        self.wait_until(&self.team.releases[self.number], Option::take)
    }

    fn wait_for_the_others(&mut self) -> Result<()> {
        let others = self.team.releases.len() - 1;
        self.wait_until(&self.team.arrivals, |arrivals| {
            if *arrivals != others {
                return None;
            }
            *arrivals = 0;
            Some(())
        })
    }

    fn release_the_others(&self) {
        for (worker, release) in self.team.releases.iter().enumerate() {
            if worker != TIMEKEEPER {
                self.post(release, worker, |started| *started = Some(self.started));
            }
        }
    }

    #[inline]
    pub fn post<T>(&self, slot: &Slot<T>, owner: usize, change: impl FnOnce(&mut T)) {
        slot.post(&self.team.sleepers, owner, change);
    }

    #[inline]
    pub fn check_halt(&self) -> Result<()> {
        if self.team.sleepers.is_halted() { Err(halted()) } else { Ok(()) }
    }

    /// Polls one of its own slots for a while, and then sleeps on it.
    pub fn wait_for_news<T>(&mut self, slot: &Slot<T>) -> Result<()> {
        let sleepers = &self.team.sleepers;
        let is_over = || (slot.has_news() || sleepers.is_halted()).then_some(());
        if self.patience.poll(is_over).is_none() {
            slot.sleep(sleepers);
        }
        self.check_halt()
    }

    /// Waits until `take` finds what it wants in one of the worker's own slots.
    pub fn wait_until<T, R>(
        &mut self,
        slot: &Slot<T>,
        take: impl Fn(&mut T) -> Option<R>,
    ) -> Result<R> {
        loop {
            match slot.take(&take) {
                Some(taken) => return Ok(taken),
                None => self.wait_for_news(slot)?,
            }
        }
    }

    /// A lock is held far more briefly than a thread takes to sleep and wake, so this polls.
    #[inline]
    pub fn lock<'m, T>(&mut self, mutex: &'m Mutex<T>) -> Result<MutexGuard<'m, T>> {
        self.check_halt()?;
        self.patience.poll_and_nap(|| match mutex.try_lock() {
            Ok(guard) => Some(Ok(guard)),
            Err(TryLockError::WouldBlock) => None,
            Err(TryLockError::Poisoned(_)) => Some(Err(halted())),
        })
    }
}
