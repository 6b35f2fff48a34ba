//! Which LPs have events in a window, longest job first (Unison, section 4.3).

use std::cmp::Reverse;

use simbench_kernel::Time;

/// How the length of an LP's next turn is estimated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Priority {
    LastTime,
    WaitingPackets,
    None,
}

/// Some LPs in the order of their priority, with their next events. They are numbered from 0.
///
/// The times are kept in blocks with a minimum each, so a round with little in it costs the
/// square root of the number of LPs.
#[derive(Default)]
pub struct Schedule {
    /// The LP at each rank, and the rank of each LP.
    lps: Vec<u32>,
    ranks: Vec<u32>,
    /// By rank.
    next_events: Vec<Time>,
    estimates: Vec<u64>,
    block_bits: u32,
    block_minima: Vec<Time>,
}

impl Schedule {
    /// The LPs go by number until they are sorted.
    pub fn new(next_events: Vec<Time>) -> Self {
        let lps: Vec<u32> = (0..next_events.len() as u32).collect();
        let mut schedule = Self {
            block_bits: lps.len().next_power_of_two().ilog2() / 2,
            estimates: vec![0; lps.len()],
            ranks: lps.clone(),
            lps,
            next_events,
            block_minima: Vec::new(),
        };
        schedule.find_minima();
        schedule
    }

    /// The time of the next event of any LP.
    pub fn earliest(&self) -> Time {
        minimum(&self.block_minima)
    }

    /// Notes that an LP has an event at `time`.
    #[inline]
    pub fn wake(&mut self, lp: u32, time: Time) {
        let rank = self.ranks[lp as usize] as usize;
        let of_lp = &mut self.next_events[rank];
        *of_lp = time.min(*of_lp);
        let of_block = &mut self.block_minima[rank >> self.block_bits];
        *of_block = time.min(*of_block);
    }

    /// Lists the LPs that have an event before `end`, and forgets their times until they are woken.
    pub fn take_due(&mut self, end: Time, due: &mut Vec<u32>) {
        due.clear();
        let size = 1 << self.block_bits;
        let blocks = self.next_events.chunks_mut(size).zip(self.lps.chunks(size));
        for ((times, lps), earliest) in blocks.zip(&mut self.block_minima) {
            if *earliest >= end {
                continue;
            }
            for (time, &lp) in times.iter_mut().zip(lps).filter(|(time, _)| **time < end) {
                *time = Time::NEVER;
                due.push(lp);
            }
            *earliest = minimum(times);
        }
    }

    /// An LP's estimate at the last sorting.
    pub fn estimate(&self, lp: u32) -> u64 {
        self.estimates[self.ranks[lp as usize] as usize]
    }

    /// Sorts the LPs by falling estimate.
    pub fn sort(&mut self, estimates: &[u64]) {
        let mut entries: Vec<(u32, Time)> =
            self.lps.iter().copied().zip(self.next_events.iter().copied()).collect();
        entries.sort_by_key(|&(lp, _)| Reverse(estimates[lp as usize]));
        for (rank, (lp, time)) in entries.into_iter().enumerate() {
            self.lps[rank] = lp;
            self.next_events[rank] = time;
            self.estimates[rank] = estimates[lp as usize];
            self.ranks[lp as usize] = rank as u32;
        }
        self.find_minima();
    }

    fn find_minima(&mut self) {
        self.block_minima = self.next_events.chunks(1 << self.block_bits).map(minimum).collect();
    }
}

fn minimum(times: &[Time]) -> Time {
    times.iter().copied().min().unwrap_or(Time::NEVER)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn due(schedule: &mut Schedule) -> Vec<u32> {
        let mut due = Vec::new();
        schedule.take_due(Time(10), &mut due);
        assert_eq!(schedule.earliest(), Time(10));
        for &lp in &due {
            schedule.wake(lp, Time(9));
        }
        due
    }

    #[test]
    fn due_lps_go_by_number_and_once_sorted_longest_first() {
        let mut schedule = Schedule::new([1, 2, 10, 3, 4].map(Time).to_vec());
        assert_eq!(due(&mut schedule), [0, 1, 3, 4]);
        schedule.sort(&[1, 7, 9, 3, 8]);
        assert_eq!(due(&mut schedule), [4, 1, 3, 0]);
        assert_eq!(schedule.estimate(4), 8);
    }
}
