//! The loop that runs a node's events in order.

use std::cell::Cell;
use std::marker::PhantomData;

use prefetch_index::prefetch_index;

use super::arrivals::Arrival;
use super::changes::{Changes, PortChange};
use super::chunk::CACHE_LINE;
use super::event_queue::EventQueue;
use super::interface::Interface;
use super::kernel_state::KernelState;
use super::record::Record;
use crate::report::{EventKind, EventLog, PacketEvent};
use crate::{Behaviour, Context, Graph, LinkId, NodeId, Port, Time, Timers, Totals, Worker};

/// A node of a workload.
#[repr(C, align(64))]
pub(crate) struct Node<B: Behaviour> {
    /// Gives the address of each cache line, for prefetching.
    start: [u8; 0],
    pub kernel: KernelState,
    pub(super) state: B::State,
}

/// What a node needs to run events, and does not own.
pub(crate) struct Surroundings<'a, B> {
    pub behaviour: &'a B,
    /// All of its LP's.
    pub interfaces: &'a mut [Interface],
    pub worker: &'a mut Worker,
}

/// A packet that has crossed a link.
#[derive(Clone, Copy)]
pub(super) struct Delivery<P> {
    pub record: Record<P>,
    pub port: Port,
    pub link: LinkId,
}

impl<B: Behaviour> Node<B> {
    pub fn new(behaviour: &B, graph: &Graph, id: NodeId, changes: Vec<PortChange>) -> Self {
        let ports = graph.edges(id).len();
        let mut events = EventQueue::new(ports as u32);
        let changes = (!changes.is_empty()).then(|| Box::new(Changes::new(ports, changes)));
        if let Some(changes) = &changes {
            events.next_change = changes.next_time();
        }
        let state = behaviour.start(id, graph, Timers { events: &mut events, now: Time::ZERO });
        let kernel = KernelState {
            events,
            log: EventLog::default(),
            changes,
            first_interface: 0,
            ports: ports as u32,
            hinted_port: Cell::new(Port(0)),
            id,
        };
        Self { start: [], kernel, state }
    }

    /// Starts to load the node itself.
    #[inline(always)]
    pub fn prefetch(&self) {
        for offset in (0..size_of::<Self>().min(4 * CACHE_LINE)).step_by(CACHE_LINE) {
            prefetch_index(self.start.as_slice(), offset);
        }
    }

    /// Runs the node's events before `until`, and returns the time of the next.
    #[inline(always)]
    pub fn run_until(&mut self, until: Time, around: &mut Surroundings<B>) -> Time {
        loop {
            let next_change = self.kernel.events.next_change;
            let next = self.run_without_changes(until.min(next_change), around);
            if next_change >= until {
                return next.min(next_change);
            }
            self.change_link(around);
        }
    }

    #[inline(always)]
    fn run_without_changes(&mut self, until: Time, around: &mut Surroundings<B>) -> Time {
        loop {
            let arrival = self.kernel.events.arrivals.first();
            let timer = self.kernel.events.next_timer();
            let next = arrival.time.min(timer);
            if next >= until {
                return next;
            }
            if arrival.time <= timer {
                self.take_arrival(arrival, around);
            } else {
                self.fire_timer(around);
            }
        }
    }

    #[inline(always)]
    fn take_arrival(&mut self, arrival: Arrival, around: &mut Surroundings<B>) {
        let holder = &mut around.interfaces[arrival.holder as usize];
        let (record, next) = holder.packets.pop(&mut around.worker.pool);
        self.kernel.events.arrivals.follow(next, arrival.holder);
        // The record has the same time, but may still be on its way from memory.
        let record = Record { arrival: arrival.time, ..record };
        self.receive(Delivery { record, port: arrival.port, link: holder.link }, around);
    }

    #[inline(always)]
    pub(super) fn receive(&mut self, delivery: Delivery<B::Payload>, around: &mut Surroundings<B>) {
        let Delivery { record, port, link } = delivery;
        let event = PacketEvent { time: record.arrival, link, bytes: record.packet.bytes };
        let kernel = &mut self.kernel;
        if !kernel.is_up(port) {
            return kernel.drop_packet(event, around.worker);
        }
        kernel.log.receive(event, record.path);
        around.worker.count(EventKind::Receive, event, kernel.id, kernel.log.path);
        let behaviour = around.behaviour;
        let mut context = around.context(kernel, event.time);
        behaviour.on_packet(&mut self.state, port, record.packet, &mut context);
    }

    #[inline(always)]
    pub(super) fn fire_timer(&mut self, around: &mut Surroundings<B>) {
        let now = self.kernel.events.next_timer();
        let timer = self.kernel.events.fire();
        around.worker.other_effort.timers += 1;
        let behaviour = around.behaviour;
        behaviour.on_timer(&mut self.state, timer, &mut around.context(&mut self.kernel, now));
        self.kernel.events.clear_fired();
    }

    #[cold]
    pub(super) fn change_link(&mut self, around: &mut Surroundings<B>) {
        let own = &mut around.interfaces[self.kernel.interfaces()];
        let changes = self.kernel.changes.as_mut().expect("a change is due");
        let PortChange { time, port, what } = changes.apply_next(own);
        self.kernel.events.next_change = changes.next_time();
        let behaviour = around.behaviour;
        let mut context = around.context(&mut self.kernel, time);
        behaviour.on_link_change(&mut self.state, port, what, &mut context);
    }

    pub fn finish(&mut self, behaviour: &B, totals: &mut Totals) {
        self.kernel.log.finish(self.kernel.id, totals);
        behaviour.finish(&mut self.state, &mut totals.statistics);
    }
}

impl<B: Behaviour> Surroundings<'_, B> {
    #[inline(always)]
    fn context<'a>(
        &'a mut self,
        kernel: &'a mut KernelState,
        now: Time,
    ) -> Context<'a, B::Payload> {
        let interfaces = &mut self.interfaces[kernel.interfaces()];
        Context { kernel, interfaces, worker: self.worker, now, payload: PhantomData }
    }
}
