//! The worker threads of the paper's algorithm 1.

use simbench_kernel::workers::{Barrier, Core, Lock, Mailboxes};
use simbench_kernel::{Result, Time};

use super::adaptation::{Adaptation, Counts, Phase};
use super::central::{Central, Taken};
use crate::base::Calls;
use crate::base::faults::Fault;

/// The longest phase, where the workers' times are kept.
const EVENTS_IN_A_SHARE: u64 = 10_000;

struct Queue<'a> {
    central: Central<'a>,
    /// The events that may still be taken in this phase.
    allowance: u64,
    /// The workers whose searches have failed. One can succeed only after an event is given back.
    waiting: Vec<usize>,
}

/// What a worker gets at the queue.
enum Search {
    Found(Taken),
    NothingSafe,
    PhaseIsOver,
}

/// A phase, for the timeline: its number, and the time of its first event.
#[derive(Clone, Copy)]
struct Task {
    phase: Phase,
    number: u64,
    time: Time,
}

pub struct Peers<'a> {
    queue: Lock<Queue<'a>>,
    calls: Calls<Task>,
    /// Where a waiting worker is told to search again.
    wake_ups: Mailboxes<Option<()>>,
    end_of_phase: Barrier<Counts>,
    keeps_shares: bool,
}

impl<'a> Peers<'a> {
    pub fn new(central: Central<'a>, workers: usize, keeps_shares: bool) -> Self {
        Self {
            queue: Lock::new(Queue { central, allowance: 0, waiting: Vec::new() }),
            calls: Calls::new(0..workers),
            wake_ups: Mailboxes::new(0..workers),
            end_of_phase: Barrier::new(0..workers),
            keeps_shares,
        }
    }

    /// All that the first worker does: it runs phases, and calls in the workers that each has.
    pub async fn lead(
        &self,
        core: &mut Core<'_>,
        mut adaptation: Adaptation,
    ) -> Result<Adaptation> {
        core.start().await?;
        let mut number = 0;
        while let Some(task) = self.open_phase(core, adaptation.next, number).await? {
            let start = core.now();
            let counts = if task.phase.workers == 1 {
                self.run_alone(core, task.phase).await?
            } else {
                self.calls.call(core, task.phase.workers, task);
                self.run_together(core, task.phase).await?
            };
            core.end_share(task.number, task.time);
            adaptation.record(core.now() - start, counts);
            number += 1;
        }
        self.calls.dismiss(core);
        core.stop().await?;
        self.queue.with(core, |queue, core| queue.central.finish(&mut core.worker)).await?;
        Ok(adaptation)
    }

    /// All that any other worker does.
    pub async fn help(&self, core: &mut Core<'_>) -> Result<()> {
        core.start().await?;
        while let Some(task) = self.calls.next(core).await? {
            core.begin_share();
            self.run_together(core, task.phase).await?;
            core.end_share(task.number, task.time);
        }
        Ok(())
    }

    /// There is no phase if the run is over.
    async fn open_phase(
        &self,
        core: &mut Core<'_>,
        mut phase: Phase,
        number: u64,
    ) -> Result<Option<Task>> {
        if self.keeps_shares {
            phase.most_events = phase.most_events.min(EVENTS_IN_A_SHARE);
        }
        let open = |queue: &mut Queue, _: &mut Core| {
            queue.allowance = phase.most_events;
            let time = queue.central.next_event();
            (!queue.central.is_finished()).then_some(Task { phase, number, time })
        };
        self.queue.with(core, open).await
    }

    async fn run_alone(&self, core: &mut Core<'_>, phase: Phase) -> Result<Counts> {
        let before = core.busy();
        let run = |queue: &mut Queue, core: &mut Core| {
            core.process(|worker| queue.central.run_alone(worker, phase.most_events))
        };
        let events = self.queue.with(core, run).await??;
        Ok(Counts::of_one_worker(events, events, core.busy() - before))
    }

    /// Returns the counts of all the phase's workers.
    async fn run_together(&self, core: &mut Core<'_>, phase: Phase) -> Result<Counts> {
        let before = core.busy();
        let mut searches = 0;
        let mut found = 0;
        let mut executed = None;
        let mut to_wake = Vec::new();
        loop {
            let visit = |queue: &mut Queue, core: &mut Core| {
                queue.give_back_and_search(core, executed.take(), &mut to_wake)
            };
            let search = self.queue.with(core, visit).await?;
            for worker in to_wake.drain(..) {
                self.wake_ups.send(core, worker, &mut Some(()));
            }
            match search {
                Search::Found(mut event) => {
                    core.process(|worker| event.execute(worker))?;
                    executed = Some(event);
                    found += 1;
                }
                Search::NothingSafe => self.wake_ups.wait(core, &mut None).await?,
                Search::PhaseIsOver => break,
            }
            searches += 1;
        }
        let own = Counts::of_one_worker(searches, found, core.busy() - before);
        self.end_of_phase.reduce_among(core, phase.workers, own, Counts::join).await
    }
}

impl Queue<'_> {
    /// A search fails only while some event is running, so whoever waits is woken when that is given
    /// back. The caller does that for the workers in `to_wake`, once it has let go of the lock.
    fn give_back_and_search(
        &mut self,
        core: &mut Core,
        executed: Option<Taken>,
        to_wake: &mut Vec<usize>,
    ) -> Search {
        if let Some(event) = executed {
            self.central.give_back(event, &mut core.worker);
            to_wake.append(&mut self.waiting);
            if Fault::LostWakeUp.is_injected() {
                to_wake.truncate(1);
            }
        }
        if self.allowance == 0 || self.central.is_finished() {
            return Search::PhaseIsOver;
        }
        match self.central.take_safe_event(&mut core.worker) {
            Some(event) => {
                self.allowance -= 1;
                Search::Found(event)
            }
            None => {
                self.waiting.push(core.number());
                Search::NothingSafe
            }
        }
    }
}
