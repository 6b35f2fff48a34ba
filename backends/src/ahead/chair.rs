//! The worker that decides at meetings, and says when the next is to be.

use std::time::Duration;

use simbench_kernel::workers::Core;

use super::estimate::{ITEM_NANOS, Layout};
use super::places::Places;
use super::planner::Planner;
use super::survey::{BEARABLE_LOSS, Survey};

const ITEM: Duration = Duration::from_nanos(ITEM_NANOS);
/// A loss of this share of the processing calls for a plan, whatever its cause.
const GREAT_LOSS: f64 = 0.5;
/// Only this share of a planned gain comes about, since the load moves on.
const GAIN_THAT_LASTS: f64 = 0.25;
/// The bounds of a term, as multiples of a meeting.
const SHORTEST_TERM: f64 = 6.0;
const LONGEST_TERM: f64 = 500.0;

#[derive(Clone, Copy)]
pub struct Decision {
    pub layout: Layout,
    pub has_moved: bool,
    pub term_length: Duration,
}

pub struct Chair<'a> {
    planner: Planner<'a>,
    workers: usize,
    term_length: Duration,
    /// When the term at hand began, and how long the meeting before it took.
    term_start: Duration,
    last_meeting: Duration,
    pub hand_overs: u64,
    /// The sum over the terms so far of their seconds, and of those times their active workers.
    seconds: f64,
    worker_seconds: f64,
}

impl<'a> Chair<'a> {
    pub fn new(planner: Planner<'a>, workers: usize, first_term: Duration) -> Self {
        Self {
            planner,
            workers,
            term_length: first_term,
            term_start: Duration::ZERO,
            last_meeting: Duration::ZERO,
            hand_overs: 0,
            seconds: 0.0,
            worker_seconds: 0.0,
        }
    }

    /// Returns how long the term has taken.
    pub fn end_term(&mut self, now: Duration) -> Duration {
        let took = now - self.term_start;
        self.seconds += took.as_secs_f64();
        self.worker_seconds += took.as_secs_f64() * self.planner.layout.workers as f64;
        took
    }

    pub fn begin_term(&mut self, meeting_start: Duration, now: Duration) {
        self.last_meeting = now - meeting_start;
        self.term_start = now;
    }

    /// The mean over the terms that have ended.
    pub fn active_workers(&self) -> f64 {
        if self.seconds > 0.0 {
            self.worker_seconds / self.seconds
        } else {
            self.planner.layout.workers as f64
        }
    }

    /// All workers have come to a meeting that began at `start`. `loads` are by node.
    pub fn decide(
        &mut self,
        core: &mut Core,
        start: Duration,
        survey: &Survey,
        loads: impl Iterator<Item = u64>,
        places: &Places,
    ) -> Decision {
        let took = self.end_term(start);
        let mut has_moved = false;
        let mut gain = 0.0;
        if self.is_worth_a_plan(survey, took) {
            let plan = self.planner.plan(survey, loads, places);
            core.worker.count_items(plan.items);
            has_moved = plan.has_moved;
            gain = plan.gain;
        }
        self.hand_overs += u64::from(has_moved);
        let cost = (core.now() - start).max(self.last_meeting);
        self.term_length = next_term(self.term_length, cost, gain);
        Decision { layout: self.planner.layout, has_moved, term_length: self.term_length }
    }

    /// A plan can cure an uneven load if that has made workers wait, and perhaps a great loss of any
    /// other kind.
    fn is_worth_a_plan(&self, survey: &Survey, took: Duration) -> bool {
        let even = survey.processing / self.workers as u32;
        let lost = survey.lost / self.workers as u32;
        let excess = survey.most_processing.saturating_sub(even);
        let curable = if lost > even.mul_f64(GREAT_LOSS) { lost } else { excess.min(lost) };
        let cost = ITEM * self.planner.least_items() as u32;
        curable > cost.max(took.mul_f64(BEARABLE_LOSS))
    }
}

/// The imbalance that builds up in a term grows with its length, while the meetings' share of the
/// time falls. The sum is least where the two are about equal.
fn next_term(last: Duration, meeting: Duration, gain: f64) -> Duration {
    let last = last.as_secs_f64();
    let meeting = meeting.as_secs_f64();
    let even = (last * meeting / (GAIN_THAT_LASTS * gain.max(0.0))).sqrt();
    let length = even.min(2.0 * last).clamp(SHORTEST_TERM * meeting, LONGEST_TERM * meeting);
    Duration::try_from_secs_f64(length).unwrap_or(Duration::ZERO)
}
