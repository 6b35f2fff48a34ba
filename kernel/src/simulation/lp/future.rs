//! The future event list of an LP: which node's event is next.
//!
//! It holds one time for each node, never a packet, and orders only the near future. A scan picks
//! out the nodes that are due before a horizon and sorts them once; the few events that are then
//! scheduled before the horizon go through a heap. The horizon adapts, so that a scan serves about
//! an eighth as many events as there are nodes. The sorted run also tells which nodes to prefetch.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Time;

/// The next event of each of some members, in time order. Members are numbered from 0.
pub struct FutureEvents {
    /// Each member's next event. An entry of `run` or `late` that disagrees with it is stale.
    next: Box<[Time]>,
    /// The members that were due at the last scan: the time since `base`, above the member's bits.
    run: Box<[u64]>,
    position: usize,
    length: usize,
    member_bits: u32,
    base: Time,
    /// Every event before this is in `run` or `late`.
    horizon: Time,
    late: BinaryHeap<Reverse<(Time, u32)>>,
    /// How far the next scan looks ahead.
    span: u64,
    /// The events since the last scan, and how many there should be.
    served: usize,
    target: usize,
    /// See [`with_lookaheads`](Self::with_lookaheads); otherwise empty.
    lookaheads: Box<[Time]>,
    least_span: u64,
}

impl FutureEvents {
    /// A list with these first events; [`Time::NEVER`] is none.
    pub fn new(next: Box<[Time]>) -> Self {
        Self {
            run: vec![0; next.len()].into(),
            position: 0,
            length: 0,
            member_bits: next.len().max(2).next_power_of_two().ilog2(),
            base: Time::ZERO,
            horizon: Time::ZERO,
            late: BinaryHeap::new(),
            span: 1 << 20,
            served: 0,
            target: (next.len() / 8).max(16),
            lookaheads: Box::default(),
            least_span: 1,
            next,
        }
    }

    /// A list that does not sort the members which nothing can reach before the horizon. They come
    /// first, by their numbers, and with a time that is only a lower bound. `lookaheads` has how soon
    /// each member can be reached by another.
    pub fn with_lookaheads(next: Box<[Time]>, lookaheads: Box<[Time]>) -> Self {
        let list = Self::new(next);
        let least =
            lookaheads.iter().min().map_or(1, |least| least.0.min(u64::MAX >> list.member_bits));
        Self { lookaheads, least_span: least, span: least, ..list }
    }

    /// A member has no event before this, but for those that others may yet cause.
    #[inline(always)]
    pub fn time_of(&self, member: u32) -> Time {
        self.next[member as usize]
    }

    /// Sets the time of a member's next event.
    #[inline(always)]
    pub fn schedule(&mut self, member: u32, time: Time) {
        let before = std::mem::replace(&mut self.next[member as usize], time);
        if time < self.horizon && time != before {
            self.late.push(Reverse((time, member)));
        }
    }

    /// Brings a member's next event forward to `time`, unless it is earlier already.
    #[inline(always)]
    pub fn wake(&mut self, member: u32, time: Time) {
        self.schedule(member, time.min(self.next[member as usize]));
    }

    /// Removes the first event, if it is before `limit`.
    #[inline(always)]
    pub fn pop_before(&mut self, limit: Time) -> Option<(Time, u32)> {
        let (event @ (_, member), is_late) =
            self.find_first().filter(|&((time, _), _)| time < limit)?;
        self.discard(is_late);
        self.next[member as usize] = Time::NEVER;
        self.served += 1;
        Some(event)
    }

    /// The first event.
    #[inline]
    pub fn first(&mut self) -> Option<(Time, u32)> {
        self.find_first().map(|(event, _)| event)
    }

    /// The members that are likely to run so many events from now.
    #[inline(always)]
    pub(super) fn upcoming<const N: usize>(&self, distances: [usize; N]) -> Option<[usize; N]> {
        let ahead =
            self.run[..self.length].get(self.position..=self.position + distances[N - 1])?;
        Some(distances.map(|distance| self.unpack(ahead[distance]).1 as usize))
    }

    /// The first event, and whether it is in `late`. A struct in place of these pairs makes a whole
    /// run take 4% more instructions.
    #[inline(always)]
    fn find_first(&mut self) -> Option<((Time, u32), bool)> {
        loop {
            let sorted = self.run[..self.length].get(self.position).map(|&key| self.unpack(key));
            let (event, is_late) = match (sorted, self.late.peek().map(|late| late.0)) {
                (Some(sorted), Some(late)) if sorted.0 <= late.0 => (sorted, false),
                (Some(sorted), None) => (sorted, false),
                (_, Some(late)) if !self.is_heap_overworked() => (late, true),
                _ if self.scan() => continue,
                _ => return None,
            };
            let (time, member) = event;
            if self.next[member as usize] == time {
                return Some((event, is_late));
            }
            self.discard(is_late);
        }
    }

    /// Whether the horizon has proved too far, or a scan would give many members their turns unsorted.
    #[inline(always)]
    fn is_heap_overworked(&self) -> bool {
        self.served > 4 * self.target
            || (self.span == self.least_span && self.late.len() > self.target)
    }

    #[inline(always)]
    fn discard(&mut self, is_late: bool) {
        if is_late {
            self.late.pop();
        } else {
            self.position += 1;
        }
    }

    #[inline(always)]
    fn unpack(&self, key: u64) -> (Time, u32) {
        let member = key & ((1 << self.member_bits) - 1);
        (Time(self.base.0 + (key >> self.member_bits)), member as u32)
    }

    /// Moves the horizon on. Returns false if there are no events at all.
    #[inline(never)]
    fn scan(&mut self) -> bool {
        if self.horizon == Time::NEVER && self.late.is_empty() {
            return false;
        }
        if self.served < self.target / 2 {
            self.span = (self.span * 2).min(u64::MAX >> self.member_bits);
        } else if self.served > self.target * 2 {
            self.span = self.span.div_ceil(2).max(self.least_span);
        }
        // Events are left before the old horizon only if the heap is being abandoned.
        let mut base = self.late.peek().map_or(self.horizon, |&Reverse((time, _))| time);
        self.late.clear();
        self.served = 0;
        self.position = 0;
        self.collect_from(base);
        if self.length == 0 {
            base = self.next.iter().copied().min().unwrap_or(Time::NEVER);
            self.collect_from(base);
        }
        if !self.lookaheads.is_empty() {
            for key in &mut self.run[..self.length] {
                let member = (*key % (1 << self.member_bits)) as usize;
                if self.lookaheads[member].0 >= self.span {
                    *key = member as u64;
                    self.next[member] = self.base;
                }
            }
        }
        self.run[..self.length].sort_unstable();
        self.length > 0
    }

    fn collect_from(&mut self, base: Time) {
        self.base = base;
        self.horizon = base.or_never_after(Time(self.span));
        let mut length = 0;
        let horizon = self.horizon;
        let bits = self.member_bits;
        for (member, &time) in self.next.iter().enumerate() {
            // Always written and sometimes kept, because a branch here would be unpredictable.
            self.run[length] = (time.0 - base.0) << bits | member as u64;
            length += usize::from(time < horizon);
        }
        self.length = length;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;

    #[test]
    fn events_come_out_as_a_linear_search_finds_them() {
        for seed in 0..60 {
            let mut random = Stream::new(seed, "test", 0);
            let members = 1 + random.below(300) as usize;
            let mut expected = vec![Time::NEVER; members];
            let mut future = FutureEvents::new(expected.clone().into());
            let mut now = Time::ZERO;
            let mut scale = 1;
            for step in 0..4000 {
                if step % 500 == 0 {
                    scale = 1 << random.below(54);
                }
                let woken = random.below(members as u64) as usize;
                expected[woken] = expected[woken].min(Time(now.0 + 1 + random.below(scale)));
                future.schedule(woken as u32, expected[woken]);

                let earliest = *expected.iter().min().unwrap();
                assert_eq!(future.pop_before(earliest), None);
                let (time, member) = future.pop_before(Time::NEVER).unwrap();
                assert_eq!((time, expected[member as usize]), (earliest, earliest));
                now = time;
                let later = Time(now.0 + 1 + random.below(scale));
                expected[member as usize] = if random.below(4) == 0 { Time::NEVER } else { later };
                future.schedule(member, expected[member as usize]);
                let first = future.first().map_or(Time::NEVER, |event| event.0);
                assert_eq!(first, *expected.iter().min().unwrap());
            }
        }
    }
}
