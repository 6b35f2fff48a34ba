//! What the kernel keeps of a node.

use prefetch_index::prefetch_index;

use super::changes::Changes;
use super::chunk::Pool;
use super::event_queue::EventQueue;
use super::interface::Interface;
use super::parcel::Address;
use crate::report::EventLog;
use crate::{NodeId, Parcel, Port, Seat, Time};

/// Of more ports than this, a turn is likely to use only some.
const MOST_PORTS: usize = 32;

/// What the kernel keeps of a node, whatever the workload.
pub(crate) struct Core {
    pub(super) events: EventQueue,
    pub(super) interfaces: Box<[Interface]>,
    pub(super) log: EventLog,
    /// `None` if its links never change.
    pub(super) changes: Option<Box<Changes>>,
    pub id: NodeId,
}

impl Core {
    #[inline]
    pub fn next_event(&self) -> Time {
        self.events.next_time()
    }

    pub fn ports(&self) -> usize {
        self.interfaces.len()
    }

    /// Takes in packets from the far end of a link. If the port had none, returns when they arrive.
    #[inline(always)]
    pub fn deliver(&mut self, parcel: &mut Parcel, pool: &mut Pool) -> Option<Time> {
        let port = parcel.to.port;
        let arrival = self.interfaces[port.index()].incoming.append(parcel, pool)?;
        self.events.add_arrival(port, arrival);
        Some(arrival)
    }

    /// Hands over what has been sent on `port` and is not yet in the mail, in the parcel that `room`
    /// gives for its address and its first arrival.
    #[inline(always)]
    pub fn seal<'a>(
        &mut self,
        port: Port,
        pool: &mut Pool,
        room: impl FnOnce(Address, Time) -> &'a mut Parcel,
    ) {
        self.interfaces[port.index()].outgoing.seal(pool, room);
    }

    /// Gives each port the LP and the place there of its far end.
    pub fn readdress(&mut self, seats: impl Iterator<Item = Seat>) {
        for (Interface { outgoing, .. }, Seat { lp, member }) in
            self.interfaces.iter_mut().zip(seats)
        {
            outgoing.to = Address { lp, member, ..outgoing.to };
        }
    }

    #[inline(always)]
    pub(crate) fn is_up(&self, port: Port) -> bool {
        self.changes.as_ref().is_none_or(|changes| changes.is_up(port))
    }

    /// Starts to load what the next event will read of the event queue and the ports.
    #[inline]
    pub fn prefetch_port(&self) {
        self.events.prefetch();
        self.prefetch_interface(self.events.likely_port());
    }

    #[inline(always)]
    pub fn prefetch_interface(&self, port: usize) {
        prefetch_index(&*self.interfaces, port);
        self.interfaces.get(port).iter().for_each(|interface| interface.incoming.prefetch_own());
    }

    #[inline(always)]
    pub fn prefetch_queues(&self) {
        self.events.prefetch_all();
    }

    /// Starts to load what several events are likely to read.
    #[inline(always)]
    pub fn prefetch_ports(&self) {
        if self.interfaces.len() > MOST_PORTS {
            return self.prefetch_port();
        }
        self.prefetch_queues();
        (0..self.interfaces.len()).for_each(|port| self.prefetch_interface(port));
    }

    /// Starts to load the ports' packets and queues. Follows [`Self::prefetch_ports`].
    #[inline(always)]
    pub fn prefetch_packets(&self) {
        if self.interfaces.len() <= MOST_PORTS {
            for interface in &self.interfaces {
                interface.incoming.prefetch_chunk();
                interface.transmitter.prefetch();
            }
        }
    }

    /// Starts to load the next event's packet. Follows [`Self::prefetch_port`].
    #[inline]
    pub fn prefetch_packet(&self) {
        if let Some(interface) = self.interfaces.get(self.events.likely_port()) {
            interface.incoming.prefetch();
            interface.outgoing.prefetch();
        }
    }
}
