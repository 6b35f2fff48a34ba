//! Recursive doubling: the pattern of messages by which all members of a group come to know a
//! value that each has a part of. MPI libraries use it for short reductions and all-gathers.
//!
//! In each step a member exchanges all that it knows with a partner, whose number differs in one
//! bit. That needs a power of two, so each member beyond the greatest such power lets a deputy
//! act for it.

/// The workers that meet at a barrier, as one of them sees it.
#[derive(Clone, Copy)]
pub(super) struct Group<'a> {
    /// Each member's number as a worker.
    pub workers: &'a [usize],
    /// Its own place among them.
    pub own: usize,
}

impl<'a> Group<'a> {
    pub fn new(workers: &'a [usize], worker: usize) -> Self {
        let own = workers.binary_search(&worker).expect("only its own workers use a barrier");
        Self { workers, own }
    }
}

/// The pattern for a group of some size.
#[derive(Clone, Copy)]
pub(super) struct Doubling {
    members: usize,
    /// The members that exchange: the greatest power of two that there are.
    pub exchanging: usize,
}

impl Doubling {
    pub fn new(members: usize) -> Self {
        Self { members, exchanging: 1 << members.ilog2() }
    }

    /// The member that acts for this one, unless it exchanges itself.
    pub fn deputy_of(self, member: usize) -> Option<usize> {
        member.checked_sub(self.exchanging)
    }

    /// The member that this one acts for, if any.
    pub fn acts_for(self, member: usize) -> Option<usize> {
        Some(member + self.exchanging).filter(|&other| other < self.members)
    }

    /// For each step, the bit in which the numbers of partners differ.
    pub fn bits(self) -> impl Iterator<Item = usize> {
        (0..self.exchanging.ilog2()).map(|step| 1 << step)
    }
}
