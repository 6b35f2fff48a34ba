//! The rounds of Unison (figure 7).

use std::ops::Range;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use simbench_kernel::{
    Lookahead, Parcel, Partition, Result, RoundShare, Simulation, Time, Totals, Worker,
};

use super::active_threads::ActiveThreads;
use super::jobs::Jobs;
use super::schedule::{Priority, Schedule};
use super::slowdown::Slowdown;
use super::thread::{Slot, Thread};
use crate::base::Busy;

/// What the engine reports of itself.
#[derive(Default)]
pub struct Record {
    pub rounds: u64,
    pub busy: Busy,
    pub slowdown: Slowdown,
    pub shares: Vec<RoundShare>,
}

/// A round's stretch of simulated time.
#[derive(Clone, Copy)]
struct Window {
    start: Time,
    end: Time,
}

/// One round on one worker.
pub struct Observed<'a> {
    pub start: Time,
    /// The LPs that ran, and the nanoseconds that each took.
    pub jobs: &'a [(u32, u64)],
    /// The LPs between which each parcel went, and its size.
    pub mail: &'a [[u32; 3]],
    /// The time that it took to deliver those, and the rest, which no other worker could share.
    pub delivering: Duration,
    pub serial: Duration,
}

/// How an engine is to work.
pub struct Settings {
    pub workers: usize,
    /// Where the LPs are best divided among threads, if that is known.
    pub owners: Vec<u32>,
    pub priority: Priority,
    pub period: Option<u64>,
    pub keep_shares: bool,
}

pub struct Engine {
    /// The partition's number of the first LP here. Within the engine they count from 0.
    first: usize,
    slots: Vec<Slot>,
    threads: Vec<Thread>,
    lookahead: Lookahead,
    schedule: Schedule,
    priority: Priority,
    /// The LPs that have events in this round, longest first.
    due: Vec<u32>,
    active: ActiveThreads,
    jobs: Jobs,
    record: Record,
    keep_shares: bool,
    /// When the last phase ended.
    clock: Instant,
}

impl Engine {
    /// Builds the LPs in `own`. Must be called, and the engine run, in a rayon pool with a thread
    /// for each worker.
    pub fn new(
        simulation: &Simulation,
        partition: &Partition,
        own: Range<usize>,
        Settings { workers, owners, priority, period, keep_shares }: Settings,
    ) -> Self {
        let mut slots: Vec<Slot> =
            own.clone().into_par_iter().map(|lp| Slot::new(simulation.lp(partition, lp))).collect();
        let next_events = slots.iter_mut().map(|slot| slot.get().next_event).collect();
        Self {
            first: own.start,
            slots,
            threads: (0..workers)
                .map(|thread| Thread::new(thread, own.start, simulation.worker()))
                .collect(),
            lookahead: simulation.lookahead(&partition.cut_links(simulation.graph())),
            schedule: Schedule::new(next_events, priority, period),
            priority,
            due: Vec::new(),
            active: ActiveThreads::new(workers),
            jobs: Jobs::new(owners),
            record: Record { slowdown: Slowdown::new(workers), ..Record::default() },
            keep_shares,
            clock: Instant::now(),
        }
    }

    /// Runs rounds until no event is left before `stop`.
    pub fn run(&mut self, stop: Time) -> Result<()> {
        self.clock = Instant::now();
        while let Some(window) = self.next_window(stop) {
            let started = self.clock;
            self.process_longest_first(window)?;
            self.deliver_mail();
            self.close_round(window, started);
        }
        Ok(())
    }

    /// As [`run`](Self::run) on one worker, and shows each round to `observer`.
    pub fn observe(&mut self, stop: Time, mut observer: impl FnMut(Observed)) -> Result<()> {
        self.clock = Instant::now();
        while let Some(window) = self.next_window(stop) {
            let started = self.clock;
            self.threads[0].mail_log.get_or_insert_default().clear();
            self.process_longest_first(window)?;
            let processing = self.threads[0].busy.processing;
            self.deliver_mail();
            let delivering = self.clock.elapsed();
            self.close_round(window, started);
            let (thread, serial) =
                (&self.threads[0], (self.clock - started).saturating_sub(processing + delivering));
            let mail = thread.mail_log.as_deref().unwrap_or_default();
            observer(Observed {
                start: window.start,
                jobs: &thread.job_times,
                mail,
                delivering,
                serial,
            });
            self.clock = Instant::now();
        }
        Ok(())
    }

    /// Equation 1: a window starts at the earliest event, so idle time is skipped. The lookahead
    /// allows for changes to the topology, which each node applies for itself, so there is no
    /// public LP.
    fn next_window(&mut self, stop: Time) -> Option<Window> {
        let start = Some(self.schedule.earliest()).filter(|&start| start < stop)?;
        let end = self.lookahead.horizon(start).min(stop);
        if self.jobs.threads() > 1 && self.schedule.sorting_is_due(self.record.rounds) {
            let estimates = self.estimates();
            self.schedule.sort(self.record.rounds, &estimates);
        }
        self.schedule.take_due(end, &mut self.due);
        self.jobs.distribute(&self.due, self.slots.len(), self.active.size(self.due.len()));
        Some(Window { start, end })
    }

    /// How long each LP's next turn is expected to be.
    fn estimates(&mut self) -> Vec<u64> {
        if self.priority == Priority::WaitingPackets {
            return self.slots.iter_mut().map(|slot| slot.get().waiting).collect();
        }
        let mut estimates = vec![0; self.slots.len()];
        let last_round =
            self.threads[..self.jobs.threads()].iter().flat_map(|thread| &thread.job_times);
        last_round.for_each(|&(lp, nanos)| estimates[lp as usize] = nanos);
        estimates
    }

    fn process_longest_first(&mut self, window: Window) -> Result<()> {
        let start = Instant::now();
        self.threads[0].busy.messaging += start - self.clock;
        let (jobs, slots) = (&self.jobs, &*self.slots);
        self.clock = match &mut self.threads[..self.jobs.threads()] {
            [only] => only.process(jobs, slots, window.end, start)?,
            threads => {
                let process = |thread: &mut Thread| {
                    thread.process(jobs, slots, window.end, Instant::now()).map(drop)
                };
                threads.par_iter_mut().with_max_len(1).try_for_each(process)?;
                Instant::now()
            }
        };
        let threads = &self.threads[..self.jobs.threads()];
        let total = threads.iter().map(|thread| thread.busy.processing).sum();
        let longest = threads.iter().map(|thread| thread.longest_job).max().unwrap_or(0);
        let job_times = threads.iter().flat_map(|thread| &thread.job_times).map(|job| job.1);
        self.record.slowdown.add_round(self.clock - start, total, longest, job_times);
        Ok(())
    }

    /// Each thread gets the mailboxes of one range of LPs, and those LPs to itself.
    fn deliver_mail(&mut self) {
        let threads = &mut self.threads[..self.jobs.threads()];
        for second in 1..threads.len() {
            let (firsts, [second_thread, ..]) = threads.split_at_mut(second) else { continue };
            for (first, first_thread) in firsts.iter_mut().enumerate() {
                std::mem::swap(
                    &mut first_thread.mailboxes[second],
                    &mut second_thread.mailboxes[first],
                );
            }
        }
        if let [only] = threads {
            return only.deliver(&mut self.slots, 0);
        }
        let (mut rest, mut shares) = (&mut *self.slots, Vec::with_capacity(threads.len()));
        for (number, thread) in threads.iter_mut().enumerate().rev() {
            let first = self.jobs.start(number);
            let slots;
            (rest, slots) = rest.split_at_mut(first);
            shares.push((thread, slots, first));
        }
        shares.into_par_iter().rev().with_max_len(1).for_each(|(thread, slots, first)| {
            let start = Instant::now();
            thread.deliver(slots, first);
            thread.busy.messaging += start.elapsed();
        });
        self.clock = Instant::now();
    }

    fn close_round(&mut self, window: Window, started: Instant) {
        for thread in &mut self.threads[..self.jobs.threads()] {
            thread.woken.drain(..).for_each(|(lp, time)| self.schedule.wake(lp, time));
        }
        // Gathered in every round, because an LP's parcels must stay in order when it changes
        // threads.
        if let [first, others @ ..] = &mut self.threads[..self.jobs.threads()] {
            others.iter_mut().for_each(|thread| first.foreign.append(&mut thread.foreign));
        }
        let now = Instant::now();
        self.threads[0].busy.messaging += now - std::mem::replace(&mut self.clock, now);
        if self.keep_shares {
            let share = |(worker, thread): (usize, &Thread)| {
                thread.busy.share(self.record.rounds, window.start, worker, now - started)
            };
            self.record.shares.extend(self.threads.iter().enumerate().map(share));
        }
        let mut round = Busy::default();
        self.threads[..self.jobs.threads()]
            .iter_mut()
            .for_each(|thread| round.add(std::mem::take(&mut thread.busy)));
        self.active.learn(round.processing, self.due.len(), self.jobs.threads());
        self.record.busy.add(round);
        self.record.rounds += 1;
    }

    /// The time of the next event.
    pub fn earliest(&self) -> Time {
        self.schedule.earliest()
    }

    /// What all workers have done so far.
    pub fn busy(&self) -> Busy {
        self.record.busy
    }

    /// The worker that deals with other ranks, and the mail for LPs that are not in this engine.
    pub fn foreign_mail(&mut self) -> (&mut Worker, &mut Vec<Parcel>) {
        let thread = &mut self.threads[0];
        (&mut thread.worker, &mut thread.foreign)
    }

    /// Takes in a parcel from another rank.
    pub fn deliver(&mut self, parcel: Parcel) {
        let number = parcel.lp() - self.first;
        if let Some(arrival) = self.slots[number].get().deliver(parcel, &mut self.threads[0].worker)
        {
            self.schedule.wake(number as u32, arrival);
        }
    }

    pub fn finish(mut self) -> (Totals, Record) {
        self.slots.iter_mut().for_each(|slot| slot.get().lp.finish(&mut self.threads[0].worker));
        (self.threads.into_iter().map(|thread| thread.worker.finish()).collect(), self.record)
    }
}
