//! One node: its ports, its timers and the loop that runs its events in order.

mod agenda;
mod batch;
mod behaviour;
mod changes;
mod context;
mod interface;
mod ledger;
mod tournament;
mod transmitter;

use std::marker::PhantomData;

use prefetch_index::prefetch_index;

use crate::lp::{Parcel, Worker};
use crate::{Graph, LinkChange, NodeId, Port, Time, Totals};
use agenda::{Agenda, Due};
pub(crate) use batch::{Batch, Pool};
pub use behaviour::{Behaviour, Packet};
use changes::Changes;
pub use context::{Context, Timer, Timers};
pub(crate) use interface::Interface;
use ledger::Ledger;
pub(crate) use ledger::digest_of;
pub use ledger::{EventKind, TraceEvent};

/// What the kernel keeps of a node, whatever the workload.
pub(crate) struct Core {
    agenda: Agenda,
    interfaces: Box<[Interface]>,
    ledger: Ledger,
    /// `None` if its links never change.
    changes: Option<Box<Changes>>,
    id: NodeId,
}

impl Core {
    #[inline]
    pub fn next_event(&self) -> Time {
        self.agenda.next_time()
    }

    /// Takes in packets from the far end of a link. If the port had none, returns when they arrive.
    #[inline]
    pub fn deliver(&mut self, port: Port, batch: Batch, pool: &mut Pool) -> Option<Time> {
        let arrival = self.interfaces[port.index()].incoming.append(batch, pool)?;
        self.agenda.set_arrival(port, arrival);
        Some(arrival)
    }

    /// Hands over what has been sent on `port` and is not yet in the mail.
    #[inline]
    pub fn seal(&mut self, port: Port, outbox: &mut Vec<Parcel>) {
        let interface = &mut self.interfaces[port.index()];
        if let Some(batch) = interface.outgoing.take() {
            outbox.push(Parcel { to: interface.peer, batch });
        }
    }

    #[inline(always)]
    fn is_up(&self, port: Port) -> bool {
        self.changes.as_ref().is_none_or(|changes| changes.is_up(port))
    }

    /// Starts to load what the next event will read of the agenda and the ports.
    #[inline]
    pub fn prefetch_port(&self) {
        self.agenda.prefetch();
        prefetch_index(&*self.interfaces, self.agenda.likely_port());
    }

    /// Starts to load the next event's packet. Follows [`Self::prefetch_port`].
    #[inline]
    pub fn prefetch_packet(&self) {
        if let Some(interface) = self.interfaces.get(self.agenda.likely_port()) {
            interface.incoming.prefetch();
            interface.outgoing.prefetch();
        }
    }
}

/// A node of a workload.
#[repr(C, align(64))]
pub(crate) struct Node<B: Behaviour> {
    /// Gives the address of each cache line, for prefetching.
    start: [u8; 0],
    pub core: Core,
    state: B::State,
}

impl<B: Behaviour> Node<B> {
    pub fn new(
        behaviour: &B,
        graph: &Graph,
        id: NodeId,
        interfaces: Box<[Interface]>,
        changes: Vec<(Time, Port, LinkChange)>,
        trace: bool,
    ) -> Self {
        let ports = interfaces.len();
        let changes = (!changes.is_empty()).then(|| Box::new(Changes::new(ports, changes)));
        let mut agenda = Agenda::new(ports + usize::from(changes.is_some()));
        changes.iter().for_each(|changes| agenda.set_change(ports, changes.next_time()));
        let state = behaviour.start(id, graph, Timers { agenda: &mut agenda, now: Time::ZERO });
        Self {
            start: [],
            core: Core { agenda, interfaces, ledger: Ledger::new(trace), changes, id },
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
        let (now, due) = core.agenda.take_next();
        match due {
            Due::Arrival(port) => {
                let Some(interface) = core.interfaces.get_mut(port.index()) else {
                    return self.change_link(behaviour, now, member, worker);
                };
                let (packet, carried, next) = interface.incoming.pop(&mut worker.pool);
                core.agenda.set_arrival(port, next);
                let link = interface.outgoing.link;
                if !core.is_up(port) {
                    worker.totals.drops += 1;
                    return core.ledger.drop(now, link, packet.bytes);
                }
                core.ledger.receive(now, link, packet.bytes, carried);
                worker.count_receive();
                let mut context = Context { core, worker, now, member, payload: PhantomData };
                behaviour.on_packet(&mut self.state, port, packet, &mut context);
            }
            Due::Timer(timer) => {
                let mut context = Context { core, worker, now, member, payload: PhantomData };
                behaviour.on_timer(&mut self.state, timer, &mut context);
                self.core.agenda.clear_fired();
            }
        }
    }

    #[cold]
    fn change_link(&mut self, behaviour: &B, now: Time, member: u32, worker: &mut Worker) {
        let core = &mut self.core;
        let changes = core.changes.as_mut().expect("only a change has a slot beyond the ports");
        let (port, change) = changes.apply_next(&mut core.interfaces);
        core.agenda.set_change(core.interfaces.len(), changes.next_time());
        let mut context = Context { core, worker, now, member, payload: PhantomData };
        behaviour.on_link_change(&mut self.state, port, change, &mut context);
    }

    pub fn finish(&mut self, behaviour: &B, totals: &mut Totals) {
        self.core.ledger.finish(self.core.id, totals);
        behaviour.finish(&mut self.state, &mut totals.statistics);
    }
}
