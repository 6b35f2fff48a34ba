//! What the kernel keeps of a node.

use prefetch_index::prefetch_index;

use super::batch::{Batch, Pool};
use super::changes::Changes;
use super::event_queue::EventQueue;
use super::interface::Interface;
use crate::report::EventLog;
use crate::{NodeId, Parcel, Port, Time};

/// What the kernel keeps of a node, whatever the workload.
pub(crate) struct Core {
    pub(super) events: EventQueue,
    pub(super) interfaces: Box<[Interface]>,
    pub(super) log: EventLog,
    /// `None` if its links never change.
    pub(super) changes: Option<Box<Changes>>,
    pub(super) id: NodeId,
}

impl Core {
    #[inline]
    pub fn next_event(&self) -> Time {
        self.events.next_time()
    }

    /// Takes in packets from the far end of a link. If the port had none, returns when they arrive.
    #[inline]
    pub fn deliver(&mut self, port: Port, batch: Batch, pool: &mut Pool) -> Option<Time> {
        let arrival = self.interfaces[port.index()].incoming.append(batch, pool)?;
        self.events.set_arrival(port, arrival);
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
    pub(crate) fn is_up(&self, port: Port) -> bool {
        self.changes.as_ref().is_none_or(|changes| changes.is_up(port))
    }

    /// Starts to load what the next event will read of the event queue and the ports.
    #[inline]
    pub fn prefetch_port(&self) {
        self.events.prefetch();
        prefetch_index(&*self.interfaces, self.events.likely_port());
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
