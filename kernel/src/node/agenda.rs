//! A node's next event, by the tie rule.
//!
//! Links are FIFO, so only the first packet of each port competes with the timers. Each port and
//! each timer has a fixed leaf in a tournament tree: setting, moving and cancelling all cost one
//! branch-free walk to the root.

use std::hint::select_unpredictable;

use prefetch_index::prefetch_index;

use super::Timer;
use crate::{Port, Time};

/// The tie rule as one integer: the time, then the order in which timers were set (0 for an
/// arrival, so arrivals go first), then the leaf (so arrivals go by ascending link number).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Key(u128);

impl Key {
    const IDLE: Self = Self::new(Time::NEVER, 0, 0);

    #[inline(always)]
    const fn new(time: Time, order: u32, leaf: u32) -> Self {
        Self((time.0 as u128) << 64 | (order as u128) << 32 | leaf as u128)
    }

    #[inline(always)]
    fn time(self) -> Time {
        Time((self.0 >> 64) as u64)
    }

    fn order(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline(always)]
    fn leaf(self) -> u32 {
        self.0 as u32
    }
}

const NONE: u32 = u32::MAX;

#[derive(Debug, PartialEq)]
pub(super) enum Due {
    Arrival(Port),
    Timer(Timer),
}

pub(super) struct Agenda {
    first: Key,
    /// A complete binary tree in heap order, whose root is `first`. Its second half is the
    /// leaves: the ports, then the timers.
    tree: Box<[Key]>,
    ports: u32,
    timers_set: u32,
    /// The leaf of the timer that is firing. Most timers are set again at once, so the leaf is
    /// cleared only afterwards, if it was not.
    fired: u32,
}

impl Agenda {
    pub fn new(ports: u32) -> Self {
        let tree = vec![Key::IDLE; 2 * (ports as usize).next_power_of_two()].into();
        Self { first: Key::IDLE, tree, ports, timers_set: 0, fired: NONE }
    }

    #[inline(always)]
    pub fn next_time(&self) -> Time {
        self.first.time()
    }

    /// The next event. The caller then gives the port its next arrival, or calls `clear_fired`.
    #[inline(always)]
    pub fn take_next(&mut self) -> (Time, Due) {
        let leaf = self.first.leaf();
        if leaf < self.ports {
            return (self.first.time(), Due::Arrival(Port(leaf)));
        }
        self.fired = leaf;
        (self.first.time(), Due::Timer(Timer(leaf - self.ports)))
    }

    #[inline(always)]
    pub fn clear_fired(&mut self) {
        if self.fired != NONE {
            self.update(self.fired, Key::IDLE);
            self.fired = NONE;
        }
    }

    #[inline(always)]
    pub fn set_arrival(&mut self, port: Port, time: Time) {
        self.update(port.0, Key::new(time, 0, port.0));
    }

    #[inline(always)]
    pub fn set_timer(&mut self, timer: Timer, time: Time) {
        let leaf = self.ports.saturating_add(timer.0);
        if leaf as usize >= self.tree.len() / 2 || self.timers_set == u32::MAX {
            self.rebuild(leaf);
        }
        if leaf == self.fired {
            self.fired = NONE;
        }
        self.timers_set += 1;
        self.update(leaf, Key::new(time, self.timers_set, leaf));
    }

    #[inline(always)]
    fn update(&mut self, leaf: u32, mut key: Key) {
        let (pairs, _) = self.tree.as_chunks_mut::<2>();
        let mut at = pairs.len() + leaf as usize;
        while at > 1 {
            let pair = &mut pairs[at / 2];
            let sibling = pair[!at & 1];
            pair[at & 1] = key;
            key = select_unpredictable(sibling < key, sibling, key);
            at /= 2;
        }
        self.first = key;
    }

    /// Makes room for `leaf`, and numbers the pending timers from 1 again, in their order.
    #[cold]
    fn rebuild(&mut self, leaf: u32) {
        let old_leaves = &self.tree[self.tree.len() / 2..];
        let mut pending: Vec<Key> =
            old_leaves.iter().copied().filter(|key| key.time() != Time::NEVER).collect();
        pending.sort_unstable_by_key(|key| key.order());
        let leaves = old_leaves.len().max((leaf as usize + 1).next_power_of_two());
        (self.tree, self.first) = (vec![Key::IDLE; 2 * leaves].into(), Key::IDLE);
        self.timers_set = 0;
        for key in pending {
            self.timers_set += u32::from(key.order() != 0);
            self.update(key.leaf(), Key::new(key.time(), self.timers_set, key.leaf()));
        }
    }

    /// The port that the next event is likely to use. A timer often serves the port of its number.
    #[inline(always)]
    pub fn likely_port(&self) -> usize {
        let leaf = self.first.leaf();
        leaf.checked_sub(self.ports).unwrap_or(leaf) as usize
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        let leaf = self.tree.len() / 2 + self.first.leaf() as usize;
        for level in 0..4 {
            prefetch_index(&*self.tree, leaf >> level);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drain(mut agenda: Agenda) -> Vec<(u64, Due)> {
        let mut events = Vec::new();
        while agenda.next_time() != Time::NEVER {
            let (time, due) = agenda.take_next();
            match due {
                Due::Arrival(port) => agenda.set_arrival(port, Time::NEVER),
                Due::Timer(_) => agenda.clear_fired(),
            }
            events.push((time.0, due));
        }
        events
    }

    #[test]
    fn arrivals_go_by_link_and_then_timers_in_the_order_set() {
        let mut agenda = Agenda::new(3);
        agenda.set_timer(Timer(0), Time(5));
        agenda.set_timer(Timer(9), Time(5));
        agenda.set_arrival(Port(2), Time(5));
        agenda.set_timer(Timer(1), Time(1));
        agenda.set_timer(Timer(1), Time::NEVER);
        agenda.set_arrival(Port(0), Time(5));
        agenda.set_timer(Timer(0), Time(5));
        agenda.set_timer(Timer(3000), Time(4));
        let expected = [
            (4, Due::Timer(Timer(3000))),
            (5, Due::Arrival(Port(0))),
            (5, Due::Arrival(Port(2))),
            (5, Due::Timer(Timer(9))),
            (5, Due::Timer(Timer(0))),
        ];
        assert_eq!(drain(agenda), expected);
    }

    #[test]
    fn timers_keep_their_order_when_the_counter_runs_out() {
        let mut agenda = Agenda::new(0);
        agenda.set_timer(Timer(3), Time(7));
        agenda.timers_set = u32::MAX - 1;
        for timer in [2, 1, 0] {
            agenda.set_timer(Timer(timer), Time(7));
        }
        assert_eq!(drain(agenda), [3, 2, 1, 0].map(|timer| (7, Due::Timer(Timer(timer)))));
    }
}
