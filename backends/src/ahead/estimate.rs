//! About how long some load takes under one layout or another, in nanoseconds.

use simbench_kernel::Time;

use super::survey::Survey;

/// A message, with what its receiver does about it.
const MESSAGE_NANOS: f64 = 150.0;
/// What else a worker loses each time that it has to stop for its neighbours.
const STEP_NANOS: f64 = 500.0;
/// A node or link that the planner looks at.
pub const ITEM_NANOS: u64 = 25;
/// The busiest worker of a window has this share of a piece more than the even load.
const UNEVENNESS: f64 = 0.25;
/// The share of the processing that a barrier must save in messages.
const SAVING_FOR_A_BARRIER: f64 = 0.3;

/// How the network is spread over the workers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    /// No link with less is cut.
    pub lookahead: Time,
    /// Those that may have nodes, which are the first.
    pub workers: usize,
    /// Whether they agree on each window at a barrier, in place of a promise to each neighbour.
    pub is_in_step: bool,
}

/// What the workers have done, as sums over the terms in which each earlier one counts half.
#[derive(Default)]
pub struct Load {
    nanos: f64,
    turns: f64,
    span: f64,
    /// The most neighbours of a worker in the last term, and the workers then.
    neighbours: f64,
    workers: f64,
}

impl Load {
    pub fn add_term(&mut self, survey: &Survey, workers: usize) {
        self.nanos = self.nanos / 2.0 + survey.processing.as_nanos() as f64;
        self.turns = self.turns / 2.0 + survey.turns as f64;
        self.span = self.span / 2.0 + survey.span.0 as f64;
        self.neighbours = survey.neighbours;
        self.workers = workers as f64;
    }

    /// The layout with these links and workers. A barrier takes away the slack that promises leave
    /// between workers, so it must save much.
    pub fn layout(&self, lookahead: Time, workers: usize) -> Layout {
        let with_promises = Layout { lookahead, workers, is_in_step: false };
        let in_step = Layout { is_in_step: true, ..with_promises };
        let saved = self.overhead(with_promises) - self.overhead(in_step);
        let is_worth_it = saved > SAVING_FOR_A_BARRIER * self.nanos / workers as f64;
        if is_worth_it { in_step } else { with_promises }
    }

    /// The time if the busiest worker has so much to do.
    pub fn predicted_nanos(&self, layout: Layout, heaviest_worker: u64) -> f64 {
        heaviest_worker as f64 + self.overhead(layout)
    }

    /// The time if the pieces are shared out well. The coarser they are, the less even is each window.
    pub fn best_nanos(&self, layout: Layout, heaviest_piece: u64) -> f64 {
        if layout.workers == 1 {
            return self.nanos;
        }
        let even = self.nanos / layout.workers as f64;
        let heaviest = heaviest_piece as f64;
        even.max(heaviest) + UNEVENNESS * even.min(heaviest) + self.overhead(layout)
    }

    /// What the workers take to tell each other of every step. Without an event there is no step.
    fn overhead(&self, layout: Layout) -> f64 {
        if layout.workers == 1 {
            return 0.0;
        }
        let steps = (self.span / layout.lookahead.0 as f64).min(self.turns);
        let workers = layout.workers as f64;
        // A barrier's messages go one after another, and the mail comes on top of them.
        let messages = if layout.is_in_step {
            2.0 * workers.log2().ceil()
        } else {
            self.neighbours_among(workers)
        };
        steps * (STEP_NANOS + MESSAGE_NANOS * messages)
    }

    /// Fewer workers have larger parts, each with more cut links. More have no more neighbours each,
    /// unless all are neighbours now.
    fn neighbours_among(&self, workers: f64) -> f64 {
        let all_are_neighbours = self.neighbours > self.workers - 1.5;
        let expected = if workers <= self.workers {
            self.neighbours * self.workers / workers
        } else if all_are_neighbours {
            workers
        } else {
            self.neighbours
        };
        expected.clamp(1.0, workers - 1.0)
    }
}
