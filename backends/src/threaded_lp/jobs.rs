//! The LPs that are due in a round, and how lanes claim them without a lock.
//!
//! The paper has one queue for all threads. That moves most LPs to another core's cache in every
//! round, which costs more than their events when windows are short. So each lane has a queue for
//! a range of LPs, longest first, and helps with the others' when its own is empty.

use std::sync::atomic::{AtomicUsize, Ordering};

/// A claim and a reading of the clock can cost more than a small LP's events. So LPs are claimed
/// in at most this many hands.
const HANDS: usize = 24;

#[derive(Default)]
#[repr(align(128))]
struct Queue {
    lps: Vec<u32>,
    claimed: AtomicUsize,
}

#[derive(Default)]
pub struct Jobs {
    queues: Vec<Queue>,
    /// The first LP that is at home in each lane of this round.
    starts: Vec<u32>,
    /// The best `starts` for one number of lanes. For any other, the ranges are equal.
    homes: Vec<u32>,
}

impl Jobs {
    pub fn new(homes: Vec<u32>) -> Self {
        Self { homes, ..Self::default() }
    }

    /// Shares `due`, which is in order of priority, among `lanes`. There are `lps` in all.
    pub fn deal(&mut self, due: &[u32], lps: usize, lanes: usize) {
        self.starts.clear();
        match self.homes.len() == lanes {
            true => self.starts.extend(&self.homes),
            false => self.starts.extend((0..lanes).map(|lane| (lane * lps / lanes) as u32)),
        }
        self.queues.resize_with(lanes.max(self.queues.len()), Queue::default);
        for queue in &mut self.queues[..lanes] {
            queue.lps.clear();
            *queue.claimed.get_mut() = 0;
        }
        for &lp in due {
            let home = self.home_of(lp);
            self.queues[home].lps.push(lp);
        }
    }

    /// The lanes that take part in this round.
    pub fn lanes(&self) -> usize {
        self.starts.len()
    }

    /// The first LP that is at home in `lane`.
    pub fn start(&self, lane: usize) -> usize {
        self.starts[lane] as usize
    }

    #[inline]
    pub fn home_of(&self, lp: u32) -> usize {
        self.starts[1..].partition_point(|&start| start <= lp)
    }

    /// Claims hands of LPs one by one, starting with the queue of `lane`.
    pub fn claim_from(&self, lane: usize) -> impl Iterator<Item = impl Iterator<Item = u32>> {
        let most = if self.lanes() == 1 { 1 } else { HANDS };
        let (before, from_own) = self.queues[..self.lanes()].split_at(lane);
        from_own.iter().chain(before).flat_map(move |Queue { lps, claimed }| {
            let hands = lps.len().min(most);
            std::iter::repeat_with(|| claimed.fetch_add(1, Ordering::Relaxed))
                .take_while(move |&hand| hand < hands)
                .map(move |hand| {
                    lps[start_of(hand, hands, lps.len())..start_of(hand + 1, hands, lps.len())]
                        .iter()
                        .copied()
                })
        })
    }
}

/// Hands are small at both ends of a queue: at the front so that the longest LPs can go to
/// different lanes, and at the back so that the lanes finish together.
fn start_of(hand: usize, hands: usize, lps: usize) -> usize {
    hand + (lps - hands) * hand * hand * (3 * hands - 2 * hand) / hands.pow(3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lane_takes_its_own_longest_first_and_then_the_others() {
        let mut jobs = Jobs::default();
        jobs.deal(&[0, 5, 2, 3, 1], 6, 2);
        assert_eq!(jobs.claim_from(1).flatten().collect::<Vec<_>>(), [5, 3, 0, 2, 1]);
    }

    #[test]
    fn racing_lanes_claim_each_lp_once() {
        let mut jobs = Jobs::default();
        for round in 1..300 {
            let (due, lanes) = ((0..round).collect::<Vec<u32>>(), 1 + round as usize % 5);
            jobs.deal(&due, due.len(), lanes);
            let (jobs, start) = (&jobs, &std::sync::Barrier::new(lanes));
            let mut claimed: Vec<u32> = std::thread::scope(|scope| {
                let race = |lane| {
                    scope.spawn(move || {
                        start.wait();
                        jobs.claim_from(lane).flatten().collect::<Vec<_>>()
                    })
                };
                let threads: Vec<_> = (0..lanes).map(race).collect();
                threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
            });
            claimed.sort_unstable();
            assert_eq!(claimed, due);
        }
    }
}
