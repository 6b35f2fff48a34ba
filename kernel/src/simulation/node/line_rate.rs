//! A link's bandwidth, in a form that spares most packets a division.
//!
//! At the usual rates a byte takes a whole number of picoseconds, so a multiplication gives a
//! packet's time. On older Xeons the division takes up to a fifth of an event.

use crate::base::PS_PER_BYTE_AT_1_BPS;
use crate::{Bandwidth, Time};

/// The longest time of a byte that is kept as such: that of about 4 Mbps.
const MOST_PS_A_BYTE: u64 = 1 << 21;

/// The picoseconds of a byte, up to [`MOST_PS_A_BYTE`], or else the bits a second with every bit
/// inverted. An interface has no room for both.
///
/// The very highest rates, near 2^64, would look like times. They are kept as the rate just below
/// them, at which every packet takes just as long.
#[derive(Clone, Copy)]
pub(super) struct LineRate(u64);

impl LineRate {
    pub fn new(bandwidth: Bandwidth) -> Self {
        let bps = bandwidth.bps();
        let ps_a_byte = PS_PER_BYTE_AT_1_BPS / bps;
        if PS_PER_BYTE_AT_1_BPS.is_multiple_of(bps) && ps_a_byte <= MOST_PS_A_BYTE {
            return Self(ps_a_byte);
        }
        Self((!bps).max(MOST_PS_A_BYTE + 1))
    }

    #[inline(always)]
    pub fn bandwidth(self) -> Bandwidth {
        let bps = if self.0 <= MOST_PS_A_BYTE { PS_PER_BYTE_AT_1_BPS / self.0 } else { !self.0 };
        Bandwidth::new(bps).expect("it was made from a bandwidth")
    }

    /// As [`Bandwidth::transmission`].
    #[inline(always)]
    pub fn transmission(self, bytes: u32) -> Option<Time> {
        if self.0 <= MOST_PS_A_BYTE {
            return Some(Time(u64::from(bytes) * self.0));
        }
        self.bandwidth().transmission(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(bps: u64, bytes: u32) {
        let exact = (u128::from(bytes) * 8 * 10_u128.pow(12)).div_ceil(bps.into());
        let rate = LineRate::new(Bandwidth::new(bps).unwrap());
        assert_eq!(rate.transmission(bytes), exact.try_into().ok().map(Time), "{bytes} at {bps}");
    }

    #[test]
    fn whole_and_broken_rates_give_the_time_of_the_rules() {
        for bps in
            [1, 3_200_000, 4_000_000, 400_000_000, 3_000_000_000, 8 * 10_u64.pow(12), 1 << 63]
        {
            assert_eq!(LineRate::new(Bandwidth::new(bps).unwrap()).bandwidth().bps(), bps);
            for bytes in [1, 1500, 2_305_844, u32::MAX] {
                check(bps, bytes);
            }
        }
    }

    /// Two rates can differ only for the sizes around those that take a whole number of picoseconds.
    #[test]
    fn the_highest_rate_gives_every_packet_the_time_of_the_one_that_stands_for_it() {
        for picoseconds in 1..2000 {
            let bytes = picoseconds * u128::from(u64::MAX) / u128::from(PS_PER_BYTE_AT_1_BPS);
            for bytes in [bytes, bytes + 1] {
                check(u64::MAX, bytes.try_into().unwrap_or(u32::MAX));
            }
        }
    }
}
