//! Mail that waits for its node's next turn.
//!
//! Handing a parcel to a node at once would load that node into the cache for it alone. In its turn
//! the node is there anyway, and its mail can be prefetched.

use prefetch_index::prefetch_index;

use crate::Parcel;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Inbox {
    newest: u32,
    parcels: u32,
}

const EMPTY: Inbox = Inbox { newest: NONE, parcels: 0 };

/// A stack for each member, and one of the free slots, all linked through `below`.
pub(super) struct Inboxes {
    of_members: Vec<Inbox>,
    slots: Vec<Parcel>,
    below: Vec<u32>,
    free: u32,
}

impl Inboxes {
    pub fn new(members: usize) -> Self {
        Self { of_members: vec![EMPTY; members], slots: Vec::new(), below: Vec::new(), free: NONE }
    }

    /// An empty parcel in a member's inbox.
    #[inline(always)]
    pub fn add(&mut self, member: u32) -> &mut Parcel {
        if self.free == NONE {
            self.free = self.slots.len() as u32;
            self.slots.push(Parcel::EMPTY);
            self.below.push(NONE);
        }
        let (slot, inbox) = (self.free, &mut self.of_members[member as usize]);
        self.free = std::mem::replace(&mut self.below[slot as usize], inbox.newest);
        *inbox = Inbox { newest: slot, parcels: inbox.parcels + 1 };
        &mut self.slots[slot as usize]
    }

    #[inline(always)]
    pub fn parcels(&self, member: u32) -> u32 {
        self.of_members[member as usize].parcels
    }

    /// Hands over a member's parcels, oldest first.
    #[inline(always)]
    pub fn empty(&mut self, member: u32, mut take: impl FnMut(&mut Parcel)) {
        let (mut slot, mut oldest) =
            (std::mem::replace(&mut self.of_members[member as usize], EMPTY).newest, NONE);
        while let Some(below) = self.below.get_mut(slot as usize) {
            (slot, oldest) = (std::mem::replace(below, oldest), slot);
        }
        while let Some(next) = self.below.get_mut(oldest as usize) {
            take(&mut self.slots[oldest as usize]);
            (self.free, oldest) = (oldest, std::mem::replace(next, self.free));
        }
    }

    #[inline(always)]
    fn slots_of(&self, member: usize) -> impl Iterator<Item = usize> {
        let mut slot = self.of_members[member].newest as usize;
        std::iter::from_fn(move || {
            self.below.get(slot).map(|&below| std::mem::replace(&mut slot, below as usize))
        })
    }

    #[inline(always)]
    pub fn of(&self, member: usize) -> impl Iterator<Item = &Parcel> {
        self.slots_of(member).map(|slot| &self.slots[slot])
    }

    #[inline(always)]
    pub fn prefetch(&self, member: usize) {
        self.slots_of(member).for_each(|slot| prefetch_index(self.slots.as_slice(), slot));
    }
}
