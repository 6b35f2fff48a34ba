//! The slowdown factor α (Unison, section 6.3).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

/// The time of the processing phases, and what it would have been had the scheduler known each
/// LP's time in advance.
#[derive(Default)]
pub struct Slowdown {
    actual_nanos: u64,
    ideal_nanos: u64,
    workers: usize,
}

/// Only so many of the longest jobs are placed for each worker. The rest, which are short, are
/// taken to spread evenly.
const PLACED: usize = 4;

impl Slowdown {
    pub fn new(workers: usize) -> Self {
        Self { workers, ..Self::default() }
    }

    /// `jobs` are in nanoseconds. Their `total` and the `longest` often make it needless to read
    /// them.
    pub fn add_round(
        &mut self,
        took: Duration,
        total: Duration,
        longest: u64,
        jobs: impl Iterator<Item = u64>,
    ) {
        let (actual, even) =
            (took.as_nanos() as u64, total.as_nanos() as u64 / self.workers as u64);
        let ideal = match self.workers == 1 || PLACED as u64 * longest <= even {
            true => even,
            false => makespan(jobs.collect(), self.workers).max(even),
        };
        self.actual_nanos += actual;
        self.ideal_nanos += ideal;
    }

    /// Not a number if there was no round.
    pub fn alpha(&self) -> f64 {
        self.actual_nanos as f64 / self.ideal_nanos as f64
    }
}

/// The length of a longest-job-first schedule of the jobs that are placed.
fn makespan(mut jobs: Vec<u64>, workers: usize) -> u64 {
    if jobs.len() <= workers {
        return jobs.into_iter().max().unwrap_or(0);
    }
    let placed = jobs.len().min(PLACED * workers);
    jobs.select_nth_unstable_by_key(placed - 1, |&job| Reverse(job));
    jobs[..placed].sort_unstable_by_key(|&job| Reverse(job));
    let mut loads = BinaryHeap::from(vec![Reverse(0); workers]);
    for job in &jobs[..placed] {
        if let Some(mut least) = loads.peek_mut() {
            least.0 += job;
        }
    }
    loads.into_iter().map(|load| load.0).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ideal_is_longest_job_first() {
        assert_eq!(makespan(vec![2, 3, 2, 3, 2], 2), 7);
        assert_eq!(makespan(vec![1, 9], 4), 9);
    }

    #[test]
    fn alpha_is_below_1_where_the_workers_did_better_than_longest_job_first() {
        let mut slowdown = Slowdown::new(2);
        slowdown.add_round(
            Duration::from_nanos(6),
            Duration::from_nanos(12),
            3,
            [2, 3, 2, 3, 2].into_iter(),
        );
        assert_eq!(slowdown.alpha(), 6.0 / 7.0);
    }

    #[test]
    fn alpha_is_the_ratio_of_the_sums() {
        let mut slowdown = Slowdown::new(2);
        for (took, jobs) in [(20, &[10, 10][..]), (30, &[30]), (60, &[1; 100])] {
            let [took, total] = [took, jobs.iter().sum()].map(Duration::from_nanos);
            slowdown.add_round(took, total, jobs[0], jobs.iter().copied());
        }
        assert_eq!(slowdown.alpha(), 110.0 / 90.0);
    }
}
