//! A node's next event, by the tie rule: changes to its links, then arrivals by ascending link
//! number, then timers in the order in which they were set.
//!
//! Links are FIFO, so only the first packet of each port competes.

use std::hint::select_unpredictable;

use super::tournament::Tournament;
use crate::{Port, Time};

const NONE: u32 = u32::MAX;

#[derive(Debug, PartialEq)]
pub(super) enum Due {
    /// At the port beyond the last, a change.
    Arrival(Port),
    Timer(Timer),
}

pub(super) struct EventQueue {
    /// A slot for each port, and in a node whose links change one more, for the next change.
    arrivals: Tournament,
    /// A slot for each timer, ranked by when it was set.
    timers: Tournament,
    timers_set: u32,
    /// The timer that is firing. Most are set again at once, so its slot is cleared only
    /// afterwards, if it was not.
    fired: u32,
}

impl EventQueue {
    pub fn new(slots: usize) -> Self {
        let (arrivals, timers) = (Tournament::new(slots), Tournament::new(0));
        Self { arrivals, timers, timers_set: 0, fired: NONE }
    }

    #[inline(always)]
    pub fn next_time(&self) -> Time {
        self.arrivals.first.time.min(self.timers.first.time)
    }

    #[inline(always)]
    fn arrival_is_next(&self) -> bool {
        self.arrivals.first.time <= self.timers.first.time
    }

    /// The next event. The caller then gives the port its next arrival, or calls `clear_fired`.
    #[inline(always)]
    pub fn take_next(&mut self) -> (Time, Due) {
        if self.arrival_is_next() {
            return (self.arrivals.first.time, Due::Arrival(Port(self.arrivals.first.slot())));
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
    pub fn set_arrival(&mut self, port: Port, time: Time) {
        self.arrivals.set(port.0, time, 1);
    }

    pub fn set_change(&mut self, ports: usize, time: Time) {
        self.arrivals.set(ports as u32, time, 0);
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
        self.next_tournament().first.slot() as usize
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        self.next_tournament().prefetch();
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
                Due::Arrival(port) => queue.set_arrival(port, Time::NEVER),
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
        queue.set_arrival(Port(2), Time(5));
        queue.set_timer(Timer(1), Time(1));
        queue.set_timer(Timer(1), Time::NEVER);
        queue.set_arrival(Port(0), Time(5));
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
