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
    jobs: Vec<u64>,
}

impl Slowdown {
    pub fn add_round(&mut self, took: Duration, jobs: impl Iterator<Item = u64>, workers: usize) {
        self.jobs.clear();
        self.jobs.extend(jobs);
        let actual = took.as_nanos() as u64;
        self.actual_nanos += actual;
        // With foresight, one could at least have done what was done.
        self.ideal_nanos += makespan(&mut self.jobs, workers).min(actual);
    }

    /// Not a number if there was no round.
    pub fn alpha(&self) -> f64 {
        self.actual_nanos as f64 / self.ideal_nanos as f64
    }
}

/// The length of a longest-job-first schedule. Only the four longest jobs for each worker are
/// placed; the rest, which are short, are taken to spread evenly.
fn makespan(jobs: &mut [u64], workers: usize) -> u64 {
    let even = jobs.iter().sum::<u64>() / workers as u64;
    if workers == 1 || jobs.len() <= workers {
        return jobs.iter().copied().fold(even, u64::max);
    }
    let placed = jobs.len().min(4 * workers);
    jobs.select_nth_unstable_by_key(placed - 1, |&job| Reverse(job));
    jobs[..placed].sort_unstable_by_key(|&job| Reverse(job));
    let mut loads = BinaryHeap::from(vec![Reverse(0); workers]);
    for job in &jobs[..placed] {
        if let Some(mut least) = loads.peek_mut() {
            least.0 += job;
        }
    }
    loads.into_iter().map(|load| load.0).fold(even, u64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ideal_is_longest_job_first() {
        assert_eq!(makespan(&mut [2, 3, 2, 3, 2], 2), 7);
        assert_eq!(makespan(&mut [1, 9], 4), 9);
        assert_eq!(makespan(&mut [1; 100], 2), 50);
    }

    #[test]
    fn alpha_is_the_ratio_of_the_sums() {
        let mut slowdown = Slowdown::default();
        slowdown.add_round(Duration::from_nanos(20), [10, 10].into_iter(), 2);
        slowdown.add_round(Duration::from_nanos(30), [30].into_iter(), 2);
        assert_eq!(slowdown.alpha(), 50.0 / 40.0);
    }
}
