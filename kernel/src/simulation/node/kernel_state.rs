//! What the kernel keeps of a node.

use std::cell::Cell;
use std::hint::select_unpredictable;
use std::ops::Range;

use bytemuck::Pod;

use super::arrivals::{Arrival, Arrivals, FEW_PORTS};
use super::changes::Changes;
use super::event_queue::EventQueue;
use super::interface::{Interface, prefetch_interface};
use crate::report::{EventKind, EventLog, PacketEvent};
use crate::{NodeId, Parcel, Port, Time, Worker};

/// What the kernel keeps of a node, whatever the workload.
pub(crate) struct KernelState {
    pub(super) events: EventQueue,
    pub(super) log: EventLog,
    /// `None` if its links never change.
    pub(super) changes: Option<Box<Changes>>,
    /// Where its interfaces begin among those of its LP.
    pub first_interface: u32,
    pub(super) ports: u32,
    /// The port on which the workload last said that it would send.
    pub(super) hinted_port: Cell<Port>,
    pub id: NodeId,
}

impl KernelState {
    #[inline]
    pub fn next_event(&self) -> Time {
        self.events.next_time()
    }

    /// The places of its interfaces among those of its LP.
    #[inline(always)]
    pub fn interfaces(&self) -> Range<usize> {
        let first = self.first_interface as usize;
        first..first + self.ports as usize
    }

    /// Takes in packets from another LP. If the port had none, returns when they arrive.
    #[inline(always)]
    pub fn deliver<P: Pod>(
        &mut self,
        parcel: &mut Parcel,
        interfaces: &mut [Interface],
        worker: &mut Worker,
    ) -> Option<Time> {
        let time = parcel.arrival();
        let port = parcel.to.port;
        let holder = self.first_interface + port.0;
        if !interfaces[holder as usize].packets.append::<P>(parcel, &mut worker.pool) {
            return None;
        }
        self.expect(Arrival { time, port, holder });
        Some(time)
    }

    pub fn has_few_ports(&self) -> bool {
        self.ports <= FEW_PORTS
    }

    /// Forgets where its packets are, before it is told again.
    pub fn forget_arrivals(&mut self) {
        self.events.arrivals = Arrivals::new(self.ports);
    }

    /// A port that had no packets has some or, at [`Time::NEVER`], has a new holder.
    #[inline(always)]
    pub fn expect(&mut self, arrival: Arrival) {
        self.events.arrivals.add(arrival);
    }

    /// The same for one of few ports, whose holder is known.
    #[inline(always)]
    pub fn look_at<P: Pod>(&mut self, port: Port, interfaces: &[Interface]) {
        let holder = self.events.arrivals.holder_of(port);
        let time = interfaces[holder as usize].first_arrival::<P>();
        self.expect(Arrival { time, port, holder });
    }

    #[inline(always)]
    pub(crate) fn is_up(&self, port: Port) -> bool {
        self.changes.as_ref().is_none_or(|changes| changes.is_up(port))
    }

    #[inline]
    pub(super) fn drop_packet(&mut self, event: PacketEvent, worker: &mut Worker) {
        self.log.drop(event);
        worker.count(EventKind::Drop, event, self.id, self.log.path);
    }

    /// The interface that the next event is likely to use: a timer often serves the port of its number.
    #[inline(always)]
    fn likely_interface(&self) -> usize {
        let arrival = self.events.arrivals.first();
        let sender = self.first_interface.wrapping_add(self.events.likely_timer());
        let is_arrival = arrival.time <= self.events.next_timer();
        select_unpredictable(is_arrival, arrival.holder, sender) as usize
    }

    /// Starts to load what the next event will read of the event queue and the interfaces.
    #[inline(always)]
    pub fn prefetch_event(&self, interfaces: &[Interface]) {
        self.events.prefetch();
        prefetch_interface(interfaces, self.likely_interface());
    }

    /// Starts to load the next event's packet. Follows [`Self::prefetch_event`].
    #[inline(always)]
    pub fn prefetch_packet<P: Pod>(&self, interfaces: &[Interface]) {
        if let Some(interface) = interfaces.get(self.likely_interface()) {
            interface.packets.prefetch_first::<P>();
            interface.packets.prefetch_tail::<P>();
        }
    }

    /// Starts to load the event queue, and the interfaces on which a turn may send.
    #[inline(always)]
    pub fn prefetch_turn(&self, interfaces: &[Interface]) {
        self.events.prefetch();
        if self.has_few_ports() {
            for index in self.interfaces() {
                prefetch_interface(interfaces, index);
            }
        } else {
            prefetch_interface(
                interfaces,
                self.interfaces().start + self.hinted_port.get().index(),
            );
        }
    }

    /// Starts to load the interfaces that hold its packets. Follows [`Self::prefetch_turn`].
    #[inline(always)]
    pub fn prefetch_holders(&self, interfaces: &[Interface]) {
        self.events.arrivals.for_each_holder(|holder| prefetch_interface(interfaces, holder));
    }

    /// Starts to load their packets. Follows [`Self::prefetch_holders`].
    #[inline(always)]
    pub fn prefetch_packets<P: Pod>(&self, interfaces: &[Interface]) {
        let prefetch = |holder: usize| interfaces[holder].packets.prefetch_first::<P>();
        self.events.arrivals.for_each_holder(prefetch);
    }
}
