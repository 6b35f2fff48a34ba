//! The earliest of some slots, each of which holds a time or is idle.

use std::hint::select_unpredictable;

use prefetch_index::prefetch_index;

use crate::Time;

/// A slot's entry. Entries go by time, then by rank, then by slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    pub time: Time,
    /// The rank above the slot; 0 if the time is `NEVER`.
    tie: u64,
}

impl Entry {
    const IDLE: Self = Self { time: Time::NEVER, tie: 0 };

    #[inline(always)]
    pub fn rank(self) -> u32 {
        (self.tie >> 32) as u32
    }

    #[inline(always)]
    pub fn slot(self) -> u32 {
        self.tie as u32
    }

    /// Written in 64-bit steps, because the compiler turns a 128-bit minimum into a branch. The
    /// sum cannot wrap: nothing has a lower `tie` than an idle entry.
    #[inline(always)]
    fn earlier(self, other: Self) -> Self {
        let is_other = other.time.0 < self.time.0.wrapping_add(u64::from(other.tie < self.tie));
        Self {
            time: select_unpredictable(is_other, other.time, self.time),
            tie: select_unpredictable(is_other, other.tie, self.tie),
        }
    }
}

/// A tournament tree. Setting, moving and clearing a slot all cost one branch-free walk to the
/// root.
#[derive(Clone)]
pub(super) struct Tournament {
    pub first: Entry,
    /// A complete binary tree in heap order, whose root is `first` and whose second half is the
    /// slots.
    tree: Box<[Entry]>,
}

impl Tournament {
    /// At least so many idle slots.
    pub fn new(slots: usize) -> Self {
        let length = if slots == 0 { 0 } else { 2 * slots.next_power_of_two() };
        Self { first: Entry::IDLE, tree: vec![Entry::IDLE; length].into() }
    }

    #[inline(always)]
    pub fn slots(&self) -> usize {
        self.tree.len() / 2
    }

    #[inline(always)]
    pub fn set(&mut self, slot: u32, time: Time, rank: u32) {
        let tie = if time == Time::NEVER { 0 } else { u64::from(rank) << 32 | u64::from(slot) };
        let (mut entry, mut at) = (Entry { time, tie }, self.slots() + slot as usize);
        let tree = &mut *self.tree;
        while at > 1 {
            tree[at] = entry;
            entry = entry.earlier(tree[at ^ 1]);
            at /= 2;
        }
        self.first = entry;
    }

    /// The slots that are not idle.
    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        let slots = if self.slots() == 1 {
            std::slice::from_ref(&self.first)
        } else {
            &self.tree[self.slots()..]
        };
        slots.iter().copied().filter(|entry| entry.time != Time::NEVER)
    }

    /// Starts to load what setting the first slot will read.
    #[inline(always)]
    pub fn prefetch(&self) {
        let leaf = self.slots() + self.first.slot() as usize;
        for level in 0..3 {
            prefetch_index(&*self.tree, leaf >> level);
        }
    }
}
