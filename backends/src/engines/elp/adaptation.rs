//! How many workers share the queue, and the account of how they did.
//!
//! A run is a series of phases. Without `adaptive` there is one, with every worker. With it,
//! each phase is sized from the one before, and the workers that are left out sleep.

use std::time::Duration;

use crate::base::Busy;

/// About how long the queue is locked for each event. It cannot feed more workers than an event
/// is longer than this.
const LOCKED_FOR: f64 = 0.6e-6;
/// The seconds that a phase should take.
const PHASE_S: f64 = 0.01;
/// Sharing that gains less than this is given up for a while.
const WORTHWHILE: f64 = 1.1;

/// One worker's part in a phase. Its messaging is its time at the queue.
#[derive(Clone, Copy, Default)]
pub struct WorkerCounts {
    pub searches: u64,
    pub found: u64,
    pub busy: Busy,
}

pub struct Phase {
    pub wall: Duration,
    pub per_worker: Vec<WorkerCounts>,
}

pub struct Adaptation {
    /// The most workers that `adaptive` will use; `None` without it.
    limit: Option<usize>,
    next: (usize, u64),
    /// The phases to run alone before sharing is tried again, and how many that was last time.
    pause: u32,
    last_pause: u32,
    /// By worker.
    totals: Vec<WorkerCounts>,
    wall: f64,
    worker_seconds: f64,
    predicted_wall: f64,
}

impl Adaptation {
    pub fn new(workers: usize, adaptive: bool) -> Self {
        Self {
            limit: adaptive.then(|| workers.min(simbench_kernel::cores())),
            next: if adaptive { (1, 64) } else { (workers, u64::MAX) },
            pause: 0,
            last_pause: 0,
            totals: vec![WorkerCounts::default(); workers],
            wall: 0.0,
            worker_seconds: 0.0,
            predicted_wall: 0.0,
        }
    }

    /// The workers for the next phase, and the most events in it.
    pub fn next_phase(&self) -> (usize, u64) {
        self.next
    }

    pub fn record(&mut self, Phase { wall, per_worker }: Phase) {
        for (total, counts) in self.totals.iter_mut().zip(&per_worker) {
            total.searches += counts.searches;
            total.found += counts.found;
            total.busy.add(counts.busy);
        }
        let (wall, workers, busy) = (wall.as_secs_f64(), per_worker.len() as f64, sum(&per_worker));
        let processing = busy.processing.as_secs_f64();
        self.wall += wall;
        self.worker_seconds += wall * workers;
        // The divisor of equation 3, with a worker's mean time at the queue as the overhead.
        self.predicted_wall +=
            processing / (workers * psa(&per_worker)) + busy.messaging.as_secs_f64() / workers;

        let Some(limit) = self.limit else { return };
        if per_worker.len() > 1 {
            let paid = processing > WORTHWHILE * wall;
            self.last_pause = if paid { 0 } else { (2 * self.last_pause).clamp(2, 64) };
            self.pause = self.last_pause;
        } else {
            self.pause = self.pause.saturating_sub(1);
        }
        let events = per_worker.iter().map(|counts| counts.found).sum::<u64>() as f64;
        let worth = (processing / events / LOCKED_FOR) as usize;
        let workers = if self.pause > 0 { 1 } else { worth.clamp(1, limit) };
        self.next = (workers, (events * (PHASE_S / wall).min(8.0)) as u64 + 16 * workers as u64);
    }

    pub fn busy(&self) -> Busy {
        sum(&self.totals)
    }

    /// Like the two below, not a number if there was no event.
    pub fn psa(&self) -> f64 {
        psa(&self.totals)
    }

    pub fn predicted_speedup(&self) -> f64 {
        self.busy().processing.as_secs_f64() / self.predicted_wall
    }

    pub fn active_workers(&self) -> f64 {
        self.worker_seconds / self.wall
    }
}

fn sum(per_worker: &[WorkerCounts]) -> Busy {
    let mut sum = Busy::default();
    per_worker.iter().for_each(|counts| sum.add(counts.busy));
    sum
}

/// The mean over the workers that searched at all, as in the paper.
fn psa(per_worker: &[WorkerCounts]) -> f64 {
    let searched = per_worker.iter().filter(|counts| counts.searches > 0);
    let shares = searched.clone().map(|counts| counts.found as f64 / counts.searches as f64);
    shares.sum::<f64>() / searched.count() as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each worker found 1000 events in so many searches. Times are in microseconds.
    fn phase(workers: usize, searches: u64, [processing, messaging, wall]: [u64; 3]) -> Phase {
        let [processing, messaging, wall] =
            [processing, messaging, wall].map(Duration::from_micros);
        let counts =
            WorkerCounts { searches, found: 1000, busy: Busy { events: 0, processing, messaging } };
        Phase { wall, per_worker: vec![counts; workers] }
    }

    #[test]
    fn the_prediction_is_the_papers_equation() {
        let mut adaptation = Adaptation::new(4, false);
        adaptation.record(phase(4, 1250, [8000, 2800, 99_999]));
        assert_eq!(adaptation.psa(), 0.8);
        // 32000 / (32000 / (4 * 0.8) + 2800)
        assert!((adaptation.predicted_speedup() - 2.5).abs() < 1e-9);
    }

    #[test]
    fn workers_are_parked_for_light_events_and_where_sharing_did_not_pay() {
        let mut adaptation = Adaptation { limit: Some(4), ..Adaptation::new(4, true) };
        let mut workers_after = |phase| {
            adaptation.record(phase);
            adaptation.next_phase().0
        };
        let (light, heavy) = ([50, 0, 50], [9000, 0, 9000]);
        assert_eq!(workers_after(phase(1, 1000, light)), 1);
        assert_eq!(workers_after(phase(1, 1000, heavy)), 4);
        assert_eq!(workers_after(phase(4, 1000, heavy)), 4);
        assert_eq!(workers_after(phase(4, 4000, [9000, 0, 36_000])), 1);
        assert_eq!(workers_after(phase(1, 1000, heavy)), 1);
        assert_eq!(workers_after(phase(1, 1000, heavy)), 4);
    }
}
