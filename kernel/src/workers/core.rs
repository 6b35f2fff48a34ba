//! One worker's core, real or virtual.

use std::time::Duration;

use super::account::{Account, Busy, Reading};
use super::real::RealCore;
use super::virtual_cores::VirtualCore;
use crate::{Result, Time, Worker};

/// Shorter stretches of a timeline are joined, so that a long run has room for it.
const SHORTEST_STRETCH: Duration = Duration::from_micros(100);

pub(super) enum Kind<'a> {
    Real(RealCore<'a>),
    Virtual(VirtualCore<'a>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    SetUp,
    EventLoop,
    Stopped,
}

/// What a worker runs on: its clock, its account of time, and its way to the other workers.
pub struct Core<'a> {
    /// The worker's counters and outgoing mail, which LPs need.
    pub worker: Worker,
    pub(super) kind: Kind<'a>,
    pub(super) account: Account,
    number: usize,
    stage: Stage,
    keeps_shares: bool,
}

impl<'a> Core<'a> {
    pub(super) fn new(number: usize, worker: Worker, kind: Kind<'a>, keeps_shares: bool) -> Self {
        let account = Account::default();
        Self { worker, kind, account, number, stage: Stage::SetUp, keeps_shares }
    }

    /// The worker's number, from 0.
    #[inline]
    pub fn number(&self) -> usize {
        self.number
    }

    /// Ends set-up. It waits until every worker has called it, and then the event loop begins.
    pub async fn start(&mut self) -> Result<()> {
        if self.stage == Stage::SetUp {
            self.stage = Stage::EventLoop;
            self.account = Account::default();
            match &mut self.kind {
                Kind::Real(core) => core.start()?,
                Kind::Virtual(core) => core.start(&self.worker).await?,
            }
        }
        Ok(())
    }

    /// Ends this worker's event loop, and waits until every worker has. What follows is not timed.
    pub async fn stop(&mut self) -> Result<()> {
        self.start().await?;
        if self.stage == Stage::EventLoop {
            self.stage = Stage::Stopped;
            self.account.end = self.reading();
            match &mut self.kind {
                Kind::Real(core) => core.stop()?,
                Kind::Virtual(core) => core.stop().await?,
            }
        }
        Ok(())
    }

    /// The time since the event loop began. An engine must read no other clock, or on virtual
    /// cores it would react to the host.
    #[inline]
    pub fn now(&mut self) -> Duration {
        self.account.last_reading = match &mut self.kind {
            Kind::Real(core) => core.now(),
            Kind::Virtual(core) => core.now(&self.worker),
        };
        self.account.last_reading
    }

    /// What [`now`](Self::now) was when the worker last processed or waited, or later. This reads no
    /// clock.
    #[inline]
    pub fn lately(&self) -> Duration {
        self.account.last_reading
    }

    /// Runs events, and books the time as processing.
    #[inline]
    pub fn process<T>(&mut self, events: impl FnOnce(&mut Worker) -> T) -> T {
        let before = self.now();
        let result = events(&mut self.worker);
        let after = self.now();
        self.account.processing += after - before;
        result
    }

    /// Waits for something outside this module, such as MPI, and books the time as waiting.
    pub fn wait_outside<T>(&mut self, wait: impl FnOnce() -> T) -> T {
        let before = self.now();
        let result = wait();
        self.book_waiting_since(before);
        result
    }

    pub(super) fn book_waiting_since(&mut self, before: Duration) {
        let after = self.now();
        self.account.waiting += after - before;
    }

    /// The time that the worker has spent processing so far. This reads no clock.
    #[inline]
    pub fn processing(&self) -> Duration {
        self.account.processing
    }

    /// What the worker has done so far.
    pub fn busy(&mut self) -> Busy {
        self.reading().busy
    }

    fn reading(&mut self) -> Reading {
        let clock = self.now();
        self.account.reading(clock, self.worker.effort().events)
    }

    /// Begins the worker's share of a round, after it had no part in some rounds.
    pub fn begin_share(&mut self) {
        if self.keeps_shares {
            self.account.share_start = self.reading();
        }
    }

    /// Ends the worker's share of the round that began at the simulated `time`, and begins the next.
    /// Shares are kept only if the request asks for rounds.
    #[inline]
    pub fn end_share(&mut self, round: u64, time: Time) {
        if self.keeps_shares {
            let now = self.reading();
            self.account.end_share(now, self.number, round, time);
        }
    }

    /// For the timeline of an engine without rounds: the worker has just waited, and has come as
    /// far as the simulated `time`.
    #[inline]
    pub fn mark(&mut self, time: Time) {
        if self.keeps_shares && self.now() >= self.account.share_start.clock + SHORTEST_STRETCH {
            self.end_timeline(time);
        }
    }

    /// Ends the timeline of an engine without rounds.
    pub fn end_timeline(&mut self, time: Time) {
        self.end_share(self.account.shares.len() as u64, time);
    }
}
