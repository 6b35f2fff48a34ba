//! The LPs that are due in a round, and how threads claim them without a lock.
//!
//! The paper has one queue for all threads. That moves most LPs to another core's cache in every
//! round, which costs more than their events when windows are short. So each thread has a queue for
//! a range of LPs, longest first, and helps with the others' when its own is empty.

use std::sync::atomic::{AtomicUsize, Ordering};

/// A claim and a reading of the clock can cost more than a small LP's events. So LPs are claimed
/// in at most this many batches.
const BATCHES: usize = 24;

#[derive(Default)]
#[repr(align(128))]
struct Queue {
    lps: Vec<u32>,
    claimed: AtomicUsize,
}

#[derive(Default)]
pub struct Jobs {
    queues: Vec<Queue>,
    /// The first LP that is owned by each thread of this round.
    starts: Vec<u32>,
    /// The best `starts` for one number of threads. For any other, the ranges are equal.
    owners: Vec<u32>,
}

impl Jobs {
    pub fn new(owners: Vec<u32>) -> Self {
        Self { owners, ..Self::default() }
    }

    /// Shares `due`, which is in order of priority, among `threads`. There are `lps` in all.
    pub fn distribute(&mut self, due: &[u32], lps: usize, threads: usize) {
        self.starts.clear();
        match self.owners.len() == threads {
            true => self.starts.extend(&self.owners),
            false => self.starts.extend((0..threads).map(|thread| (thread * lps / threads) as u32)),
        }
        self.queues.resize_with(threads.max(self.queues.len()), Queue::default);
        for queue in &mut self.queues[..threads] {
            queue.lps.clear();
            *queue.claimed.get_mut() = 0;
        }
        for &lp in due {
            let owner = self.owner_of(lp);
            self.queues[owner].lps.push(lp);
        }
    }

    /// The threads that take part in this round.
    pub fn threads(&self) -> usize {
        self.starts.len()
    }

    /// The first LP that is owned by `thread`.
    pub fn start(&self, thread: usize) -> usize {
        self.starts[thread] as usize
    }

    #[inline]
    pub fn owner_of(&self, lp: u32) -> usize {
        self.starts[1..].partition_point(|&start| start <= lp)
    }

    /// Claims batches of LPs one by one, starting with the queue of `thread`.
    pub fn claim_from(&self, thread: usize) -> impl Iterator<Item = impl Iterator<Item = u32>> {
        let most = if self.threads() == 1 { 1 } else { BATCHES };
        let (before, from_own) = self.queues[..self.threads()].split_at(thread);
        from_own.iter().chain(before).flat_map(move |Queue { lps, claimed }| {
            let batches = lps.len().min(most);
            std::iter::repeat_with(|| claimed.fetch_add(1, Ordering::Relaxed))
                .take_while(move |&batch| batch < batches)
                .map(move |batch| {
                    lps[start_of(batch, batches, lps.len())
                        ..start_of(batch + 1, batches, lps.len())]
                        .iter()
                        .copied()
                })
        })
    }
}

/// Batches are small at both ends of a queue: at the front so that the longest LPs can go to
/// different threads, and at the back so that the threads finish together.
fn start_of(batch: usize, batches: usize, lps: usize) -> usize {
    batch + (lps - batches) * batch * batch * (3 * batches - 2 * batch) / batches.pow(3)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_takes_its_own_longest_first_and_then_the_others() {
        let mut jobs = Jobs::default();
        jobs.distribute(&[0, 5, 2, 3, 1], 6, 2);
        assert_eq!(jobs.claim_from(1).flatten().collect::<Vec<_>>(), [5, 3, 0, 2, 1]);
    }

    #[test]
    fn racing_threads_claim_each_lp_once() {
        let mut jobs = Jobs::default();
        for round in 1..300 {
            let (due, threads) = ((0..round).collect::<Vec<u32>>(), 1 + round as usize % 5);
            jobs.distribute(&due, due.len(), threads);
            let (jobs, start) = (&jobs, &std::sync::Barrier::new(threads));
            let mut claimed: Vec<u32> = std::thread::scope(|scope| {
                let race = |thread| {
                    scope.spawn(move || {
                        start.wait();
                        jobs.claim_from(thread).flatten().collect::<Vec<_>>()
                    })
                };
                let threads: Vec<_> = (0..threads).map(race).collect();
                threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
            });
            claimed.sort_unstable();
            assert_eq!(claimed, due);
        }
    }
}
