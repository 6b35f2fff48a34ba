//! Nodes that run their events as they come, and go back when a packet proves that they were too early.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::AddAssign;
use std::sync::Arc;

use super::blueprint::Blueprint;
use crate::simulation::node::{EVENTS_A_CHECKPOINT, History, Message, Workspace};
use crate::{Behaviour, Error, FutureEvents, Result, Time, Worker};

/// What has come of speculating, in events of any kind.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Speculation {
    /// Not counting those that were `coasted`.
    pub run: u64,
    /// Those that were taken back.
    pub undone: u64,
    /// Those that were run again, to get from a saved state to a straggler.
    pub coasted: u64,
    /// The times that a node went back.
    pub rollbacks: u64,
    /// Those of them that a cancellation caused.
    pub secondary_rollbacks: u64,
}

impl AddAssign for Speculation {
    fn add_assign(&mut self, other: Self) {
        self.run += other.run;
        self.undone += other.undone;
        self.coasted += other.coasted;
        self.rollbacks += other.rollbacks;
        self.secondary_rollbacks += other.secondary_rollbacks;
    }
}

/// Messages for other LPs.
#[derive(Default)]
pub struct Outbox {
    /// The first so many are in use. The others keep their memory.
    batches: Vec<Batch>,
    in_use: usize,
    earliest: Option<Time>,
}

#[derive(Default)]
struct Batch {
    lp: usize,
    bytes: Vec<u8>,
}

impl Outbox {
    /// The bytes for an LP, to which a message for `time` is about to be added.
    #[inline]
    fn bytes_for(&mut self, lp: usize, time: Time) -> &mut Vec<u8> {
        self.earliest = Some(self.earliest.map_or(time, |earliest| earliest.min(time)));
        let known = self.batches[..self.in_use].iter().position(|batch| batch.lp == lp);
        let place = known.unwrap_or_else(|| {
            self.in_use += 1;
            self.batches.resize_with(self.in_use.max(self.batches.len()), Batch::default);
            self.batches[self.in_use - 1].lp = lp;
            self.in_use - 1
        });
        &mut self.batches[place].bytes
    }

    /// Hands each LP's bytes to `send`, which must take them out. They must reach that LP in this
    /// order. Returns the earliest time that any message was for.
    pub fn send(&mut self, mut send: impl FnMut(usize, &mut Vec<u8>)) -> Time {
        for batch in &mut self.batches[..std::mem::take(&mut self.in_use)] {
            send(batch.lp, &mut batch.bytes);
        }
        self.earliest.take().unwrap_or(Time::NEVER)
    }
}

/// The members of one LP, under Time Warp. Only the kernel implements this.
///
/// It holds payloads, which need not be `Send`, and so stays on the thread that built it.
///
/// This engine lets its LPs run ahead one after another, and commits what none can undo:
///
/// ```
/// # use simbench_kernel::*;
/// fn run(scenario: &Scenario, request: &Request, partition: &Partition) -> Result<Outcome> {
///     let simulation = Simulation::new(scenario, request)?;
///     let mut worker = simulation.worker();
///     let mut lps = Vec::new();
///     for lp in 0..partition.lps() {
///         lps.push(simulation.optimistic(partition, lp, &worker)?);
///     }
///     let mut outbox = Outbox::default();
///     let timing = Timing::of(request, || {
///         let mut gvt = Time::ZERO;
///         while gvt < scenario.duration() {
///             for lp in &mut lps {
///                 lp.run(scenario.duration(), 100, &mut outbox, &mut worker)?;
///             }
///             // A message may cause a rollback, and that more messages.
///             loop {
///                 let mut mail = Vec::new();
///                 outbox.send(|to, bytes| mail.push((to, std::mem::take(bytes))));
///                 if mail.is_empty() {
///                     break;
///                 }
///                 for (to, bytes) in mail {
///                     lps[to].receive(&bytes, &mut outbox, &mut worker)?;
///                 }
///             }
///             gvt = lps.iter_mut().map(|lp| lp.next_event()).min().unwrap_or(Time::NEVER);
///             for lp in &mut lps {
///                 lp.commit(gvt, &mut worker)?;
///             }
///         }
///         Ok(())
///     })?;
///     for lp in &mut lps {
///         lp.finish(&mut worker)?;
///     }
///     Ok(Outcome::new(worker.finish(), timing))
/// }
/// ```
pub trait Optimistic {
    /// The time of its next event.
    fn next_event(&mut self) -> Time;

    /// Runs at most so many events before `until`. It stops sooner if its messages cannot wait.
    fn run(
        &mut self,
        until: Time,
        most: u64,
        outbox: &mut Outbox,
        worker: &mut Worker,
    ) -> Result<()>;

    /// Takes in another LP's messages, and rolls back as they demand.
    fn receive(&mut self, bytes: &[u8], outbox: &mut Outbox, worker: &mut Worker) -> Result<()>;

    /// No event before `gvt` can be undone any more. The error is that of such an event.
    fn commit(&mut self, gvt: Time, worker: &mut Worker) -> Result<()>;

    /// About how many events it remembers, beyond a few for each node.
    fn uncommitted(&self) -> usize;

    /// What it has done so far.
    fn speculation(&self) -> Speculation;

    /// Adds its nodes' results to a worker's totals, once all is committed.
    fn finish(&mut self, worker: &mut Worker) -> Result<()>;
}

/// An event that has failed, and may yet be undone.
struct Fault {
    time: Time,
    member: u32,
    error: Error,
}

pub(super) struct Speculators<B: Behaviour> {
    number: u32,
    nodes: Vec<History<B>>,
    future: FutureEvents,
    workspace: Workspace<B::Payload>,
    /// When which member has saved its state. Once that time is committed, its older states can go.
    saved: BinaryHeap<Reverse<(Time, u32)>>,
    /// The checkpoints that the nodes hold, beyond one each.
    spare_checkpoints: usize,
    faults: Vec<Fault>,
    speculation: Speculation,
    behaviour: Arc<B>,
}

impl<B: Behaviour> Speculators<B> {
    pub fn new(blueprint: &Blueprint, behaviour: Arc<B>, worker: &Worker) -> Result<Self> {
        let history = |&id| {
            let node = blueprint.node(&*behaviour, id);
            History::new(node, blueprint.interfaces(&[id]).into(), &*behaviour)
        };
        let nodes: Vec<_> = blueprint.members.iter().map(history).collect::<Result<_>>()?;
        Ok(Self {
            number: blueprint.number as u32,
            future: FutureEvents::new(nodes.iter().map(History::next_event).collect()),
            nodes,
            workspace: Workspace::new(worker),
            saved: BinaryHeap::new(),
            spare_checkpoints: 0,
            faults: Vec::new(),
            speculation: Speculation::default(),
            behaviour,
        })
    }

    /// Passes on the messages, and those that their rollbacks cause.
    #[inline(always)]
    fn pass_on(&mut self, outbox: &mut Outbox) -> Result<()> {
        while let Some(message) = self.workspace.messages.pop_front() {
            self.workspace.worker.count_items(1);
            let time = message.record.arrival;
            if message.to.lp != self.number {
                message.pack(outbox.bytes_for(message.to.lp as usize, time));
                continue;
            }
            let member = message.to.member;
            if self.nodes[member as usize].has_passed(time) {
                self.speculation.secondary_rollbacks += u64::from(message.is_cancellation());
                self.roll_back(member, time)?;
            }
            let node = &mut self.nodes[member as usize];
            node.accept(message);
            self.future.schedule(member, node.next_event());
        }
        Ok(())
    }

    #[cold]
    fn roll_back(&mut self, member: u32, time: Time) -> Result<()> {
        let node = &mut self.nodes[member as usize];
        let checkpoints = node.checkpoints();
        let rollback = node.roll_back(time, &self.behaviour, &mut self.workspace)?;
        self.spare_checkpoints -= checkpoints - node.checkpoints();
        self.faults.retain(|fault| fault.member != member);
        self.speculation.rollbacks += 1;
        self.speculation.undone += rollback.undone;
        self.speculation.coasted += rollback.coasted;
        Ok(())
    }
}

impl<B: Behaviour> Optimistic for Speculators<B> {
    fn next_event(&mut self) -> Time {
        self.future.first().map_or(Time::NEVER, |(time, _)| time)
    }

    fn run(
        &mut self,
        until: Time,
        most: u64,
        outbox: &mut Outbox,
        worker: &mut Worker,
    ) -> Result<()> {
        let mut limit = until;
        for _ in 0..most {
            let Some((now, member)) = self.future.pop_before(limit) else { break };
            let node = &mut self.nodes[member as usize];
            match node.step(&self.behaviour, &mut self.workspace) {
                Ok(false) => {}
                Ok(true) => {
                    self.saved.push(Reverse((now, member)));
                    self.spare_checkpoints += 1;
                }
                Err(error) => self.faults.push(Fault { time: now, member, error }),
            }
            self.future.schedule(member, node.next_event());
            self.speculation.run += 1;
            self.pass_on(outbox)?;
            // A message may wait for others to join it, for a quarter of its time on the link.
            if let Some(earliest) = outbox.earliest {
                limit = limit.min(Time(now.0 + earliest.0.saturating_sub(now.0) / 4));
            }
        }
        worker.take_effort_of(&mut self.workspace.worker);
        Ok(())
    }

    fn receive(
        &mut self,
        mut bytes: &[u8],
        outbox: &mut Outbox,
        worker: &mut Worker,
    ) -> Result<()> {
        self.workspace
            .messages
            .extend(std::iter::from_fn(|| Message::unpack(&mut bytes, self.number)));
        self.pass_on(outbox)?;
        worker.take_effort_of(&mut self.workspace.worker);
        Ok(())
    }

    fn commit(&mut self, gvt: Time, worker: &mut Worker) -> Result<()> {
        while let Some(&Reverse((time, member))) = self.saved.peek()
            && time < gvt
        {
            self.saved.pop();
            let node = &mut self.nodes[member as usize];
            let checkpoints = node.checkpoints();
            node.collect_fossils(gvt, worker)?;
            self.spare_checkpoints -= checkpoints - node.checkpoints();
        }
        match self.faults.iter().min_by_key(|fault| fault.time) {
            Some(first) if first.time < gvt => Err(first.error.clone()),
            _ => Ok(()),
        }
    }

    fn uncommitted(&self) -> usize {
        self.spare_checkpoints * EVENTS_A_CHECKPOINT
    }

    fn speculation(&self) -> Speculation {
        self.speculation
    }

    fn finish(&mut self, worker: &mut Worker) -> Result<()> {
        self.nodes.iter_mut().try_for_each(|node| node.finish(&self.behaviour, worker))
    }
}
