//! How many threads the rounds are worth.
//!
//! Changing that number gives every thread a new range of LPs, which has its cost. So it changes
//! only once the rounds since the last change have lost as much time as that, by the estimates here.

/// What a round's barriers and messages take, for each doubling of its threads.
const NANOS_FOR_A_DOUBLING: f64 = 2000.0;
/// What a round takes more for each thread that has to take turns on a core.
const NANOS_FOR_A_TURN: f64 = 20_000.0;
/// A thread beyond the machine's cores joins a round only for so much work.
const NANOS_FOR_A_CROWDED_THREAD: f64 = 500_000.0;
/// Light rounds take about this much more processing when their packets cross between cores.
/// Without allowing for that, a round that was once shared would seem worth sharing for ever.
const SHARING_INFLATES: f64 = 1.3;
/// What a change takes: for waking threads, and for each LP.
const NANOS_FOR_A_CHANGE: f64 = 50_000.0;
const NANOS_TO_MOVE_AN_LP: f64 = 100.0;

/// What a round has done.
#[derive(Clone, Copy)]
pub struct RoundWork {
    /// The processing, summed over threads, and that of the longest job.
    pub nanos: f64,
    pub longest_job_nanos: f64,
}

#[derive(Clone, Copy)]
pub struct ActiveThreads {
    pub count: usize,
    most: usize,
    cores: usize,
    nanos_for_a_change: f64,
    /// A moving average of a round's processing, as on one thread.
    usual_nanos: f64,
    /// What the rounds have lost by not having had the best number of threads.
    lost_nanos: f64,
}

impl ActiveThreads {
    /// All the `most` threads are active at first.
    pub fn new(most: usize, cores: usize, lps: usize) -> Self {
        Self {
            count: most,
            most,
            cores,
            nanos_for_a_change: NANOS_FOR_A_CHANGE + NANOS_TO_MOVE_AN_LP * lps as f64,
            usual_nanos: 0.0,
            lost_nanos: 0.0,
        }
    }

    /// Learns from a round. Returns the number of threads to change to, if it is time for that.
    pub fn learn(&mut self, round: RoundWork) -> Option<usize> {
        if self.most == 1 {
            return None;
        }
        let inflation = if self.count > 1 { SHARING_INFLATES } else { 1.0 };
        let nanos = round.nanos / inflation;
        self.usual_nanos += (nanos - self.usual_nanos) / 8.0;
        let best = self.best_for(self.usual_nanos.max(nanos / 2.0));
        let length = |threads| self.length(threads, nanos, round.longest_job_nanos / inflation);
        self.lost_nanos = (self.lost_nanos + length(self.count) - length(best)).max(0.0);
        (best != self.count && self.lost_nanos > self.nanos_for_a_change).then_some(best)
    }

    pub fn change_to(&mut self, count: usize) {
        self.count = count;
        self.lost_nanos = 0.0;
    }

    /// All of the threads, or a power of two.
    fn best_for(&self, nanos: f64) -> usize {
        let crowded = (nanos / NANOS_FOR_A_CROWDED_THREAD) as usize;
        if crowded >= self.most {
            return self.most;
        }
        let most = self.most.min(self.cores);
        let mut best = 1;
        while best < most {
            let more = most.min(2 * best);
            if self.length(more, nanos, 0.0) >= self.length(best, nanos, 0.0) {
                break;
            }
            best = more;
        }
        best
    }

    /// About how long a round of so much work takes on so many threads.
    fn length(&self, threads: usize, nanos: f64, longest_job_nanos: f64) -> f64 {
        if threads == 1 {
            return nanos;
        }
        let processing = (nanos / threads.min(self.cores) as f64).max(longest_job_nanos);
        let doublings = f64::from(threads.next_power_of_two().ilog2());
        let crowded_threads = threads.saturating_sub(self.cores) as f64;
        SHARING_INFLATES * processing
            + NANOS_FOR_A_DOUBLING * doublings
            + NANOS_FOR_A_TURN * crowded_threads
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The threads that many rounds of so much work end with.
    fn settles_on(most: usize, cores: usize, nanos: f64) -> usize {
        let mut active = ActiveThreads::new(most, cores, 100);
        for _ in 0..1000 {
            let inflation = if active.count > 1 { SHARING_INFLATES } else { 1.0 };
            let round = RoundWork { nanos: nanos * inflation, longest_job_nanos: 0.0 };
            if let Some(count) = active.learn(round) {
                active.change_to(count);
            }
        }
        active.count
    }

    #[test]
    fn light_rounds_stay_on_one_thread_and_only_heavy_ones_oversubscribe() {
        assert_eq!([1e3, 1e5, 1e7].map(|nanos| settles_on(8, 2, nanos)), [1, 2, 8]);
        assert_eq!([1e3, 3e4, 1e6].map(|nanos| settles_on(48, 64, nanos)), [1, 16, 48]);
    }
}
