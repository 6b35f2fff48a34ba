//! How many workers a round is worth.

use std::time::Duration;

/// The work that pays for calling in a thread that has a core of its own.
const NANOS_FOR_A_CORE: f64 = 25_000.0;
/// The same for one that has to take turns on a core, with a context switch at each phase.
const NANOS_FOR_A_TURN: f64 = 500_000.0;

/// Light rounds take about this much more processing when their packets cross between cores.
/// Without allowing for that, a round that was once shared would seem worth sharing for ever.
const SHARING_INFLATES: f64 = 1.5;

/// The cores that so much work pays for.
pub fn worth(nanos: f64) -> usize {
    (nanos / NANOS_FOR_A_CORE) as usize
}

/// Finds each round's number of threads from the rounds before. Workers that are left out count as waiting.
pub struct ActiveThreads {
    workers: usize,
    cores: usize,
    /// A moving average of an LP's turn.
    nanos_a_job: Option<f64>,
}

impl ActiveThreads {
    pub fn new(workers: usize) -> Self {
        Self { workers, cores: simbench_kernel::cores(), nanos_a_job: None }
    }

    pub fn size(&self, jobs: usize) -> usize {
        let nanos = self.nanos_a_job.map_or(f64::INFINITY, |each| each * jobs as f64);
        let with_cores = worth(nanos).min(self.cores);
        with_cores.max((nanos / NANOS_FOR_A_TURN) as usize).min(self.workers).min(jobs).max(1)
    }

    pub fn learn(&mut self, processing: Duration, jobs: usize, threads: usize) {
        let inflation = if threads > 1 { SHARING_INFLATES } else { 1.0 };
        let latest = processing.as_nanos() as f64 / jobs as f64 / inflation;
        self.nanos_a_job = Some(self.nanos_a_job.map_or(latest, |old| old + (latest - old) / 4.0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn light_rounds_stay_on_one_thread_and_only_heavy_ones_oversubscribe() {
        let mut active = ActiveThreads { workers: 8, cores: 2, nanos_a_job: None };
        assert_eq!([1, 100].map(|jobs| active.size(jobs)), [1, 8]);
        active.learn(Duration::from_micros(100), 100, 1);
        assert_eq!([5, 100, 10_000].map(|jobs| active.size(jobs)), [1, 2, 8]);
    }
}
