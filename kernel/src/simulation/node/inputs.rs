//! The packets that an optimistic node has yet to receive. Any of them may be cancelled, and those
//! that it has received may come back.

use slab::Slab;

use super::arrivals::{Arrival, Arrivals};
use super::dispatch::Delivery;
use crate::{Port, Time};

const NONE: u32 = u32::MAX;

/// A list for each port, linked through one slab.
pub(super) struct Inputs<P> {
    packets: Slab<Linked<P>>,
    /// The first of each list. Its holder is its key in `packets`.
    firsts: Arrivals,
    /// The key of the last of each list.
    lasts: Box<[u32]>,
}

struct Linked<P> {
    delivery: Delivery<P>,
    next: u32,
    next_arrival: Time,
}

impl<P: Copy> Inputs<P> {
    pub fn new(ports: u32) -> Self {
        let lasts = vec![NONE; ports as usize].into();
        Self { packets: Slab::new(), firsts: Arrivals::new(ports), lasts }
    }

    #[inline(always)]
    pub fn next_arrival(&self) -> Time {
        self.firsts.first().time
    }

    /// Adds a packet that arrives after all others on its port.
    #[inline(always)]
    pub fn push(&mut self, delivery: Delivery<P>) {
        let time = delivery.record.arrival;
        if time == Time::NEVER {
            return;
        }
        let key = self.packets.insert(Linked { delivery, next: NONE, next_arrival: Time::NEVER });
        let last = std::mem::replace(&mut self.lasts[delivery.port.index()], key as u32);
        match self.packets.get_mut(last as usize) {
            Some(last) => {
                last.next = key as u32;
                last.next_arrival = time;
            }
            None => self.firsts.add(Arrival { time, port: delivery.port, holder: key as u32 }),
        }
    }

    /// Removes the packet that the tie rule puts first. There must be one.
    #[inline(always)]
    pub fn pop(&mut self) -> Delivery<P> {
        let first = self.firsts.first();
        let Linked { delivery, next, next_arrival } = self.packets.remove(first.holder as usize);
        self.firsts.follow(next_arrival, next);
        if next == NONE {
            self.lasts[first.port.index()] = NONE;
        }
        delivery
    }

    /// Takes back packets that were received, in that order.
    pub fn put_back(&mut self, received: impl Iterator<Item = Delivery<P>>) {
        let pending = self.take_all();
        for delivery in received.chain(pending) {
            self.push(delivery);
        }
    }

    /// Removes the packets that arrive on `port` at `from` or later.
    pub fn cancel(&mut self, port: Port, from: Time) {
        for delivery in self.take_all() {
            if delivery.port != port || delivery.record.arrival < from {
                self.push(delivery);
            }
        }
    }

    fn take_all(&mut self) -> Vec<Delivery<P>> {
        (0..self.packets.len()).map(|_| self.pop()).collect()
    }
}
