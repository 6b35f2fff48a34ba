//! One virtual core: its clock, and how its worker gives way to others.

use std::cell::RefCell;
use std::future::poll_fn;
use std::sync::atomic::Ordering::Relaxed;
use std::task::Poll;
use std::time::Duration;

use super::pace::Pace;
use super::scheduler::{Scheduler, Wait};
use crate::simulation::Effort;
use crate::workers::halt::halted;
use crate::{Costs, Result, Time, VirtualCores, Worker};

/// Clocks stop short of [`Time::NEVER`], which means that a worker is not due at all.
pub(super) const LAST_INSTANT: Time = Time(Time::NEVER.0 - 1);

/// What the virtual cores of a run share.
pub(super) struct Machine<'a> {
    pub cores: &'a VirtualCores,
    pub scheduler: RefCell<Scheduler>,
    pub pace: RefCell<Pace>,
    /// For each worker, the time that it waited for messages which had been sent already.
    pub in_transit: RefCell<Vec<Time>>,
}

impl Machine<'_> {
    /// Notes that so much of a wait was for a message on its way, and not for its sender's work.
    pub fn note_in_transit(&self, worker: usize, time: Time) {
        let sum = &mut self.in_transit.borrow_mut()[worker];
        *sum = sum.or_never_after(time);
    }
}

pub(in crate::workers) struct VirtualCore<'a> {
    pub(super) number: usize,
    pub(super) machine: &'a Machine<'a>,
    pub(super) clock: Time,
    /// When the event loop began. Before that, work takes no time.
    started: Option<Time>,
    /// What the worker had done when its clock last advanced.
    effort: Effort,
}

pub(super) fn duration(time: Time) -> Duration {
    Duration::from_nanos(time.0 / 1000)
}

impl<'a> VirtualCore<'a> {
    pub(super) fn new(number: usize, machine: &'a Machine<'a>) -> Self {
        Self { number, machine, clock: Time::ZERO, started: None, effort: Effort::default() }
    }

    pub(super) fn costs(&self) -> &'a Costs {
        &self.machine.cores.costs
    }

    pub async fn start(&mut self, worker: &Worker) -> Result<()> {
        self.sleep(Wait::Gate, Time::NEVER).await?;
        self.started = Some(self.clock);
        self.effort = worker.effort();
        Ok(())
    }

    pub async fn stop(&mut self) -> Result<()> {
        self.sleep(Wait::Gate, Time::NEVER).await
    }

    pub fn now(&mut self, worker: &Worker) -> Duration {
        self.catch_up(worker);
        duration(Time(self.clock.0 - self.started.unwrap_or(Time::ZERO).0))
    }

    /// Advances the clock by what the worker has done since the last time.
    pub(super) fn catch_up(&mut self, worker: &Worker) {
        if self.started.is_some() {
            let effort = worker.effort() - self.effort;
            self.effort = worker.effort();
            if effort.events > 0 {
                self.machine.cores.progress.fetch_add(effort.events, Relaxed);
            }
            let took = self.machine.pace.borrow_mut().lap(effort, self.costs());
            self.charge(took);
        }
    }

    pub(super) fn charge(&mut self, cost: Time) {
        self.clock = self.clock.or_never_after(cost).min(LAST_INSTANT);
    }

    /// Charges for fetching what another worker has changed.
    pub fn charge_transfer(&mut self) {
        self.charge(self.costs().message);
    }

    /// After this, all that other workers do up to this one's clock has been done.
    pub async fn let_earlier_workers_run(&mut self, worker: &Worker) -> Result<()> {
        self.catch_up(worker);
        self.sleep(Wait::Turn, self.clock).await
    }

    /// Gives way until `due`, or until another worker wakes this one for an earlier time.
    pub(super) async fn sleep(&mut self, wait: Wait, due: Time) -> Result<()> {
        let due = due.max(self.clock);
        let scheduler = &self.machine.scheduler;
        if scheduler.borrow().is_halted {
            return Err(halted());
        }
        if due < Time::NEVER && due <= scheduler.borrow_mut().earliest() {
            self.clock = due;
            return Ok(());
        }
        scheduler.borrow_mut().suspend(self.number, wait, due);
        give_way().await;
        self.clock = self.clock.max(scheduler.borrow().now);
        self.machine.pace.borrow_mut().begin();
        if scheduler.borrow().is_halted { Err(halted()) } else { Ok(()) }
    }
}

/// Returns to the executor once.
async fn give_way() {
    let mut has_given_way = false;
    poll_fn(|_| {
        if has_given_way {
            return Poll::Ready(());
        }
        has_given_way = true;
        Poll::Pending
    })
    .await;
}

/// What one message takes.
#[derive(Clone, Copy)]
pub(super) struct Passage {
    /// How long its sender is busy.
    pub sending: Time,
    /// From the start of that until it arrives.
    pub until_arrival: Time,
}

impl Passage {
    pub fn of(bytes: usize, costs: &Costs) -> Self {
        let of_bytes = Time((8e12 * bytes as f64 / costs.bandwidth_bps.max(1) as f64) as u64);
        Self {
            sending: costs.message.or_never_after(of_bytes),
            until_arrival: costs.message.max(costs.latency).or_never_after(of_bytes),
        }
    }
}
