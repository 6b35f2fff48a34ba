//! Time and bandwidth.

use std::num::NonZeroU64;

use serde::{Deserialize, Serialize};

pub(crate) const PS_PER_BYTE_AT_1_BPS: u64 = 8_000_000_000_000;

/// An instant or a span of simulated time, in picoseconds.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Time(pub u64);

impl Time {
    /// The start of a simulation.
    pub const ZERO: Self = Self(0);
    /// The clock's limit, about 213 days. Nothing runs at this time.
    pub const NEVER: Self = Self(u64::MAX);

    /// The sum, or [`NEVER`](Self::NEVER) if it lies beyond the clock's limit.
    #[inline]
    pub fn or_never_after(self, span: Self) -> Self {
        Self(self.0.saturating_add(span.0))
    }
}

/// The rate of a link, in bits a second. Never zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bandwidth(NonZeroU64);

impl Bandwidth {
    /// A rate of `bps` bits a second, unless that is zero.
    pub fn new(bps: u64) -> Option<Self> {
        NonZeroU64::new(bps).map(Self)
    }

    /// Bits a second.
    pub fn bps(self) -> u64 {
        self.0.get()
    }

    /// How long `bytes` take to transmit, rounded up; `None` if that does not fit the clock.
    #[inline]
    pub fn transmission(self, bytes: u32) -> Option<Time> {
        match u64::from(bytes).checked_mul(PS_PER_BYTE_AT_1_BPS) {
            Some(ps) => Some(Time(ps.div_ceil(self.0.get()))),
            None => self.long_transmission(bytes),
        }
    }

    #[cold]
    fn long_transmission(self, bytes: u32) -> Option<Time> {
        let ps = u128::from(bytes) * u128::from(PS_PER_BYTE_AT_1_BPS);
        ps.div_ceil(self.bps().into()).try_into().ok().map(Time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transmission_rounds_up_and_never_wraps() {
        let time = |bps, bytes| Bandwidth::new(bps).unwrap().transmission(bytes);
        assert_eq!(time(400_000_000, 625), Some(Time(12_500_000)));
        assert_eq!(time(3_000_000_000, 64), Some(Time(170_667)));
        assert_eq!(time(u64::MAX, 1), Some(Time(1)));
        assert_eq!(time(8_000_000_000, 4_000_000_000), Some(Time(4_000_000_000_000)));
        assert_eq!(time(1, 2_305_843), Some(Time(18_446_744_000_000_000_000)));
        assert_eq!(time(1, 2_305_844), None);
    }
}
