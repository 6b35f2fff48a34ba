//! A node that can go back in time.
//!
//! It saves its state every few events. To roll back, it takes the last state before the straggler,
//! undoes what it has since done to its links, and runs the events in between again, in silence.
//!
//! The larger the state, the more events lie between two checkpoints, so that saving costs each
//! event the same however the state grows.

use std::collections::VecDeque;

use super::arrivals::Arrivals;
use super::changes::{Changes, Undo};
use super::dispatch::{Delivery, Node, Surroundings};
use super::event_queue::EventQueue;
use super::guard::guarded;
use super::inputs::Inputs;
use super::interface::Interface;
use super::message::Message;
use super::workspace::Workspace;
use crate::report::{EventLog, Recorded, Sums, TraceEvent};
use crate::{Behaviour, Error, Port, Result, Time, Worker};

/// The least distance between two checkpoints. With a shorter one more states are copied, and with a
/// longer one a rollback has more events to run again.
pub(crate) const EVENTS_A_CHECKPOINT: usize = 16;
/// Saving may copy so many bytes for each event.
const SAVED_BYTES_AN_EVENT: usize = 64;

/// What came in or went out. A timer leaves nothing, since it follows from the state.
enum Effect<P> {
    Received(Delivery<P>),
    Sent { port: Port, arrival: Time },
    Recorded(Recorded),
    Traced(TraceEvent),
}

struct Entry<P> {
    time: Time,
    effect: Effect<P>,
}

/// The node's share of the totals. It is saved with the state, so only what stands is left in it.
#[derive(Clone, Default)]
struct Counts {
    /// The arrivals, timers and changes of links that it has run.
    steps: u64,
    /// The sends, receives and other counts of packets, in the order of `Totals::counts`.
    packets: [u64; 5],
    sums: Option<Box<Sums>>,
}

/// A place in the two logs, `entries` and the links' journal, counted from the start of the run.
#[derive(Clone, Copy, Default)]
struct Position {
    entries: usize,
    link_changes: usize,
}

impl Position {
    /// The same place, counted from an `earlier` one.
    fn since(self, earlier: Self) -> Self {
        Self {
            entries: self.entries - earlier.entries,
            link_changes: self.link_changes - earlier.link_changes,
        }
    }
}

struct Checkpoint<S> {
    /// The time of the last event before it, unless it is at the start.
    after: Option<Time>,
    state: S,
    events: EventQueue,
    log: EventLog,
    counts: Counts,
    position: Position,
    /// The next checkpoint is due once the node has taken so many steps.
    next_due: u64,
}

impl<S> Checkpoint<S> {
    /// Whether it holds no event at `time` or later.
    fn is_before(&self, time: Time) -> bool {
        self.after.is_none_or(|after| after < time)
    }
}

/// Whether an event runs for the first time.
#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Forward,
    /// From a checkpoint up to a straggler. What it gives out a second time is dropped.
    Coasting,
}

/// What a rollback has cost, in events.
pub(crate) struct Rollback {
    pub undone: u64,
    pub coasted: u64,
}

pub(crate) struct History<B: Behaviour> {
    node: Node<B>,
    interfaces: Box<[Interface]>,
    inputs: Inputs<B::Payload>,
    /// The time of its last event.
    now: Option<Time>,
    counts: Counts,
    entries: VecDeque<Entry<B::Payload>>,
    /// Never empty.
    checkpoints: VecDeque<Checkpoint<B::State>>,
    /// It repeats that of the last checkpoint, which a step then need not load.
    next_due: u64,
    /// How much has been dropped from the front of the logs: all before the first checkpoint.
    forgotten: Position,
    /// Its last event has failed. It does nothing more, unless that is undone.
    is_stuck: bool,
}

impl<B: Behaviour> History<B> {
    pub fn new(mut node: Node<B>, mut interfaces: Box<[Interface]>, behaviour: &B) -> Result<Self> {
        let no_changes = || Box::new(Changes::new(0, Vec::new()));
        node.kernel.changes.get_or_insert_with(no_changes).journal = Some(VecDeque::new());
        // Packets wait in `inputs` instead, where a checkpoint need not copy them.
        node.kernel.events.arrivals = Arrivals::new(0);
        // What it sends is read back from where it was written, as within an LP.
        for interface in &mut interfaces {
            interface.packets.is_cut = false;
        }
        let mut history = Self {
            inputs: Inputs::new(node.kernel.ports),
            node,
            interfaces,
            now: None,
            counts: Counts::default(),
            entries: VecDeque::new(),
            checkpoints: VecDeque::with_capacity(2),
            next_due: 0,
            forgotten: Position::default(),
            is_stuck: false,
        };
        history.save(behaviour)?;
        Ok(history)
    }

    #[inline(always)]
    pub fn next_event(&self) -> Time {
        if self.is_stuck {
            return Time::NEVER;
        }
        self.inputs.next_arrival().min(self.node.kernel.next_event())
    }

    /// Whether it has run an event at `time` or later.
    #[inline(always)]
    pub fn has_passed(&self, time: Time) -> bool {
        self.now.is_some_and(|now| now >= time)
    }

    pub fn checkpoints(&self) -> usize {
        self.checkpoints.len()
    }

    /// Takes in a message that is not for a time which it has passed.
    #[inline(always)]
    pub fn accept(&mut self, message: Message<B::Payload>) {
        let Message { to, link, record } = message;
        if message.is_cancellation() {
            self.inputs.cancel(to.port, record.arrival);
        } else {
            self.inputs.push(Delivery { record, port: to.port, link });
        }
    }

    /// Runs the next event. Returns whether it has saved its state. After an error it is stuck.
    #[inline(always)]
    pub fn step(&mut self, behaviour: &B, workspace: &mut Workspace<B::Payload>) -> Result<bool> {
        self.run(behaviour, workspace, Pass::Forward)?;
        if self.counts.steps < self.next_due {
            return Ok(false);
        }
        self.save(behaviour).inspect_err(|_| self.is_stuck = true)?;
        Ok(true)
    }

    fn journal(&mut self) -> &mut VecDeque<Undo> {
        let changes = self.node.kernel.changes.as_mut();
        changes.and_then(|changes| changes.journal.as_mut()).expect("a history keeps a journal")
    }

    fn save(&mut self, behaviour: &B) -> Result<()> {
        let position = Position {
            entries: self.forgotten.entries + self.entries.len(),
            link_changes: self.forgotten.link_changes + self.journal().len(),
        };
        let Node { kernel, state, .. } = &self.node;
        let bytes = behaviour.saved_bytes(state) + kernel.events.timer_bytes();
        let interval = (bytes / SAVED_BYTES_AN_EVENT).max(EVENTS_A_CHECKPOINT);
        self.next_due = self.counts.steps + interval as u64;
        self.checkpoints.push_back(Checkpoint {
            after: self.now,
            state: saved(behaviour, state)?,
            events: kernel.events.clone(),
            log: kernel.log,
            counts: self.counts.clone(),
            position,
            next_due: self.next_due,
        });
        Ok(())
    }

    fn run(
        &mut self,
        behaviour: &B,
        workspace: &mut Workspace<B::Payload>,
        pass: Pass,
    ) -> Result<()> {
        let now = self.next_event();
        // Of simultaneous events, a change of a link goes first, then an arrival, and then a timer.
        let is_arrival = self.node.kernel.events.lets_arrival_go_first(self.inputs.next_arrival());
        let Self { node, interfaces, inputs, entries, .. } = self;
        let mut around = Surroundings { behaviour, interfaces, worker: &mut workspace.worker };
        let ended = guarded(|| {
            if is_arrival {
                let input = inputs.pop();
                if pass == Pass::Forward {
                    entries.push_back(Entry { time: now, effect: Effect::Received(input) });
                }
                node.receive(input, &mut around);
            } else if node.kernel.events.next_change == now {
                node.change_link(&mut around);
            } else {
                node.fire_timer(&mut around);
            }
        });
        self.now = Some(now);
        self.take_packets(now, workspace, pass);
        self.take_results(now, &mut workspace.worker, pass);
        let result = ended.and(workspace.worker.check());
        if result.is_err() {
            self.is_stuck = true;
        }
        result
    }

    /// Where another field is borrowed, its callers do the same by hand.
    #[inline(always)]
    fn note(&mut self, time: Time, effect: Effect<B::Payload>, pass: Pass) {
        if pass == Pass::Forward {
            self.entries.push_back(Entry { time, effect });
        }
    }

    /// Turns what an event has sent into messages.
    #[inline(always)]
    fn take_packets(&mut self, now: Time, workspace: &mut Workspace<B::Payload>, pass: Pass) {
        let Workspace { worker, messages } = workspace;
        while let Some(index) = worker.senders.pop() {
            let Interface { packets, far_end, link, .. } = &mut self.interfaces[index as usize];
            while !packets.is_empty() {
                let (record, _) = packets.pop(&mut worker.pool);
                if pass == Pass::Forward {
                    let effect = Effect::Sent { port: Port(index), arrival: record.arrival };
                    self.entries.push_back(Entry { time: now, effect });
                    messages.push_back(Message { to: *far_end, link: *link, record });
                }
            }
        }
    }

    /// Takes over what an event has counted, recorded and traced.
    #[inline(always)]
    fn take_results(&mut self, now: Time, worker: &mut Worker, pass: Pass) {
        if let Some(trace) = worker.trace() {
            for event in trace.drain(..) {
                self.note(now, Effect::Traced(event), pass);
            }
        }
        let statistics = &mut worker.totals.statistics;
        if !statistics.sums.are_untouched() {
            statistics.sums.move_to(self.counts.sums.get_or_insert_default());
        }
        if !statistics.has_only_sums() {
            statistics.drain(|recorded| self.note(now, Effect::Recorded(recorded), pass));
        }
        // The worker's effort counts every event, also one that is undone. The totals move to the
        // node, so that a rollback takes them back.
        worker.other_effort.events += worker.events();
        worker.other_effort.drops += worker.totals.drops;
        for (own, count) in self.counts.packets.iter_mut().zip(worker.totals.counts()) {
            *own += std::mem::take(count);
        }
        self.counts.steps += 1;
    }

    /// Undoes its events from `time` on, and cancels what they sent.
    pub fn roll_back(
        &mut self,
        time: Time,
        behaviour: &B,
        workspace: &mut Workspace<B::Payload>,
    ) -> Result<Rollback> {
        let reached = self.counts.steps;
        // In this order: restoring needs the entries of the packets received, which are then dropped.
        self.restore_before(time, behaviour)?;
        self.take_back_effects(time, &mut workspace.messages);
        let restored = self.counts.steps;
        while self.next_event() < time {
            self.run(behaviour, workspace, Pass::Coasting)?;
        }
        Ok(Rollback { undone: reached - self.counts.steps, coasted: self.counts.steps - restored })
    }

    fn take_back_effects(&mut self, from: Time, messages: &mut VecDeque<Message<B::Payload>>) {
        let mut sent = Vec::new();
        while let Some(entry) = self.entries.pop_back_if(|entry| entry.time >= from) {
            if let Effect::Sent { port, arrival } = entry.effect {
                sent.push((port, arrival));
            }
        }
        // The arrivals on a link rise, and a cancellation removes all from its time on. So the first
        // packet of each port stands for those that follow it.
        sent.sort_unstable();
        sent.dedup_by_key(|&mut (port, _)| port);
        for (port, arrival) in sent {
            messages
                .push_back(Message::cancellation(self.interfaces[port.index()].far_end, arrival));
        }
    }

    /// Goes back to the last checkpoint before `time`, with the packets received since still to come.
    fn restore_before(&mut self, time: Time, behaviour: &B) -> Result<()> {
        while self.checkpoints.pop_back_if(|checkpoint| !checkpoint.is_before(time)).is_some() {}
        let checkpoint =
            self.checkpoints.back().expect("nothing is rolled back beyond global virtual time");
        let kernel = &mut self.node.kernel;
        let kept = checkpoint.position.since(self.forgotten);
        if let Some(changes) = &mut kernel.changes {
            changes.undo(kept.link_changes, &mut self.interfaces);
        }
        kernel.events = checkpoint.events.clone();
        kernel.log = checkpoint.log;
        self.node.state = saved(behaviour, &checkpoint.state)?;
        self.now = checkpoint.after;
        self.counts = checkpoint.counts.clone();
        self.next_due = checkpoint.next_due;
        self.is_stuck = false;
        let since = self.entries.range(kept.entries..);
        self.inputs.put_back(since.filter_map(|entry| match entry.effect {
            Effect::Received(input) => Some(input),
            _ => None,
        }));
        Ok(())
    }

    /// Forgets what no rollback to `gvt` or later can need, and hands its results to `worker`.
    pub fn collect_fossils(&mut self, gvt: Time, worker: &mut Worker) -> Result<()> {
        while self.checkpoints.get(1).is_some_and(|second| second.is_before(gvt)) {
            self.checkpoints.pop_front();
        }
        let kept_from = self.checkpoints[0].position;
        let fossils = kept_from.since(self.forgotten);
        self.forgotten = kept_from;
        self.journal().drain(..fossils.link_changes);
        self.commit(fossils.entries, worker)?;
        shrink(self.journal());
        shrink(&mut self.entries);
        shrink(&mut self.checkpoints);
        Ok(())
    }

    fn commit(&mut self, entries: usize, worker: &mut Worker) -> Result<()> {
        for entry in self.entries.drain(..entries) {
            match entry.effect {
                Effect::Recorded(recorded) => worker.totals.statistics.put(recorded),
                Effect::Traced(event) => worker.keep_trace(event)?,
                Effect::Received(_) | Effect::Sent { .. } => {}
            }
        }
        Ok(())
    }

    /// All of its events stand.
    pub fn finish(&mut self, behaviour: &B, worker: &mut Worker) -> Result<()> {
        for (all, own) in worker.totals.counts().into_iter().zip(self.counts.packets) {
            *all += own;
        }
        if let Some(sums) = &mut self.counts.sums {
            sums.move_to(&mut worker.totals.statistics.sums);
        }
        self.node.finish(behaviour, &mut worker.totals);
        self.commit(self.entries.len(), worker)
    }
}

/// A node that was once far ahead must not keep the memory for that.
fn shrink<T>(queue: &mut VecDeque<T>) {
    // Both are generous, so that a queue of the usual length is never copied.
    const MOST_ROOM_AN_ITEM: usize = 8;
    const FREE_ROOM: usize = 16 * EVENTS_A_CHECKPOINT;
    if queue.capacity() > MOST_ROOM_AN_ITEM * queue.len() + FREE_ROOM {
        queue.shrink_to(2 * queue.len());
    }
}

fn saved<B: Behaviour>(behaviour: &B, state: &B::State) -> Result<B::State> {
    behaviour.save(state).ok_or_else(|| {
        Error::input(
            "this workload cannot save the state of its nodes, which an optimistic engine needs",
        )
        .help(
            "derive Clone for its State, and add `fn save(&self, state: &Self::State) -> \
             Option<Self::State> { Some(state.clone()) }` to its Behaviour",
        )
    })
}
