//! A node's next event, by the tie rule: changes to its links, then arrivals by ascending link
//! number, then timers in the order in which they were set.

use super::arrivals::Arrivals;
use super::tournament::Tournament;
use crate::Time;

const NO_TIMER: u32 = u32::MAX;

/// One of a node's timers. A node numbers them as it likes, but pays memory up to its highest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Timer(pub u32);

#[derive(Clone)]
pub(super) struct EventQueue {
    pub arrivals: Arrivals,
    /// A slot for each timer. Its rank tells when it was set.
    timers: Tournament<true>,
    timers_set: u32,
    /// The timer that is firing. Most are set again at once, so its slot is cleared only
    /// afterwards, if it was not.
    fired: u32,
    pub next_change: Time,
}

impl EventQueue {
    pub fn new(ports: u32) -> Self {
        Self {
            arrivals: Arrivals::new(ports),
            timers: Tournament::new(0),
            timers_set: 0,
            fired: NO_TIMER,
            next_change: Time::NEVER,
        }
    }

    #[inline(always)]
    pub fn next_time(&self) -> Time {
        self.arrivals.first().time.min(self.next_timer()).min(self.next_change)
    }

    #[inline(always)]
    pub fn next_timer(&self) -> Time {
        self.timers.first.time
    }

    /// Whether a packet that arrives at `time` goes before the changes and the timers.
    #[inline(always)]
    pub fn lets_arrival_go_first(&self, time: Time) -> bool {
        time < self.next_change && time <= self.next_timer()
    }

    /// The next timer. Once it has run, the caller calls [`clear_fired`](Self::clear_fired).
    #[inline(always)]
    pub fn fire(&mut self) -> Timer {
        self.fired = self.timers.first.word();
        Timer(self.fired)
    }

    #[inline(always)]
    pub fn clear_fired(&mut self) {
        if self.fired != NO_TIMER {
            self.timers.set(self.fired, Time::NEVER, 0, 0);
            self.fired = NO_TIMER;
        }
    }

    #[inline(always)]
    pub fn set_timer(&mut self, Timer(timer): Timer, time: Time) {
        if timer as usize >= self.timers.slots() || self.timers_set == u32::MAX {
            self.rebuild_timers(timer as usize + 1);
        }
        if timer == self.fired {
            self.fired = NO_TIMER;
        }
        self.timers_set += 1;
        self.timers.set(timer, time, self.timers_set, timer);
    }

    /// What a copy of its timers takes.
    pub fn timer_bytes(&self) -> usize {
        self.timers.bytes()
    }

    /// Makes room for so many timers, and counts the pending ones from 1 again, in their order.
    #[cold]
    fn rebuild_timers(&mut self, slots: usize) {
        let mut pending = Vec::new();
        self.timers.for_each_slot(|entry| pending.push(entry));
        pending.retain(|entry| entry.time != Time::NEVER);
        pending.sort_unstable_by_key(|entry| entry.rank());
        self.timers = Tournament::new(slots.next_power_of_two().max(self.timers.slots()));
        self.timers_set = 0;
        for entry in pending {
            self.timers_set += 1;
            self.timers.set(entry.word(), entry.time, self.timers_set, entry.word());
        }
    }

    #[inline(always)]
    pub fn likely_timer(&self) -> u32 {
        self.timers.first.word()
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        self.arrivals.prefetch();
        self.timers.prefetch(self.likely_timer());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fired(mut queue: EventQueue) -> Vec<(u64, u32)> {
        let mut timers = Vec::new();
        while queue.next_timer() != Time::NEVER {
            timers.push((queue.next_timer().0, queue.fire().0));
            queue.clear_fired();
        }
        timers
    }

    #[test]
    fn timers_that_are_due_together_fire_in_the_order_set() {
        let mut queue = EventQueue::new(3);
        queue.set_timer(Timer(0), Time(5));
        queue.set_timer(Timer(9), Time(5));
        queue.set_timer(Timer(1), Time(1));
        queue.set_timer(Timer(1), Time::NEVER);
        queue.set_timer(Timer(0), Time(5));
        queue.set_timer(Timer(3000), Time(4));
        assert_eq!(fired(queue), [(4, 3000), (5, 9), (5, 0)]);
    }

    #[test]
    fn timers_keep_their_order_when_the_counter_runs_out() {
        let mut queue = EventQueue::new(0);
        queue.set_timer(Timer(3), Time(7));
        queue.timers_set = u32::MAX - 1;
        for timer in [2, 1, 0] {
            queue.set_timer(Timer(timer), Time(7));
        }
        assert_eq!(fired(queue), [(7, 3), (7, 2), (7, 1), (7, 0)]);
    }
}
