//! The thread that an engine of rounds is run through, and its helpers.

use std::sync::Arc;

use simbench_kernel::workers::Core;
use simbench_kernel::{Parcel, Request, Result, Time, Worker};

use super::active_threads::ActiveThreads;
use super::engine::{Engine, Shares, Task};
use super::progress::Progress;
use super::thread::Thread;

pub struct Leader<'a> {
    engine: &'a Engine,
    thread: Thread<'a>,
    /// The first LP of each active thread.
    starts: Arc<[usize]>,
    progress: Progress,
}

impl<'a> Leader<'a> {
    /// The engine was given so many `workers`, and may have started fewer.
    pub fn new(engine: &'a Engine, core: &Core, request: &Request, workers: usize) -> Self {
        let next_events = engine.queues.iter().map(|queue| queue.read().schedule.earliest());
        let next_event = next_events.min().unwrap_or(Time::NEVER);
        let active =
            ActiveThreads::new(engine.queues.len(), request.cores(), engine.settings.lps.len());
        Self {
            engine,
            thread: Thread::new(engine, core),
            starts: engine.starts(),
            progress: Progress::new(next_event, active, workers),
        }
    }

    pub fn next_event(&self) -> Time {
        self.progress.next_event()
    }

    /// Runs rounds until no event is left before `stop`. Inside a rank, that is the rank's round.
    pub async fn run(&mut self, core: &mut Core<'_>, stop: Time, round_of_rank: u64) -> Result<()> {
        while self.next_event() < stop {
            if let Some(threads) = self.progress.change_to.take() {
                self.engine.regroup(threads, &mut core.worker);
                self.starts = self.engine.starts();
                self.progress.active.change_to(threads);
            }
            match self.progress.active.count {
                1 => self.thread.run_alone(core, &mut self.progress, stop)?,
                threads => {
                    let task = Task { progress: self.progress, stop, round_of_rank };
                    self.engine.calls.call(core, threads, task);
                    self.thread.run(core, &mut self.progress, stop).await?;
                }
            }
        }
        Ok(())
    }

    /// The parcels for the LPs of other ranks.
    pub fn foreign_mail(&mut self) -> &mut Vec<Parcel> {
        &mut self.thread.foreign
    }

    /// Takes in parcels from another rank.
    pub fn deliver(&mut self, parcel: Parcel, worker: &mut Worker) {
        let owner = self.starts.partition_point(|&start| start <= parcel.lp()) - 1;
        let next_event = &mut self.progress.last_round.next_event;
        *next_event = parcel.arrival().min(*next_event);
        self.engine.queues[owner].write().deliver(parcel, worker);
    }

    /// Lets the helpers go. It is called in the event loop.
    pub fn dismiss(&self, core: &mut Core) {
        self.engine.calls.dismiss(core);
    }

    pub fn finish(self, worker: &mut Worker) -> Progress {
        for mut slot in self.engine.take_slots() {
            slot.get().lp.finish(worker);
        }
        self.progress
    }
}

/// All that a thread other than the leader does.
pub async fn help(engine: &Engine, core: &mut Core<'_>) -> Result<()> {
    let mut thread = Thread::new(engine, core);
    core.start().await?;
    while let Some(Task { mut progress, stop, round_of_rank }) = engine.calls.next(core).await? {
        let start = progress.next_event();
        core.begin_share();
        thread.run(core, &mut progress, stop).await?;
        if engine.settings.shares == Shares::OfEachRun {
            core.end_share(round_of_rank, start);
        }
    }
    Ok(())
}
