//! The sums that a workload adds to.

use serde::{Deserialize, Serialize};

pub(super) const SUMS: usize = 16;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sums {
    values: [u128; SUMS],
    /// A bit for each that may not be 0. An optimistic engine moves them out after every event.
    touched: u16,
}

impl Sums {
    #[inline(always)]
    pub fn add(&mut self, sum: usize, value: u128) {
        self.values[sum] += value;
        self.touched |= 1 << sum;
    }

    pub fn get(&self, sum: usize) -> u128 {
        self.values[sum]
    }

    #[inline(always)]
    pub fn are_untouched(&self) -> bool {
        self.touched == 0
    }

    /// Adds them to `others`, and leaves zeros.
    #[inline(always)]
    pub fn move_to(&mut self, others: &mut Self) {
        while self.touched != 0 {
            let sum = self.touched.trailing_zeros() as usize;
            others.add(sum, std::mem::take(&mut self.values[sum]));
            self.touched &= self.touched - 1;
        }
    }
}

impl PartialEq for Sums {
    fn eq(&self, other: &Self) -> bool {
        self.values == other.values
    }
}

impl Eq for Sums {}
