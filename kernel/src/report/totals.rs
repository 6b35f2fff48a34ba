//! The answer of a simulation.

use serde::{Deserialize, Serialize};

use crate::{Statistics, TraceEvent};

/// The answer of a simulation, or of some of its nodes. It is the same on every backend.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Totals {
    pub(crate) sends: u64,
    pub(crate) receives: u64,
    pub(crate) drops: u64,
    pub(crate) delivered: u64,
    pub(crate) unroutable: u64,
    pub(crate) l_cp: u64,
    pub(crate) digest: u64,
    pub(crate) trace: Vec<TraceEvent>,
    pub(crate) statistics: Statistics,
}

impl Totals {
    pub(crate) fn counts(&mut self) -> [&mut u64; 5] {
        [
            &mut self.sends,
            &mut self.receives,
            &mut self.drops,
            &mut self.delivered,
            &mut self.unroutable,
        ]
    }

    /// Adds the totals of other nodes. The order in which totals are merged does not matter.
    pub fn merge(&mut self, mut other: Self) {
        self.sends += other.sends;
        self.receives += other.receives;
        self.drops += other.drops;
        self.delivered += other.delivered;
        self.unroutable += other.unroutable;
        self.l_cp = self.l_cp.max(other.l_cp);
        self.digest = self.digest.wrapping_add(other.digest);
        self.trace.append(&mut other.trace);
        self.statistics.merge(other.statistics);
    }
}

impl FromIterator<Self> for Totals {
    fn from_iter<I: IntoIterator<Item = Self>>(parts: I) -> Self {
        let mut all = Self::default();
        for part in parts {
            all.merge(part);
        }
        all
    }
}
