//! One thread's part in the rounds of Unison (figure 7).
//!
//! The paper has one queue of LPs for all threads. That moves most LPs to another core's cache in
//! every round, which costs more than their events when these are light. So only long jobs go
//! through a common queue. For the rest each thread has a queue of its own range of LPs, longest
//! first, and helps with the others' when that is empty.

use std::cmp::Reverse;
use std::sync::Arc;

use simbench_kernel::workers::Core;
use simbench_kernel::{Parcel, Result, Time};

use super::engine::{Engine, LongJob, Mail, Shares};
use super::progress::{Progress, Tally};
use super::range::{Range, Turn};
use crate::base::Drafts;

/// A long job is expected to take at least one of so many parts of a thread's round.
const PARTS_OF_A_ROUND: u64 = 8;
/// It also takes at least this, so that its move to another core's cache hardly matters.
const LONG_JOB_NANOS: u64 = 8000;
/// A look into an empty queue costs a cache miss. A thread can afford one more such look each time
/// that it has worked this long in a round.
const NANOS_FOR_A_LOOK: u64 = 4000;

/// A round's stretch of simulated time.
#[derive(Clone, Copy)]
struct Window {
    start: Time,
    end: Time,
}

/// An LP's turn in a batch that is still running, and so has not been timed.
struct UntimedTurn {
    lp: usize,
    next_event: Time,
    /// At least 1, for the turn itself.
    events: u64,
}

pub struct Thread<'a> {
    engine: &'a Engine,
    /// Its place among the engine's threads.
    number: usize,
    /// The first LP of each active thread.
    starts: Arc<[usize]>,
    /// The mail for its own range.
    own_mail: Mail,
    drafts: Drafts<Mail>,
    /// The leader's mail for other ranks.
    pub foreign: Vec<Parcel>,
    batch: Vec<UntimedTurn>,
    tally: Tally,
}

impl<'a> Thread<'a> {
    pub fn new(engine: &'a Engine, core: &Core) -> Self {
        Self {
            engine,
            number: core.number() - engine.settings.workers.start,
            starts: Arc::default(),
            own_mail: Mail::default(),
            drafts: Drafts::default(),
            foreign: Vec::new(),
            batch: Vec::new(),
            tally: Tally::EMPTY,
        }
    }

    /// Runs rounds with the other active threads, until no event is left before `stop` or their
    /// number should change.
    pub async fn run(
        &mut self,
        core: &mut Core<'_>,
        progress: &mut Progress,
        stop: Time,
    ) -> Result<()> {
        self.starts = self.engine.starts();
        while let Some(window) = self.next_window(progress, stop) {
            self.tally = Tally::EMPTY;
            let long_jobs = self.schedule(core, progress, window).await?;
            self.process_longest_first(core, &long_jobs, window).await?;
            let tally = self.deliver_mail(core).await?;
            self.end_round(core, progress, window, tally);
        }
        Ok(())
    }

    /// The same on the leader alone, which needs no claim, no order and no barrier.
    pub fn run_alone(
        &mut self,
        core: &mut Core,
        progress: &mut Progress,
        stop: Time,
    ) -> Result<()> {
        let range = &mut *self.engine.queues[0].write();
        while let Some(window) = self.next_window(progress, stop) {
            range.schedule.take_due(window.end, &mut range.due);
            let mut tally = Self::process_alone(core, range, window)?;
            // Its own mail was emptied in the last round, so the two buffers take turns.
            std::mem::swap(&mut self.own_mail.parcels, core.worker.outbox());
            self.deliver_own_mail(core, range);
            tally.next_event = range.schedule.earliest();
            self.end_round(core, progress, window, tally);
        }
        Ok(())
    }

    /// Equation 1: a window starts at the earliest event, so idle time is skipped. The lookahead
    /// allows for changes to the topology, which each node applies for itself, so there is no
    /// public LP.
    fn next_window(&self, progress: &Progress, stop: Time) -> Option<Window> {
        let start = progress.next_event();
        if start >= stop || progress.change_to.is_some() {
            return None;
        }
        Some(Window { start, end: self.engine.settings.lookahead.horizon(start).min(stop) })
    }

    fn threads(&self) -> usize {
        self.starts.len()
    }

    /// Fills its own queue, and returns the long jobs of all threads, longest first.
    async fn schedule(
        &mut self,
        core: &mut Core<'_>,
        progress: &Progress,
        window: Window,
    ) -> Result<Vec<LongJob>> {
        let own = self.fill_own_queue(core, progress, window);
        let join = |mut some: Vec<LongJob>, mut others: Vec<LongJob>| {
            some.append(&mut others);
            some
        };
        let mut all = self.engine.scheduled.reduce_among(core, self.threads(), own, join).await?;
        all.sort_unstable_by_key(|job| (Reverse(job.estimate), job.lp));
        core.worker.count_items(all.len());
        Ok(all)
    }

    /// Returns the long jobs, which it leaves out of the queue.
    fn fill_own_queue(
        &mut self,
        core: &mut Core,
        progress: &Progress,
        window: Window,
    ) -> Vec<LongJob> {
        let engine = self.engine;
        let queue = &engine.queues[self.number];
        // Nobody claims anything between the last round's end and the barrier `scheduled`.
        queue.claimed.reset();
        if self.number == 0 {
            engine.claimed_long.reset();
        }
        let range = &mut *queue.write();
        let priority = engine.settings.priority;
        range.sort_if_due(progress.rounds, engine.period(), priority, &mut core.worker);
        range.schedule.take_due(window.end, &mut range.due);
        core.worker.count_items(range.due.len());

        let estimate = |&place: &u32| range.schedule.estimate(place);
        self.tally.estimates = range.due.iter().map(estimate).sum();
        let least = least_long_estimate(progress.last_round, self.threads());
        // The due LPs are in the order of falling estimates.
        let long = range.due.partition_point(|place| estimate(place) >= least);
        let job = |place| LongJob { estimate: estimate(&place), lp: range.first + place as usize };
        range.due.drain(..long).map(job).collect()
    }

    async fn process_longest_first(
        &mut self,
        core: &mut Core<'_>,
        long_jobs: &[LongJob],
        window: Window,
    ) -> Result<()> {
        let engine = self.engine;
        let start = core.now();
        // Most rounds have no long job, and then the shared counter is left alone.
        if !long_jobs.is_empty() {
            self.run_long_jobs(core, long_jobs, window).await?;
        }
        self.drain_queues(core, window).await?;
        self.tally.phase = (core.now() - start).as_nanos() as u64;
        self.drafts.send_all(core, &engine.mailboxes);
        engine.processed.wait_among(core, self.threads()).await
    }

    async fn run_long_jobs(
        &mut self,
        core: &mut Core<'_>,
        long_jobs: &[LongJob],
        window: Window,
    ) -> Result<()> {
        let engine = self.engine;
        while let Some(job) = long_jobs.get(engine.claimed_long.take_next(core).await? as usize) {
            let range = engine.queues[self.owner_of(job.lp)].read();
            self.run_batch(core, &range, &[(job.lp - range.first) as u32], window)?;
        }
        Ok(())
    }

    /// Each thread drains its own queue first, so no job is left if it gives up on the others'.
    async fn drain_queues(&mut self, core: &mut Core<'_>, window: Window) -> Result<()> {
        let mut fruitless_looks = 0;
        for owner in (self.number..self.threads()).chain(0..self.number) {
            let has_run = self.drain_queue(core, owner, window).await?;
            fruitless_looks += u64::from(!has_run);
            if fruitless_looks > 1 + self.tally.processing / NANOS_FOR_A_LOOK {
                break;
            }
        }
        Ok(())
    }

    /// Runs batches from a thread's queue until none is left, and returns whether it got any.
    async fn drain_queue(
        &mut self,
        core: &mut Core<'_>,
        owner: usize,
        window: Window,
    ) -> Result<bool> {
        let queue = &self.engine.queues[owner];
        let mut has_run = false;
        loop {
            let claimed = queue.claimed.take_next(core).await?;
            let range = queue.read();
            let Some(batch) = range.batch(claimed as usize) else { return Ok(has_run) };
            self.run_batch(core, &range, batch, window)?;
            has_run = true;
        }
    }

    /// Runs the LPs at some `places` of a range, and addresses what comes of that to its owners.
    fn run_batch(
        &mut self,
        core: &mut Core,
        range: &Range,
        places: &[u32],
        window: Window,
    ) -> Result<()> {
        let before = core.processing();
        core.process(|worker| {
            for &place in places {
                let mut job = range.slots[place as usize].claim();
                let events = job.run(window.end, worker)?;
                let lp = range.first + place as usize;
                self.batch.push(UntimedTurn { lp, next_event: job.next_event, events });
                for parcel in worker.mail() {
                    self.mail_for(parcel.lp()).parcels.push(parcel);
                }
            }
            Ok(())
        })?;
        let nanos = (core.processing() - before).as_nanos() as u64;
        self.tally.processing += nanos;
        self.report_batch(range, nanos);
        Ok(())
    }

    /// Shares the batch's time among its LPs by their events, and tells the owner of their range.
    fn report_batch(&mut self, range: &Range, batch_nanos: u64) {
        let mut batch = std::mem::take(&mut self.batch);
        let all_events: u64 = batch.iter().map(|turn| turn.events).sum();
        let nanos_an_event = batch_nanos as f64 / all_events as f64;
        let mut longest_job = self.tally.longest_job;
        let turns = &mut self.mail_for(range.first).turns;
        for UntimedTurn { lp, next_event, events } in batch.drain(..) {
            let nanos = (events as f64 * nanos_an_event) as u64;
            longest_job = longest_job.max(nanos);
            turns.push(Turn { lp, next_event, nanos });
        }
        self.tally.longest_job = longest_job;
        self.batch = batch;
    }

    /// The parcels are left in the worker's outbox.
    fn process_alone(core: &mut Core, range: &mut Range, window: Window) -> Result<Tally> {
        let before = core.processing();
        let mut all_events = 0;
        let mut most_events = 0;
        core.process(|worker| {
            for &place in &range.due {
                let job = range.slots[place as usize].get();
                let events = job.run(window.end, worker)?;
                range.schedule.wake(place, job.next_event);
                all_events += events;
                most_events = events.max(most_events);
            }
            Ok(())
        })?;
        let nanos = (core.processing() - before).as_nanos() as u64;
        let longest_job = (nanos as f64 * most_events as f64 / all_events as f64) as u64;
        Ok(Tally { processing: nanos, phase: nanos, longest_job, ..Tally::EMPTY })
    }

    /// The thread that has an LP. The leader stands for the LPs of other ranks.
    #[inline]
    fn owner_of(&self, lp: usize) -> usize {
        if self.engine.settings.lps.contains(&lp) {
            self.starts.partition_point(|&start| start <= lp) - 1
        } else {
            0
        }
    }

    #[inline]
    fn mail_for(&mut self, lp: usize) -> &mut Mail {
        match self.owner_of(lp) {
            owner if owner == self.number => &mut self.own_mail,
            owner => self.drafts.to(self.engine.settings.workers.start + owner),
        }
    }

    /// Returns the round's sums over all threads.
    async fn deliver_mail(&mut self, core: &mut Core<'_>) -> Result<Tally> {
        let engine = self.engine;
        engine.mailboxes.take_all_sent(core, &mut self.own_mail).await?;
        {
            let range = &mut *engine.queues[self.number].write();
            self.deliver_own_mail(core, range);
            self.tally.next_event = range.schedule.earliest();
        }
        engine.delivered.reduce_among(core, self.threads(), self.tally, Tally::join).await
    }

    #[inline]
    fn deliver_own_mail(&mut self, core: &mut Core, range: &mut Range) {
        for turn in self.own_mail.turns.drain(..) {
            range.record(turn);
        }
        for parcel in self.own_mail.parcels.drain(..) {
            if self.engine.settings.lps.contains(&parcel.lp()) {
                range.deliver(parcel, &mut core.worker);
            } else {
                self.foreign.push(parcel);
            }
        }
    }

    #[inline]
    fn end_round(&self, core: &mut Core, progress: &mut Progress, window: Window, tally: Tally) {
        if self.engine.settings.shares == Shares::OfEachRound {
            core.end_share(progress.rounds, window.start);
        }
        progress.add_round(tally);
    }
}

/// The estimate from which a job is long, if this round is like the `last`. Estimates need not be
/// times, but are taken to be in proportion to them.
fn least_long_estimate(last: Tally, threads: usize) -> u64 {
    if last.estimates == 0 || last.processing == 0 {
        return u64::MAX;
    }
    let nanos = LONG_JOB_NANOS.max(last.processing / (PARTS_OF_A_ROUND * threads as u64));
    (nanos as f64 * last.estimates as f64 / last.processing as f64).ceil() as u64
}
