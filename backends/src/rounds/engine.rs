//! What the threads of the rounds share.

use std::ops;
use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use rayon::prelude::*;
use simbench_kernel::workers::{Barrier, Counter, Mailboxes, Message};
use simbench_kernel::{Lookahead, Parcel, Partition, Simulation, Time, Worker};

use super::progress::{Progress, Tally};
use super::range::{Range, Slot, Turn};
use super::schedule::Priority;
use crate::base::Calls;

/// Which stretches of time the threads keep as their shares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shares {
    OfEachRound,
    /// Inside a rank, whose own rounds are what the user sees. The leader is left to the rank.
    OfEachRun,
}

/// How an engine is to work.
pub struct Settings {
    /// The numbers of its workers. The first is the leader.
    pub workers: ops::Range<usize>,
    /// The partition's numbers of its LPs.
    pub lps: ops::Range<usize>,
    /// Where the ranges of LPs best start when all workers are active, if that is known.
    pub best_starts: Vec<usize>,
    /// That of all links between LPs.
    pub lookahead: Lookahead,
    pub priority: Priority,
    /// The rounds between two sortings, if they are given.
    pub period: Option<u64>,
    pub shares: Shares,
}

/// What the leader asks of its helpers: to run rounds with it.
#[derive(Clone, Copy)]
pub struct Task {
    pub progress: Progress,
    pub stop: Time,
    /// For [`Shares::OfEachRun`].
    pub round_of_rank: u64,
}

/// What a thread tells the owner of some LPs after the processing phase.
#[derive(Default)]
pub struct Mail {
    pub parcels: Vec<Parcel>,
    pub turns: Vec<Turn>,
}

impl Message for Mail {
    fn absorb(&mut self, later: &mut Self) {
        self.parcels.absorb(&mut later.parcels);
        self.turns.absorb(&mut later.turns);
    }

    fn bytes(&self) -> usize {
        self.parcels.iter().map(Parcel::bytes_in_transit).sum::<usize>() + self.turns.bytes()
    }
}

/// An LP whose turn is expected to be a large part of a thread's round.
#[derive(Clone, Copy)]
pub struct LongJob {
    pub estimate: u64,
    pub lp: usize,
}

#[derive(Default)]
pub struct Queue {
    /// Its owner changes it only between processing phases, so no thread ever waits for it.
    range: RwLock<Range>,
    /// The batches of its due LPs that have been claimed in this round.
    pub claimed: Counter,
}

impl Queue {
    pub fn read(&self) -> RwLockReadGuard<'_, Range> {
        self.range.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn write(&self) -> RwLockWriteGuard<'_, Range> {
        self.range.write().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Engine {
    pub(super) settings: Settings,
    /// One for each thread. Only those of active threads have LPs.
    pub(super) queues: Box<[Queue]>,
    /// The first LP of each active thread.
    starts: RwLock<Arc<[usize]>>,
    pub(super) calls: Calls<Task>,
    pub(super) mailboxes: Mailboxes<Mail>,
    /// The barriers that end a round's three phases.
    pub(super) scheduled: Barrier<Vec<LongJob>>,
    pub(super) processed: Barrier,
    pub(super) delivered: Barrier<Tally>,
    /// The long jobs that have been claimed in this round.
    pub(super) claimed_long: Counter,
}

impl Engine {
    /// Builds the LPs.
    pub fn new(simulation: &Simulation, partition: &Partition, settings: Settings) -> Self {
        let build = |lp| Slot::new(simulation.lp(partition, lp));
        let slots = settings.lps.clone().into_par_iter().map(build).collect();
        let workers = || settings.workers.clone();
        let engine = Self {
            queues: workers().map(|_| Queue::default()).collect(),
            starts: RwLock::default(),
            calls: Calls::new(workers()),
            mailboxes: Mailboxes::new(workers()),
            scheduled: Barrier::new(workers()),
            processed: Barrier::new(workers()),
            delivered: Barrier::new(workers()),
            claimed_long: Counter::default(),
            settings,
        };
        engine.deal_out(slots, engine.queues.len());
        engine
    }

    /// The rounds between two sortings.
    pub(super) fn period(&self) -> u64 {
        let usual = self.settings.lps.len().next_power_of_two().ilog2();
        self.settings.period.unwrap_or(usual.into())
    }

    pub(super) fn starts(&self) -> Arc<[usize]> {
        self.starts.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Gives the LPs to so many threads. No helper may be at work.
    pub(super) fn regroup(&self, threads: usize, worker: &mut Worker) {
        let slots = self.take_slots();
        worker.count_items(slots.len());
        self.deal_out(slots, threads);
    }

    pub(super) fn take_slots(&self) -> Vec<Slot> {
        let with_lps = &self.queues[..self.starts().len()];
        with_lps.iter().flat_map(|queue| std::mem::take(&mut *queue.write()).slots).collect()
    }

    fn deal_out(&self, mut slots: Vec<Slot>, threads: usize) {
        let Settings { lps, best_starts, .. } = &self.settings;
        let starts: Vec<usize> = if best_starts.len() % threads == 0 && !best_starts.is_empty() {
            best_starts.iter().copied().step_by(best_starts.len() / threads).collect()
        } else {
            (0..threads).map(|thread| lps.start + thread * lps.len() / threads).collect()
        };
        for (queue, &first) in self.queues.iter().zip(&starts).rev() {
            *queue.write() = Range::new(first, slots.drain(first - lps.start..).collect());
        }
        *self.starts.write().unwrap_or_else(PoisonError::into_inner) = starts.into();
    }
}
