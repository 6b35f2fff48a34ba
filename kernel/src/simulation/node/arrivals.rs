//! Which port's packet a node receives next. Links are FIFO, so only the first packet of each port
//! competes. Ties go by port, and ports are in the order of their links.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::tournament::Tournament;
use crate::{Port, Time};

/// A node with more ports than this pays only for those that have packets.
pub(crate) const FEW_PORTS: u32 = 32;

/// The first packet for a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Arrival {
    pub time: Time,
    pub port: Port,
    /// Which of the LP's interfaces holds it.
    pub holder: u32,
}

const NO_ARRIVAL: Arrival = Arrival { time: Time::NEVER, port: Port(0), holder: 0 };

#[derive(Clone)]
pub(super) struct Arrivals {
    /// A slot for each port. With many ports there is one, which repeats the first of `many`.
    slots: Tournament<false>,
    #[expect(clippy::box_collection, reason = "most nodes have none, and stay smaller")]
    many: Option<Box<BinaryHeap<Reverse<Arrival>>>>,
}

impl Arrivals {
    pub fn new(ports: u32) -> Self {
        if ports > FEW_PORTS {
            return Self { slots: Tournament::new(1), many: Some(Box::default()) };
        }
        Self { slots: Tournament::new(ports as usize), many: None }
    }

    #[inline(always)]
    pub fn first(&self) -> Arrival {
        let first = self.slots.first;
        Arrival { time: first.time, port: Port(first.rank()), holder: first.word() }
    }

    /// A port that had no packets has one. At [`Time::NEVER`] this only notes its holder.
    #[inline(always)]
    pub fn add(&mut self, arrival: Arrival) {
        if self.many.is_some() {
            return self.add_to_many(arrival);
        }
        self.set(arrival.port.0, arrival);
    }

    /// The first arrival has been taken, and the next on its port is at `time`.
    #[inline(always)]
    pub fn follow(&mut self, time: Time, holder: u32) {
        let next = Arrival { time, port: self.first().port, holder };
        if self.many.is_some() {
            return self.follow_in_many(next);
        }
        self.set(next.port.0, next);
    }

    #[inline(always)]
    fn set(&mut self, slot: u32, arrival: Arrival) {
        self.slots.set(slot, arrival.time, arrival.port.0, arrival.holder);
    }

    #[inline(never)]
    fn add_to_many(&mut self, arrival: Arrival) {
        let Some(many) = &mut self.many else { return };
        if arrival.time == Time::NEVER {
            return;
        }
        many.push(Reverse(arrival));
        self.set(0, arrival.min(self.first()));
    }

    #[inline(never)]
    fn follow_in_many(&mut self, next: Arrival) {
        let Some(many) = &mut self.many else { return };
        if next.time == Time::NEVER {
            many.pop();
        } else if let Some(mut first) = many.peek_mut() {
            *first = Reverse(next);
        }
        let first = many.peek().map_or(NO_ARRIVAL, |first| first.0);
        self.set(0, first);
    }

    /// The interface that was last said to hold the packets of one of few ports.
    #[inline(always)]
    pub fn holder_of(&self, port: Port) -> u32 {
        self.slots.get(port.0).word()
    }

    /// The interfaces that may hold packets for the node. With many ports, only the first's.
    #[inline(always)]
    pub fn for_each_holder(&self, mut visit: impl FnMut(usize)) {
        self.slots.for_each_slot(|entry| visit(entry.word() as usize));
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        self.slots.prefetch(self.first().port.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packets_that_arrive_together_go_by_their_ports_among_few_or_many() {
        for ports in [3, 10, 32, 1000] {
            let mut arrivals = Arrivals::new(ports);
            for index in 0..ports {
                arrivals.add(Arrival {
                    time: Time(5),
                    port: Port(index * 37 % ports),
                    holder: index,
                });
            }
            for (time, next) in [(Time(5), Time(6)), (Time(6), Time::NEVER)] {
                for port in (0..ports).map(Port) {
                    assert_eq!((arrivals.first().time, arrivals.first().port), (time, port));
                    arrivals.follow(next, 0);
                }
            }
            assert_eq!(arrivals.first().time, Time::NEVER);
        }
    }
}
