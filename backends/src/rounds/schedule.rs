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

/// The LPs in the order of their priority, with their next events.
///
/// The times are kept in blocks with a minimum each, so a round with little in it costs the
/// square root of the number of LPs.
pub struct Schedule {
    /// The LP at each rank, and the rank of each LP.
    lps: Vec<u32>,
    ranks: Vec<u32>,
    /// By rank.
    next_events: Vec<Time>,
    block_bits: u32,
    block_minima: Vec<Time>,
    /// The rounds between sortings, and the round of the next one.
    period: u64,
    next_sorting: u64,
}

impl Schedule {
    pub fn new(next_events: Vec<Time>, priority: Priority, period: Option<u64>) -> Self {
        let log2 = next_events.len().next_power_of_two().ilog2();
        let lps: Vec<u32> = (0..next_events.len() as u32).collect();
        let mut schedule = Self {
            ranks: lps.clone(),
            lps,
            next_events,
            block_bits: log2 / 2,
            block_minima: Vec::new(),
            period: period.unwrap_or(log2.into()),
            next_sorting: if priority == Priority::None { u64::MAX } else { 0 },
        };
        schedule.find_minima();
        schedule
    }

    /// The time of the next event of any LP.
    pub fn earliest(&self) -> Time {
        minimum(&self.block_minima)
    }

    /// Notes that an LP has an event at `time`.
    pub fn wake(&mut self, lp: u32, time: Time) {
        let rank = self.ranks[lp as usize] as usize;
        for known in [&mut self.next_events[rank], &mut self.block_minima[rank >> self.block_bits]]
        {
            *known = time.min(*known);
        }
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

    /// Whether a period has passed since the last sorting.
    pub fn sorting_is_due(&self, round: u64) -> bool {
        round >= self.next_sorting
    }

    /// Sorts the LPs by falling estimate.
    pub fn sort(&mut self, round: u64, estimates: &[u64]) {
        self.next_sorting = round.saturating_add(self.period);
        let entry = |(&lp, &time): (&u32, &Time)| (estimates[lp as usize], lp, time);
        let mut entries: Vec<_> = self.lps.iter().zip(&self.next_events).map(entry).collect();
        entries.sort_by_key(|entry| Reverse(entry.0));
        for (rank, (_, lp, time)) in entries.into_iter().enumerate() {
            (self.lps[rank], self.next_events[rank]) = (lp, time);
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

    fn due_after_sorting(schedule: &mut Schedule, round: u64, estimates: [u64; 5]) -> Vec<u32> {
        if schedule.sorting_is_due(round) {
            schedule.sort(round, &estimates);
        }
        let mut due = Vec::new();
        schedule.take_due(Time(10), &mut due);
        assert_eq!(schedule.earliest(), Time(10));
        due.iter().for_each(|&lp| schedule.wake(lp, Time(9)));
        due
    }

    #[test]
    fn the_longest_due_job_goes_first_and_the_order_holds_for_a_period() {
        let times = [1, 2, 10, 3, 4].map(Time).to_vec();
        let mut schedule = Schedule::new(times, Priority::LastTime, Some(3));
        assert_eq!(due_after_sorting(&mut schedule, 1, [1, 7, 9, 3, 8]), [4, 1, 3, 0]);
        assert_eq!(due_after_sorting(&mut schedule, 3, [9, 8, 7, 6, 5]), [4, 1, 3, 0]);
        assert_eq!(due_after_sorting(&mut schedule, 4, [9, 8, 7, 6, 5]), [0, 1, 3, 4]);
    }

    #[test]
    fn without_a_priority_lps_go_by_number() {
        let mut schedule = Schedule::new([1, 2, 10, 3, 4].map(Time).to_vec(), Priority::None, None);
        assert_eq!(due_after_sorting(&mut schedule, 1, [1, 7, 9, 3, 8]), [0, 1, 3, 4]);
    }
}
