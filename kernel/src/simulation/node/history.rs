//! A node that can go back in time.
//!
//! It saves its state every few events. To roll back, it takes the last state before the straggler,
//! undoes what it has since done to its links, and runs the events in between again, in silence.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

use super::changes::Changes;
use super::dispatch::Node;
use super::event_queue::EventQueue;
use super::guard::{guarded, silence_guarded_panics};
use super::incoming::Incoming;
use super::message::Message;
use super::record::Record;
use crate::report::{EventLog, TraceEvent};
use crate::{Behaviour, Error, LinkId, Parcel, Port, Result, Statistics, Time, Worker};

/// Fewer would copy more states, and more would run more events again.
pub(crate) const EVENTS_A_CHECKPOINT: usize = 16;

/// A packet for the node. The greatest is the one that the tie rule puts first.
#[derive(Clone, Copy)]
struct Input<P> {
    record: Record<P>,
    port: Port,
    link: LinkId,
}

impl<P> Ord for Input<P> {
    fn cmp(&self, other: &Self) -> Ordering {
        (other.record.arrival, other.port).cmp(&(self.record.arrival, self.port))
    }
}

impl<P> PartialOrd for Input<P> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<P> PartialEq for Input<P> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<P> Eq for Input<P> {}

/// What came in or went out at some time. A timer leaves nothing, since it follows from the state.
enum Entry<P> {
    Received(Input<P>),
    Sent { port: Port, arrival: Time },
    Recorded(Box<Statistics>),
    Traced(TraceEvent),
}

/// The node's share of the totals. It is saved with the state, so that only what stands is left in it.
#[derive(Clone, Default)]
struct Counts {
    events: u64,
    packets: [u64; 5],
    sums: Option<Box<[u128; Statistics::SUMS]>>,
}

struct Checkpoint<S> {
    /// The time of the last event before it, if there was one.
    after: Option<Time>,
    state: S,
    events: EventQueue,
    log: EventLog,
    counts: Counts,
    /// How many entries, and steps of the links' journal, there had been in all.
    lengths: [usize; 2],
}

/// What a worker lends to the node whose event it runs.
pub(crate) struct Workspace<P> {
    /// What an event leaves here is taken out at once.
    pub worker: Worker,
    unpacker: Incoming,
    /// The messages that are still to be passed on.
    pub messages: VecDeque<Message<P>>,
}

impl<P> Workspace<P> {
    pub fn new(like: &Worker) -> Self {
        silence_guarded_panics();
        Self {
            worker: like.for_speculation(),
            unpacker: Incoming::new(LinkId(0)),
            messages: VecDeque::new(),
        }
    }
}

pub(crate) struct History<B: Behaviour> {
    node: Node<B>,
    inputs: BinaryHeap<Input<B::Payload>>,
    /// The time of its last event.
    now: Option<Time>,
    counts: Counts,
    entries: VecDeque<(Time, Entry<B::Payload>)>,
    /// Never empty.
    checkpoints: VecDeque<Checkpoint<B::State>>,
    /// The first's `lengths`: what has been forgotten.
    forgotten: [usize; 2],
    /// Its last event has failed. It does nothing more, unless that is undone.
    is_stuck: bool,
}

impl<B: Behaviour> History<B> {
    pub fn new(mut node: Node<B>, behaviour: &B) -> Result<Self> {
        let changes =
            node.core.changes.get_or_insert_with(|| Box::new(Changes::new(0, Vec::new())));
        changes.journal = Some(VecDeque::new());
        node.core.events.without_arrivals(changes.next_time());
        let (inputs, entries, checkpoints) =
            (BinaryHeap::new(), VecDeque::new(), VecDeque::with_capacity(2));
        let mut history = Self {
            node,
            inputs,
            now: None,
            counts: Counts::default(),
            entries,
            checkpoints,
            forgotten: [0; 2],
            is_stuck: false,
        };
        history.save(behaviour).map(|()| history)
    }

    fn save(&mut self, behaviour: &B) -> Result<()> {
        let core = &self.node.core;
        let steps = core
            .changes
            .iter()
            .flat_map(|changes| &changes.journal)
            .map(VecDeque::len)
            .sum::<usize>();
        self.checkpoints.push_back(Checkpoint {
            after: self.now,
            state: saved(behaviour, &self.node.state)?,
            events: core.events.clone(),
            log: core.log,
            counts: self.counts.clone(),
            lengths: [self.forgotten[0] + self.entries.len(), self.forgotten[1] + steps],
        });
        Ok(())
    }

    #[inline(always)]
    pub fn next_event(&self) -> Time {
        let input = self.inputs.peek().map_or(Time::NEVER, |input| input.record.arrival);
        if self.is_stuck { Time::NEVER } else { input.min(self.node.core.next_event()) }
    }

    /// Whether it has run an event at `time` or later.
    #[inline(always)]
    pub fn has_passed(&self, time: Time) -> bool {
        self.now >= Some(time)
    }

    /// Takes in a message that is not for a time which it has passed.
    #[inline(always)]
    pub fn accept(&mut self, message: Message<B::Payload>) {
        let (port, from) = (message.to.port, message.record.arrival);
        match message.is_cancellation() {
            true => self.inputs.retain(|input| input.port != port || input.record.arrival < from),
            false => self.inputs.push(Input { record: message.record, port, link: message.link }),
        }
    }

    /// Runs the next event. Returns whether it has saved its state. After an error it is stuck.
    #[inline(always)]
    pub fn step(&mut self, behaviour: &B, workspace: &mut Workspace<B::Payload>) -> Result<bool> {
        self.run(behaviour, workspace, false)?;
        let is_due = self.counts.events.is_multiple_of(EVENTS_A_CHECKPOINT as u64);
        if is_due { self.save(behaviour).map(|()| true) } else { Ok(false) }
    }

    /// What an event gives out a second time, when it `is_coasting`, is dropped.
    fn run(
        &mut self,
        behaviour: &B,
        workspace: &mut Workspace<B::Payload>,
        is_coasting: bool,
    ) -> Result<()> {
        let (now, Workspace { worker, unpacker, messages }) = (self.next_event(), workspace);
        let is_input = self
            .inputs
            .peek()
            .is_some_and(|input| self.node.core.events.comes_after_arrival(input.record.arrival));
        let input = is_input.then(|| self.inputs.pop()).flatten();
        let ended = guarded(|| match input {
            Some(Input { record, port, link }) => {
                self.node.receive(behaviour, (port, link), record, 0, worker)
            }
            None => self.node.step(behaviour, 0, worker),
        });
        let mut note = |entry| {
            if !is_coasting {
                self.entries.push_back((now, entry))
            }
        };
        input.into_iter().for_each(|input| note(Entry::Received(input)));
        while let Some((_, port)) = worker.unsealed.pop() {
            let (interface, mut last) =
                (&mut self.node.core.interfaces[port.index()], Parcel::EMPTY);
            let (to, link) = (interface.outgoing.to, interface.incoming.link);
            for mut full in worker.outbox.extract_if(.., |parcel| parcel.to == to) {
                unpacker.append(&mut full, &mut worker.pool);
            }
            interface.outgoing.seal(&mut worker.pool, |_, _| &mut last);
            if last.size() > 0 {
                unpacker.append(&mut last, &mut worker.pool);
            }
            while !unpacker.is_empty() {
                let (record, _) = unpacker.pop(&mut worker.pool);
                note(Entry::Sent { port, arrival: record.arrival });
                messages.extend((!is_coasting).then_some(Message { to, link, record }));
            }
        }
        worker.take_trace().for_each(|event| note(Entry::Traced(event)));
        worker
            .totals
            .statistics
            .take_apart(&mut self.counts.sums)
            .into_iter()
            .for_each(|rest| note(Entry::Recorded(rest)));
        worker.other_effort.events += worker.events();
        worker.other_effort.drops += worker.totals.drops;
        self.counts
            .packets
            .iter_mut()
            .zip(worker.totals.counts())
            .for_each(|(own, count)| *own += std::mem::take(count));
        (self.now, self.counts.events) = (Some(now), self.counts.events + 1);
        ended.and(worker.check()).inspect_err(|_| self.is_stuck = true)
    }

    /// Undoes its events from `time` on, and cancels what they sent. Returns how many those were, and
    /// how many it has run again.
    pub fn roll_back(
        &mut self,
        time: Time,
        behaviour: &B,
        workspace: &mut Workspace<B::Payload>,
    ) -> Result<[u64; 2]> {
        let (core, mut cancelled) = (&mut self.node.core, Vec::new());
        while let Some((_, entry)) = self.entries.pop_back_if(|entry| entry.0 >= time) {
            match entry {
                Entry::Received(input) => self.inputs.push(input),
                Entry::Sent { port, arrival } => {
                    cancelled.push((core.interfaces[port.index()].outgoing.to, arrival))
                }
                Entry::Recorded(_) | Entry::Traced(_) => {}
            }
        }
        cancelled.sort_unstable();
        cancelled.dedup_by_key(|sent| sent.0);
        workspace
            .messages
            .extend(cancelled.into_iter().map(|(to, arrival)| Message::cancellation(to, arrival)));

        while self.checkpoints.pop_back_if(|checkpoint| checkpoint.after >= Some(time)).is_some() {}
        let checkpoint =
            self.checkpoints.back().expect("nothing is rolled back beyond global virtual time");
        let [entries, steps] = [0, 1].map(|at| checkpoint.lengths[at] - self.forgotten[at]);
        core.changes.iter_mut().for_each(|changes| changes.undo(steps, &mut core.interfaces));
        (core.events, core.log) = (checkpoint.events.clone(), checkpoint.log);
        (self.node.state, self.now, self.is_stuck) =
            (saved(behaviour, &checkpoint.state)?, checkpoint.after, false);
        let (reached, restored) = (
            std::mem::replace(&mut self.counts, checkpoint.counts.clone()).events,
            checkpoint.counts.events,
        );
        for (_, entry) in self.entries.range(entries..) {
            if let Entry::Received(input) = entry {
                self.inputs.push(*input);
            }
        }
        while self.next_event() < time {
            self.run(behaviour, workspace, true)?;
        }
        Ok([reached - self.counts.events, self.counts.events - restored])
    }

    /// Forgets what no rollback to `gvt` or later can need, and hands its results to `worker`.
    pub fn collect_fossils(&mut self, gvt: Time, worker: &mut Worker) -> Result<()> {
        while self.checkpoints.get(1).is_some_and(|second| second.after < Some(gvt)) {
            self.checkpoints.pop_front();
        }
        let lengths = self.checkpoints[0].lengths;
        let [entries, steps] =
            [0, 1].map(|at| lengths[at] - std::mem::replace(&mut self.forgotten[at], lengths[at]));
        for journal in self.node.core.changes.iter_mut().flat_map(|changes| &mut changes.journal) {
            journal.drain(..steps);
            shrink(journal);
        }
        self.commit(entries, worker)?;
        shrink(&mut self.entries);
        shrink(&mut self.checkpoints);
        Ok(())
    }

    fn commit(&mut self, entries: usize, worker: &mut Worker) -> Result<()> {
        for (_, entry) in self.entries.drain(..entries) {
            match entry {
                Entry::Recorded(statistics) => worker.totals.statistics.merge(*statistics),
                Entry::Traced(event) => worker.keep_trace(event)?,
                Entry::Received(_) | Entry::Sent { .. } => {}
            }
        }
        Ok(())
    }

    /// All of its events stand.
    pub fn finish(&mut self, behaviour: &B, worker: &mut Worker) -> Result<()> {
        worker
            .totals
            .counts()
            .into_iter()
            .zip(self.counts.packets)
            .for_each(|(all, own)| *all += own);
        self.counts
            .sums
            .iter()
            .flat_map(|sums| sums.iter().enumerate())
            .for_each(|(at, &sum)| worker.totals.statistics.add(at, sum));
        self.node.finish(behaviour, &mut worker.totals);
        self.commit(self.entries.len(), worker)
    }
}

/// A node that was once far ahead must not keep the memory for that.
fn shrink<T>(queue: &mut VecDeque<T>) {
    if queue.capacity() > 8 * queue.len() + 4 * EVENTS_A_CHECKPOINT {
        queue.shrink_to(2 * queue.len());
    }
}

fn saved<B: Behaviour>(behaviour: &B, state: &B::State) -> Result<B::State> {
    behaviour.save(state).ok_or_else(|| {
        Error::input("this workload cannot save the state of its nodes, which an optimistic engine needs")
            .help("derive Clone for its State, and add `fn save(&self, state: &Self::State) -> Option<Self::State> { Some(state.clone()) }` to its Behaviour")
    })
}
