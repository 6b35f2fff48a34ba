//! How many workers share the queue, and the account of how they did.
//!
//! A run is a series of phases. Without `adaptive` there is one, with every worker. With it,
//! each phase is sized from the one before, and the workers that are left out sleep.

use std::time::Duration;

use simbench_kernel::workers::Busy;

/// About how long the queue is locked for each event. It cannot feed more workers than an event
/// is longer than this.
const LOCKED_FOR: f64 = 0.6e-6;
/// The seconds that a phase should take.
const PHASE_S: f64 = 0.01;
/// Sharing that gains less than this is given up for a while.
const WORTHWHILE: f64 = 1.1;
/// The most phases on one worker before sharing is tried again.
const LONGEST_PAUSE: u32 = 64;

/// What is to be done in a phase.
#[derive(Clone, Copy)]
pub struct Phase {
    pub workers: usize,
    pub most_events: u64,
}

/// What some workers did in a phase. Their messaging is their time at the queue.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    /// The searches that found a safe event.
    found: u64,
    /// The workers that searched at all, and the sum of their shares of searches that found one.
    searchers: u64,
    shares_found: f64,
    busy: Busy,
}

impl Counts {
    pub fn of_one_worker(searches: u64, found: u64, busy: Busy) -> Self {
        let shares_found = if searches > 0 { found as f64 / searches as f64 } else { 0.0 };
        Self { found, searchers: u64::from(searches > 0), shares_found, busy }
    }

    pub fn join(mut self, other: Self) -> Self {
        self.found += other.found;
        self.searchers += other.searchers;
        self.shares_found += other.shares_found;
        self.busy += other.busy;
        self
    }

    /// The mean over the workers that searched, as in the paper.
    fn psa(&self) -> f64 {
        self.shares_found / self.searchers as f64
    }
}

pub struct Adaptation {
    /// The most workers that `adaptive` will use; `None` without it.
    limit: Option<usize>,
    pub next: Phase,
    /// The phases to run alone before sharing is tried again, and how many that was last time.
    pause: u32,
    last_pause: u32,
    /// Sums over the phases.
    wall: f64,
    worker_seconds: f64,
    processing: f64,
    predicted_wall: f64,
    found: f64,
    searches: f64,
}

impl Adaptation {
    pub fn new(workers: usize, cores: usize, adaptive: bool) -> Self {
        let first_of_many = Phase { workers: 1, most_events: 64 };
        let only = Phase { workers, most_events: u64::MAX };
        Self {
            limit: adaptive.then(|| workers.min(cores)),
            next: if adaptive { first_of_many } else { only },
            pause: 0,
            last_pause: 0,
            wall: 0.0,
            worker_seconds: 0.0,
            processing: 0.0,
            predicted_wall: 0.0,
            found: 0.0,
            searches: 0.0,
        }
    }

    /// The phase that was next has taken so long.
    pub fn record(&mut self, wall: Duration, counts: Counts) {
        let wall = wall.as_secs_f64();
        let workers = self.next.workers as f64;
        let processing = counts.busy.processing.as_secs_f64();
        self.wall += wall;
        self.worker_seconds += wall * workers;
        self.processing += processing;
        self.found += counts.found as f64;
        self.searches += counts.found as f64 / counts.psa();
        // The divisor of equation 3, with a worker's mean time at the queue as the overhead.
        let overhead = if workers > 1.0 { counts.busy.messaging.as_secs_f64() } else { 0.0 };
        self.predicted_wall += processing / (workers * counts.psa()) + overhead / workers;
        if let Some(limit) = self.limit {
            self.plan_next(limit, wall, counts);
        }
    }

    fn plan_next(&mut self, limit: usize, wall: f64, counts: Counts) {
        let processing = counts.busy.processing.as_secs_f64();
        if self.next.workers > 1 {
            let has_paid = processing > WORTHWHILE * wall;
            let longer = (2 * self.last_pause).clamp(2, LONGEST_PAUSE);
            self.last_pause = if has_paid { 0 } else { longer };
            self.pause = self.last_pause;
        } else {
            self.pause = self.pause.saturating_sub(1);
        }
        let events = counts.found as f64;
        let worth = (processing / events / LOCKED_FOR) as usize;
        let workers = if self.pause > 0 { 1 } else { worth.clamp(1, limit) };
        let growth = (PHASE_S / wall).min(8.0);
        self.next = Phase { workers, most_events: (events * growth) as u64 + 16 * workers as u64 };
    }

    /// Like the two below, not a number if there was no event.
    pub fn psa(&self) -> f64 {
        self.found / self.searches
    }

    pub fn predicted_speedup(&self) -> f64 {
        self.processing / self.predicted_wall
    }

    pub fn active_workers(&self) -> f64 {
        self.worker_seconds / self.wall
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each worker found 1000 events in so many searches. Times are in microseconds.
    fn record(adaptation: &mut Adaptation, searches: u64, [processing, messaging, wall]: [u64; 3]) {
        let mut busy = Busy::default();
        busy.processing = Duration::from_micros(processing);
        busy.messaging = Duration::from_micros(messaging);
        let each = vec![Counts::of_one_worker(searches, 1000, busy); adaptation.next.workers];
        let counts = each.into_iter().reduce(Counts::join).unwrap();
        adaptation.record(Duration::from_micros(wall), counts);
    }

    #[test]
    fn the_prediction_is_the_papers_equation() {
        let mut adaptation = Adaptation::new(4, 4, false);
        record(&mut adaptation, 1250, [8000, 2800, 99_999]);
        assert_eq!(adaptation.psa(), 0.8);
        // 32000 / (32000 / (4 * 0.8) + 2800)
        assert!((adaptation.predicted_speedup() - 2.5).abs() < 1e-9);
    }

    #[test]
    fn workers_are_parked_for_light_events_and_where_sharing_did_not_pay() {
        let mut adaptation = Adaptation::new(4, 4, true);
        let mut workers_after = |searches, times| {
            record(&mut adaptation, searches, times);
            adaptation.next.workers
        };
        let light = [50, 0, 50];
        let heavy = [9000, 0, 9000];
        assert_eq!(workers_after(1000, light), 1);
        assert_eq!(workers_after(1000, heavy), 4);
        assert_eq!(workers_after(1000, heavy), 4);
        assert_eq!(workers_after(4000, [9000, 0, 36_000]), 1);
        assert_eq!(workers_after(1000, heavy), 1);
        assert_eq!(workers_after(1000, heavy), 4);
    }
}
