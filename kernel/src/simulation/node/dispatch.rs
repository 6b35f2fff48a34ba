//! The loop that runs a node's events in order.

use super::record::Record;
use std::marker::PhantomData;

use prefetch_index::prefetch_index;

use super::changes::Changes;
use super::event_queue::{Due, EventQueue};
use super::interface::Interface;
use super::kernel_state::Core;
use crate::report::{EventKind, EventLog};
use crate::{
    Behaviour, Context, Graph, LinkChange, LinkId, NodeId, Port, Time, Timers, Totals, Worker,
};

/// A node of a workload.
#[repr(C, align(64))]
pub(crate) struct Node<B: Behaviour> {
    /// Gives the address of each cache line, for prefetching.
    start: [u8; 0],
    pub core: Core,
    pub(super) state: B::State,
}

impl<B: Behaviour> Node<B> {
    pub fn new(
        behaviour: &B,
        graph: &Graph,
        id: NodeId,
        interfaces: Box<[Interface]>,
        changes: Vec<(Time, Port, LinkChange)>,
    ) -> Self {
        let ports = interfaces.len();
        let changes = (!changes.is_empty()).then(|| Box::new(Changes::new(ports, changes)));
        let mut events = EventQueue::new(ports + usize::from(changes.is_some()));
        changes.iter().for_each(|changes| events.add_change(ports, changes.next_time()));
        let state = behaviour.start(id, graph, Timers { events: &mut events, now: Time::ZERO });
        Self {
            start: [],
            core: Core { events, interfaces, log: EventLog::default(), changes, id },
            state,
        }
    }

    /// Starts to load the node itself.
    #[inline(always)]
    pub fn prefetch(&self) {
        for offset in (0..size_of::<Self>().min(256)).step_by(64) {
            prefetch_index(self.start.as_slice(), offset);
        }
    }

    /// Runs the node's events of one instant, if it has any, and returns the time of the next.
    #[inline(always)]
    pub fn run_instant(&mut self, behaviour: &B, member: u32, worker: &mut Worker) -> Time {
        let (now, mut next) = (self.core.next_event(), self.core.next_event());
        while next == now && now != Time::NEVER {
            self.step(behaviour, member, worker);
            next = self.core.next_event();
        }
        next
    }

    /// Runs the node's next event. `member` is its place in its logical process.
    #[inline(always)]
    pub fn step(&mut self, behaviour: &B, member: u32, worker: &mut Worker) {
        let core = &mut self.core;
        let (now, due) = core.events.take_next();
        match due {
            Due::Arrival(port) => {
                let Some(interface) = core.interfaces.get_mut(port.index()) else {
                    return self.change_link(behaviour, now, member, worker);
                };
                let (record, next) = interface.incoming.pop(&mut worker.pool);
                core.events.follow_arrival(next);
                let link = interface.incoming.link;
                self.receive(
                    behaviour,
                    (port, link),
                    Record { arrival: now, ..record },
                    member,
                    worker,
                );
            }
            Due::Timer(timer) => {
                worker.other_effort.timers += 1;
                let mut context = Context { core, worker, now, member, payload: PhantomData };
                behaviour.on_timer(&mut self.state, timer, &mut context);
                self.core.events.clear_fired();
            }
        }
    }

    #[inline(always)]
    pub(super) fn receive(
        &mut self,
        behaviour: &B,
        (port, link): (Port, LinkId),
        record: Record<B::Payload>,
        member: u32,
        worker: &mut Worker,
    ) {
        let (core, Record { arrival: now, path: carried, packet }) = (&mut self.core, record);
        if !core.is_up(port) {
            core.log.drop(now, link, packet.bytes);
            return worker.count(EventKind::Drop, core.id, now, link, packet.bytes, core.log.path);
        }
        core.log.receive(now, link, packet.bytes, carried);
        worker.count(EventKind::Receive, core.id, now, link, packet.bytes, core.log.path);
        let mut context = Context { core, worker, now, member, payload: PhantomData };
        behaviour.on_packet(&mut self.state, port, packet, &mut context);
    }

    #[cold]
    fn change_link(&mut self, behaviour: &B, now: Time, member: u32, worker: &mut Worker) {
        let core = &mut self.core;
        let changes = core.changes.as_mut().expect("only a change has a slot beyond the ports");
        let (port, change) = changes.apply_next(&mut core.interfaces);
        core.events.follow_arrival(changes.next_time());
        let mut context = Context { core, worker, now, member, payload: PhantomData };
        behaviour.on_link_change(&mut self.state, port, change, &mut context);
    }

    pub fn finish(&mut self, behaviour: &B, totals: &mut Totals) {
        self.core.log.finish(self.core.id, totals);
        behaviour.finish(&mut self.state, &mut totals.statistics);
    }
}
