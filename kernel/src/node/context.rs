//! What a node can do during an event.

use std::marker::PhantomData;

use bytemuck::Pod;

use super::agenda::Agenda;
use super::transmitter::Refusal;
use super::{Core, Packet};
use crate::{Error, LinkId, NodeId, Port, Time, Worker};

/// One of a node's timers. A node numbers them as it likes, but pays memory up to its highest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Timer(pub u32);

/// A node's timers. Those that are due together fire in the order in which they were last set.
pub struct Timers<'a> {
    pub(super) agenda: &'a mut Agenda,
    pub(super) now: Time,
}

impl Timers<'_> {
    /// Sets the timer to fire once, `delay` from now. If it was already set, this moves it.
    #[inline(always)]
    pub fn set(&mut self, timer: Timer, delay: Time) {
        self.agenda.set_timer(timer, self.now.or_never_after(delay));
    }

    /// Stops the timer, if it is set.
    #[inline]
    pub fn cancel(&mut self, timer: Timer) {
        self.agenda.set_timer(timer, Time::NEVER);
    }
}

/// The node whose event is running.
pub struct Context<'a, P> {
    pub(super) core: &'a mut Core,
    pub(super) worker: &'a mut Worker,
    pub(super) now: Time,
    pub(super) member: u32,
    pub(super) payload: PhantomData<P>,
}

impl<P: Pod> Context<'_, P> {
    /// The time of the event.
    #[inline(always)]
    pub fn now(&self) -> Time {
        self.now
    }

    /// The node.
    #[inline(always)]
    pub fn node(&self) -> NodeId {
        self.core.id
    }

    /// The node's timers.
    #[inline(always)]
    pub fn timers(&mut self) -> Timers<'_> {
        Timers { agenda: &mut self.core.agenda, now: self.now }
    }

    /// Hands a packet to a link, which drops it if its queue is full.
    #[inline(always)]
    pub fn send(&mut self, port: Port, packet: Packet<P>) {
        let (core, worker) = (&mut *self.core, &mut *self.worker);
        let interface = &mut core.interfaces[port.index()];
        let link = interface.outgoing.link;
        if packet.bytes < worker.smallest_packet {
            return worker.fail(too_small(packet.bytes, worker.smallest_packet));
        }
        match interface.transmitter.hand_over(self.now, packet.bytes) {
            Ok(arrival) => {
                let path = core.ledger.send(self.now, link, packet.bytes);
                if interface.outgoing.is_empty() {
                    worker.expect_mail(self.member, port, arrival);
                }
                if interface.outgoing.push(arrival, path, packet, &mut worker.pool) {
                    core.seal(port, &mut worker.outbox);
                }
                worker.count_send();
            }
            Err(Refusal::QueueFull) => {
                core.ledger.drop(self.now, link, packet.bytes);
                worker.totals.drops += 1;
            }
            Err(Refusal::BeyondTheClock) => worker.fail(beyond_the_clock(link, self.now)),
        }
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
