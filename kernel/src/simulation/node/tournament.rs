//! The earliest of some slots, each of which holds a time or is idle.

use std::hint::select_unpredictable;

use prefetch_index::prefetch_index;

use crate::Time;

/// The entries that meet in one match. They fill a cache line.
const WAYS: usize = 4;

/// What a slot holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    pub time: Time,
    /// The rank above a word of the owner's.
    label: u64,
}

impl Entry {
    const IDLE: Self = Self { time: Time::NEVER, label: 0 };

    #[inline(always)]
    pub fn rank(self) -> u32 {
        (self.label >> 32) as u32
    }

    #[inline(always)]
    pub fn word(self) -> u32 {
        self.label as u32
    }

    #[inline(always)]
    fn or_if(self, condition: bool, other: Self) -> Self {
        Self {
            time: select_unpredictable(condition, other.time, self.time),
            label: select_unpredictable(condition, other.label, self.label),
        }
    }

    /// A tie goes to `self`.
    #[inline(always)]
    fn earlier(self, other: Self) -> Self {
        self.or_if(other.time < self.time, other)
    }

    /// Written in 64-bit steps, because the compiler turns a 128-bit minimum into a branch. The sum
    /// cannot wrap, as long as an idle entry has the lowest label.
    #[inline(always)]
    fn earlier_by_rank(self, other: Self) -> Self {
        let wins_a_tie = u64::from(other.label < self.label);
        self.or_if(other.time.0 < self.time.0.wrapping_add(wins_a_tie), other)
    }
}

/// The entries of one match.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Match([Entry; WAYS]);

/// A tournament tree. Setting, moving and clearing a slot all cost one walk to the root, with no
/// branch that depends on the times.
///
/// Of two entries with one time, that with the lower rank wins if `TIES_BY_RANK`, and otherwise that
/// in the lower slot.
#[derive(Clone)]
pub(super) struct Tournament<const TIES_BY_RANK: bool> {
    pub first: Entry,
    /// The final comes first. Counted through all matches, entry `i` is the winner of match `i + 1`.
    /// A single slot needs no match.
    matches: Box<[Match]>,
    /// The entry that is slot 0. All slots are equally far from the final, so they stay in order.
    first_slot: u32,
    slots: u32,
}

impl<const TIES_BY_RANK: bool> Tournament<TIES_BY_RANK> {
    /// At least so many idle slots.
    pub fn new(slots: usize) -> Self {
        if slots <= 1 {
            let matches = Box::default();
            return Self { first: Entry::IDLE, matches, first_slot: 0, slots: slots as u32 };
        }
        let mut first_slot = 0;
        let mut width = WAYS;
        while width < slots {
            first_slot += width;
            width *= WAYS;
        }
        let slots = slots.next_multiple_of(WAYS);
        Self {
            first: Entry::IDLE,
            matches: vec![Match([Entry::IDLE; WAYS]); (first_slot + slots) / WAYS].into(),
            first_slot: first_slot as u32,
            slots: slots as u32,
        }
    }

    #[inline(always)]
    pub fn slots(&self) -> usize {
        self.slots as usize
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.matches)
    }

    #[inline(always)]
    pub fn get(&self, slot: u32) -> Entry {
        let place = (self.first_slot + slot) as usize;
        self.matches.get(place / WAYS).map_or(self.first, |leaf| leaf.0[place % WAYS])
    }

    /// A time of [`Time::NEVER`] makes the slot idle.
    #[inline(always)]
    pub fn set(&mut self, slot: u32, time: Time, rank: u32, word: u32) {
        let mut entry = Entry { time, label: u64::from(rank) << 32 | u64::from(word) };
        if TIES_BY_RANK && time == Time::NEVER {
            entry = Entry::IDLE;
        }
        let mut place = (self.first_slot + slot) as usize;
        // The walk ends after the final, whose winner has no place.
        while let Some(Match(entries)) = self.matches.get_mut(place / WAYS) {
            entries[place % WAYS] = entry;
            entry = if TIES_BY_RANK {
                // The others are compared first, since the new entry is the last to be known.
                let a = entries[(place ^ 1) % WAYS];
                let b = entries[(place ^ 2) % WAYS];
                let c = entries[(place ^ 3) % WAYS];
                entry.earlier_by_rank(a.earlier_by_rank(b.earlier_by_rank(c)))
            } else {
                let [a, b, c, d] = *entries;
                a.earlier(b).earlier(c.earlier(d))
            };
            place = (place / WAYS).wrapping_sub(1);
        }
        self.first = entry;
    }

    /// Visits every slot, idle or not.
    #[inline(always)]
    pub fn for_each_slot(&self, mut visit: impl FnMut(Entry)) {
        if self.matches.is_empty() {
            return visit(self.first);
        }
        for Match(entries) in &self.matches[self.first_slot as usize / WAYS..] {
            for &entry in entries {
                visit(entry);
            }
        }
    }

    /// Starts to load what setting a slot will read.
    #[inline(always)]
    pub fn prefetch(&self, slot: u32) {
        prefetch_index(&*self.matches, 0);
        prefetch_index(&*self.matches, (self.first_slot + slot) as usize / WAYS);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Stream;

    fn agrees_with_a_linear_search<const TIES_BY_RANK: bool>() {
        for slots in [1, 2, 4, 5, 16, 17, 70] {
            let mut random = Stream::new(1, "test", slots);
            let mut tournament = Tournament::<TIES_BY_RANK>::new(slots as usize);
            let mut expected = vec![(Time::NEVER, 0, 0); slots as usize];
            for rank in (1..2000).rev() {
                let slot = random.below(slots) as u32;
                let time = [Time(1), Time(2), Time(9), Time::NEVER][random.below(4) as usize];
                tournament.set(slot, time, rank, slot);
                expected[slot as usize] = (time, if TIES_BY_RANK { rank } else { 0 }, slot);

                let &(time, _, slot) = expected.iter().min().unwrap();
                assert_eq!(tournament.first.time, time);
                assert!(time == Time::NEVER || tournament.first.word() == slot);
            }
        }
    }

    #[test]
    fn the_first_entry_is_the_earliest_by_either_tie_rule() {
        agrees_with_a_linear_search::<false>();
        agrees_with_a_linear_search::<true>();
    }
}
