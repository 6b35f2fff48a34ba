//! A count of what a worker has done, from which a virtual core's clock follows.

use std::ops::{AddAssign, Sub};

/// All that a worker has done, whether or not it was undone later.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    /// Sends and receives.
    pub events: u64,
    pub drops: u64,
    pub timers: u64,
    /// Units of the parameter `work`.
    pub work: u64,
    /// Nodes, links, parcels and neighbours that it looked at, moved or saved outside an event.
    pub items: u64,
}

impl AddAssign for Effort {
    fn add_assign(&mut self, other: Self) {
        self.events += other.events;
        self.drops += other.drops;
        self.timers += other.timers;
        self.work += other.work;
        self.items += other.items;
    }
}

impl Sub for Effort {
    type Output = Self;

    fn sub(self, earlier: Self) -> Self {
        Self {
            events: self.events - earlier.events,
            drops: self.drops - earlier.drops,
            timers: self.timers - earlier.timers,
            work: self.work - earlier.work,
            items: self.items - earlier.items,
        }
    }
}
