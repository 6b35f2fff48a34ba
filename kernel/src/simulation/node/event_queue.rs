//! A node's next event, by the tie rule: changes to its links, then arrivals by ascending link
//! number, then timers in the order in which they were set.
//!
//! Links are FIFO, so only the first packet of each port competes.

use std::hint::select_unpredictable;

use super::tournament::Tournament;
use crate::{Port, Time};

const NONE: u32 = u32::MAX;
/// Of more ports than this, only those that have packets get a slot.
const FEW_PORTS: usize = 64;

#[derive(Debug, PartialEq)]
pub(super) enum Due {
    /// At a port beyond the last, a change.
    Arrival(Port),
    Timer(Timer),
}

#[derive(Clone)]
pub(super) struct EventQueue {
    /// A slot for each port, ranked by its number from 1, and one of rank 0 for the next change.
    arrivals: Tournament,
    /// With many ports, the slots that none has.
    #[expect(clippy::box_collection, reason = "it keeps a node within two cache lines")]
    free_slots: Option<Box<Vec<u32>>>,
    /// A slot for each timer, ranked by when it was set.
    timers: Tournament,
    timers_set: u32,
    /// The timer that is firing. Most are set again at once, so its slot is cleared only
    /// afterwards, if it was not.
    fired: u32,
}

impl EventQueue {
    pub fn new(slots: usize) -> Self {
        let free_slots = (slots > FEW_PORTS).then(Box::default);
        let arrivals = Tournament::new(if free_slots.is_some() { 0 } else { slots });
        Self { arrivals, free_slots, timers: Tournament::new(0), timers_set: 0, fired: NONE }
    }

    #[inline(always)]
    pub fn next_time(&self) -> Time {
        self.arrivals.first.time.min(self.timers.first.time)
    }

    #[inline(always)]
    fn arrival_is_next(&self) -> bool {
        self.arrivals.first.time <= self.timers.first.time
    }

    /// Whether a packet that arrives at `time` goes before all that is here, which is no packet.
    #[inline(always)]
    pub fn comes_after_arrival(&self, time: Time) -> bool {
        time < self.arrivals.first.time && time <= self.timers.first.time
    }

    /// Leaves room only for the next change, which is at `time`.
    pub fn without_arrivals(&mut self, time: Time) {
        (self.arrivals, self.free_slots) = (Tournament::new(0), None);
        if time != Time::NEVER {
            self.arrivals = Tournament::new(1);
            self.add_change(0, time);
        }
    }

    /// The next event. The caller then calls `follow_arrival` or `clear_fired`.
    #[inline(always)]
    pub fn take_next(&mut self) -> (Time, Due) {
        if self.arrival_is_next() {
            return (self.arrivals.first.time, Due::Arrival(self.next_port()));
        }
        self.fired = self.timers.first.slot();
        (self.timers.first.time, Due::Timer(Timer(self.fired)))
    }

    #[inline(always)]
    pub fn clear_fired(&mut self) {
        if self.fired != NONE {
            self.timers.set(self.fired, Time::NEVER, 0);
            self.fired = NONE;
        }
    }

    #[inline(always)]
    fn next_port(&self) -> Port {
        Port(self.arrivals.first.rank().wrapping_sub(1))
    }

    /// A port that had no packets has one.
    #[inline(always)]
    pub fn add_arrival(&mut self, port: Port, time: Time) {
        let slot = if self.free_slots.is_some() { self.take_slot() } else { port.0 };
        self.arrivals.set(slot, time, port.0 + 1);
    }

    pub fn add_change(&mut self, ports: usize, time: Time) {
        let slot = if self.free_slots.is_some() { self.take_slot() } else { ports as u32 };
        self.arrivals.set(slot, time, 0);
    }

    fn take_slot(&mut self) -> u32 {
        let free = self.free_slots.get_or_insert_default();
        free.pop().unwrap_or_else(|| {
            let slots = self.arrivals.slots();
            let smaller =
                std::mem::replace(&mut self.arrivals, Tournament::new((2 * slots).max(2)));
            smaller
                .entries()
                .for_each(|entry| self.arrivals.set(entry.slot(), entry.time, entry.rank()));
            free.extend(slots as u32 + 1..self.arrivals.slots() as u32);
            slots as u32
        })
    }

    /// Replaces the first arrival, or change, with the one that comes after it.
    #[inline(always)]
    pub fn follow_arrival(&mut self, time: Time) {
        let first = self.arrivals.first;
        if let Some(free) = self.free_slots.as_mut().filter(|_| time == Time::NEVER) {
            free.push(first.slot());
        }
        self.arrivals.set(first.slot(), time, first.rank());
    }

    #[inline(always)]
    pub fn set_timer(&mut self, Timer(timer): Timer, time: Time) {
        if timer as usize >= self.timers.slots() || self.timers_set == u32::MAX {
            self.rebuild_timers(timer as usize + 1);
        }
        if timer == self.fired {
            self.fired = NONE;
        }
        self.timers_set += 1;
        self.timers.set(timer, time, self.timers_set);
    }

    /// Makes room for so many timers, and ranks the pending ones from 1 again, in their order.
    #[cold]
    fn rebuild_timers(&mut self, slots: usize) {
        let mut pending: Vec<_> = self.timers.entries().collect();
        pending.sort_unstable_by_key(|entry| entry.rank());
        (self.timers, self.timers_set) = (Tournament::new(slots.max(self.timers.slots())), 0);
        for entry in pending {
            self.timers_set += 1;
            self.timers.set(entry.slot(), entry.time, self.timers_set);
        }
    }

    /// The port that the next event is likely to use: a timer often serves the port of its number.
    #[inline(always)]
    pub fn likely_port(&self) -> usize {
        select_unpredictable(self.arrival_is_next(), self.next_port().0, self.timers.first.slot())
            as usize
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        self.next_tournament().prefetch();
    }

    #[inline(always)]
    pub fn prefetch_all(&self) {
        self.arrivals.prefetch();
        self.timers.prefetch();
    }

    #[inline(always)]
    fn next_tournament(&self) -> &Tournament {
        select_unpredictable(self.arrival_is_next(), &self.arrivals, &self.timers)
    }
}

/// One of a node's timers. A node numbers them as it likes, but pays memory up to its highest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Timer(pub u32);

#[cfg(test)]
mod tests {
    use super::*;

    fn drain(mut queue: EventQueue) -> Vec<(u64, Due)> {
        let mut events = Vec::new();
        while queue.next_time() != Time::NEVER {
            let (time, due) = queue.take_next();
            match due {
                Due::Arrival(_) => queue.follow_arrival(Time::NEVER),
                Due::Timer(_) => queue.clear_fired(),
            }
            events.push((time.0, due));
        }
        events
    }

    #[test]
    fn arrivals_go_by_link_and_then_timers_in_the_order_set() {
        let mut queue = EventQueue::new(3);
        queue.set_timer(Timer(0), Time(5));
        queue.set_timer(Timer(9), Time(5));
        queue.add_arrival(Port(2), Time(5));
        queue.set_timer(Timer(1), Time(1));
        queue.set_timer(Timer(1), Time::NEVER);
        queue.add_arrival(Port(0), Time(5));
        queue.set_timer(Timer(0), Time(5));
        queue.set_timer(Timer(3000), Time(4));
        let expected = [
            (4, Due::Timer(Timer(3000))),
            (5, Due::Arrival(Port(0))),
            (5, Due::Arrival(Port(2))),
            (5, Due::Timer(Timer(9))),
            (5, Due::Timer(Timer(0))),
        ];
        assert_eq!(drain(queue), expected);
    }

    #[test]
    fn among_many_ports_a_change_still_goes_first_and_then_the_lowest_link() {
        let mut queue = EventQueue::new(1000);
        (0..100).for_each(|at| queue.add_arrival(Port(at * 37 % 100 * 10), Time(5)));
        queue.add_change(1000, Time(5));
        let ports = [u32::MAX].into_iter().chain((0..1000).step_by(10));
        assert_eq!(
            drain(queue),
            ports.map(|port| (5, Due::Arrival(Port(port)))).collect::<Vec<_>>()
        );
    }

    #[test]
    fn timers_keep_their_order_when_the_counter_runs_out() {
        let mut queue = EventQueue::new(0);
        queue.set_timer(Timer(3), Time(7));
        queue.timers_set = u32::MAX - 1;
        for timer in [2, 1, 0] {
            queue.set_timer(Timer(timer), Time(7));
        }
        assert_eq!(drain(queue), [3, 2, 1, 0].map(|timer| (7, Due::Timer(Timer(timer)))));
    }
}
