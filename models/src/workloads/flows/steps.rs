//! The steps of a collective operation, for each member of a group.

#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    AllReduce,
    AllGather,
    ReduceScatter,
    AllToAll,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Algorithm {
    Ring,
    /// Up a binomial tree to member 0, and down again.
    Tree,
    /// Straight to every other member.
    AtOnce,
    /// The same, but each flow waits until the one before it has been sent.
    InTurn,
}

/// A group of members, each with a buffer.
#[derive(Clone, Copy)]
pub struct Steps {
    pub operation: Operation,
    pub algorithm: Algorithm,
    pub members: u32,
    pub size: u64,
}

/// What a member does in a step: it starts some flows, and then waits until so many have ended.
#[derive(Debug, Default, PartialEq)]
pub struct Step {
    /// The flows go to the members that are so far on, round the group.
    pub distances: std::ops::Range<u32>,
    pub bytes: u64,
    /// The step in which their destinations wait for them.
    pub awaited_in: u32,
    /// The ends that it waits for: of flows that arrive or, with `waits_for_own`, of its own.
    pub waits: u32,
    pub waits_for_own: bool,
}

impl Steps {
    fn levels(self) -> u32 {
        self.members.next_power_of_two().ilog2()
    }

    pub fn count(self) -> u32 {
        match self.algorithm {
            Algorithm::Ring if self.operation == Operation::AllReduce => 2 * (self.members - 1),
            Algorithm::Ring => self.members - 1,
            Algorithm::Tree => 2 * self.levels(),
            Algorithm::AtOnce => 1,
            Algorithm::InTurn => self.members,
        }
    }

    pub fn of(self, member: u32, step: u32) -> Step {
        let bytes = self.size.div_ceil(self.members.into());
        let others = self.members - 1;
        let sends = |distances, awaited_in, waits| Step {
            distances,
            bytes,
            awaited_in,
            waits,
            waits_for_own: false,
        };
        match self.algorithm {
            Algorithm::Ring => sends(1..2, step, 1),
            Algorithm::AtOnce => sends(1..self.members, 0, others),
            Algorithm::InTurn if step == others => sends(0..0, 0, others),
            Algorithm::InTurn => {
                Step { waits_for_own: true, ..sends(step + 1..step + 2, others, 1) }
            }
            Algorithm::Tree => self.of_tree(member, step, bytes),
        }
    }

    fn of_tree(self, member: u32, step: u32, chunk: u64) -> Step {
        let is_up = step < self.levels();
        let span = 1 << if is_up { step } else { self.count() - 1 - step };
        let child = member | span;
        if !member.is_multiple_of(span) || child >= self.members {
            return Step::default();
        }
        // On the way up the child sends, and on the way down its parent.
        let is_sender = is_up == (member == child);
        if !is_sender {
            return Step { waits: 1, ..Step::default() };
        }
        let bytes = match (self.operation, is_up) {
            (Operation::AllGather, true) | (Operation::ReduceScatter, false) => {
                chunk * u64::from(span.min(self.members - child))
            }
            _ => self.size,
        };
        let distance = if is_up { self.members - span } else { span };
        // A parent serves its children one after another.
        Step {
            distances: distance..distance + 1,
            bytes,
            awaited_in: step,
            waits: (!is_up).into(),
            waits_for_own: !is_up,
        }
    }

    /// The bytes that the whole group sends.
    pub fn volume(self) -> f64 {
        let of_member = |member| {
            (0..self.count())
                .map(|step| self.of(member, step))
                .map(|step| step.distances.len() as f64 * step.bytes as f64)
                .sum::<f64>()
        };
        match self.algorithm {
            Algorithm::Tree => (0..self.members).map(of_member).sum(),
            _ => f64::from(self.members) * of_member(0),
        }
    }
}
