//! What a node can do during an event.

use std::marker::PhantomData;

use bytemuck::Pod;

use super::event_queue::EventQueue;
use super::interface::{Interface, prefetch_interface};
use super::kernel_state::KernelState;
use super::record::Record;
use super::transmitter::Refusal;
use crate::report::{EventKind, PacketEvent};
use crate::{Bandwidth, Error, LinkId, NodeId, Packet, Port, Statistics, Time, Timer, Worker};

/// A node's timers. Those that are due together fire in the order in which they were last set.
pub struct Timers<'a> {
    pub(super) events: &'a mut EventQueue,
    pub(super) now: Time,
}

impl Timers<'_> {
    /// Sets the timer to fire once, `delay` from now. If it was already set, this moves it.
    #[inline(always)]
    pub fn set(&mut self, timer: Timer, delay: Time) {
        self.events.set_timer(timer, self.now.or_never_after(delay));
    }

    /// Stops the timer, if it is set.
    #[inline]
    pub fn cancel(&mut self, timer: Timer) {
        self.events.set_timer(timer, Time::NEVER);
    }
}

/// The node whose event is running.
pub struct Context<'a, P> {
    pub(super) kernel: &'a mut KernelState,
    /// Its own, by port.
    pub(super) interfaces: &'a mut [Interface],
    pub(super) worker: &'a mut Worker,
    pub(super) now: Time,
    pub(super) payload: PhantomData<P>,
}

impl<P: Pod> Context<'_, P> {
    /// The same context, for a call that is not inlined. Passing `self` there would keep it in
    /// memory on all other paths too.
    #[doc(hidden)]
    #[inline(always)]
    pub fn reborrow(&mut self) -> Context<'_, P> {
        let Self { kernel, interfaces, worker, now, payload } = self;
        Context { kernel, interfaces, worker, now: *now, payload: *payload }
    }

    /// The time of the event.
    #[inline(always)]
    pub fn now(&self) -> Time {
        self.now
    }

    /// The node.
    #[inline(always)]
    pub fn node(&self) -> NodeId {
        self.kernel.id
    }

    /// The node's timers.
    #[inline(always)]
    pub fn timers(&mut self) -> Timers<'_> {
        Timers { events: &mut self.kernel.events, now: self.now }
    }

    /// Hands a packet to a link. Returns false if the link drops it, being down or full.
    #[inline(always)]
    pub fn send(&mut self, port: Port, packet: Packet<P>) -> bool {
        let Self { kernel, worker, now, .. } = self;
        let interface = &mut self.interfaces[port.index()];
        if packet.bytes < worker.smallest_packet {
            worker.fail(too_small(packet.bytes, worker.smallest_packet));
            return false;
        }
        let transmitter = &mut interface.transmitter;
        let handed = match &mut kernel.changes {
            None => transmitter.hand_over(*now, packet.bytes),
            Some(changes) => changes.hand_over(port, transmitter, *now, packet.bytes),
        };
        let event = PacketEvent { time: *now, link: interface.link, bytes: packet.bytes };
        match handed {
            Ok(arrival) => {
                let path = kernel.log.send(event);
                let index = kernel.first_interface + port.0;
                interface.send(index, Record { arrival, path, packet }, worker);
                worker.count(EventKind::Send, event, kernel.id, path);
                return true;
            }
            Err(Refusal::Dropped) => kernel.drop_packet(event, worker),
            Err(Refusal::BeyondTheClock) => worker.fail(beyond_the_clock(event.link, *now)),
        }
        false
    }

    /// Drops a packet that was meant for `port`, as an active queue does.
    #[inline]
    pub fn discard(&mut self, port: Port, bytes: u32) {
        let link = self.interfaces[port.index()].link;
        self.kernel.drop_packet(PacketEvent { time: self.now, link, bytes }, self.worker);
    }

    /// How long a packet handed to `port` now would wait for its transmission to start.
    #[inline(always)]
    pub fn wait(&self, port: Port) -> Time {
        self.interfaces[port.index()].transmitter.wait(self.now)
    }

    /// The rate of the link on `port`.
    #[inline(always)]
    pub fn bandwidth(&self, port: Port) -> Bandwidth {
        self.interfaces[port.index()].transmitter.rate.bandwidth()
    }

    /// Whether the link on `port` is up.
    #[inline]
    pub fn is_up(&self, port: Port) -> bool {
        self.kernel.is_up(port)
    }

    /// Starts to load what a send on `port` will read. It is only a hint, for a node with very many ports.
    #[inline(always)]
    pub fn prefetch(&self, port: Port) {
        self.kernel.hinted_port.set(port);
        prefetch_interface(self.interfaces, port.index());
    }

    /// Spends the parameter `work`, so many times over, on something that is no packet event.
    #[inline(always)]
    pub fn work(&self, times: u32) {
        self.worker.spend(times);
    }

    /// Where the workload records its results. Other nodes write to it too, so it must not be read.
    #[inline(always)]
    pub fn statistics(&mut self) -> &mut Statistics {
        &mut self.worker.totals.statistics
    }

    /// Counts a packet that has reached its destination.
    #[inline(always)]
    pub fn count_delivered(&mut self) {
        self.worker.totals.delivered += 1;
    }

    /// Counts a packet for which there is no route.
    #[inline]
    pub fn count_unroutable(&mut self) {
        self.worker.totals.unroutable += 1;
    }
}

#[cold]
fn too_small(bytes: u32, smallest: u32) -> Error {
    Error::failure(format!(
        "the workload sent {bytes} bytes, but its smallest packet is {smallest}"
    ))
}

#[cold]
fn beyond_the_clock(link: LinkId, now: Time) -> Error {
    Error::input(format!(
        "time out of range: a packet handed to link {} at {now} would arrive after the clock's \
         limit of 2^64 ps (213 days)",
        link.0
    ))
    .help("raise `bandwidth`, or lower `delay`, `duration` or the packets' size")
}
