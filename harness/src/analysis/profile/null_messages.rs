//! Null messages: a rank may run a lookahead of time once its neighbours have run the one before.
//! It tells each of them so in every lookahead, whether or not it has anything to do.

use super::divisions::Division;
use super::overheads::Overheads;
use super::player::{Player, Window};
use crate::base::events::{Event, Message};

pub struct NullMessages<'a> {
    window: Window<'a>,
    lookahead: u64,
    neighbours: Vec<Vec<u32>>,
    overheads: Overheads,
    /// The number of the open window, counted in lookaheads.
    current: u64,
    ranks: Vec<Progress>,
    /// What the ranks come to in the open window. They must not see that of each other.
    next: Vec<(usize, Progress)>,
}

#[derive(Clone, Copy, Default)]
struct Progress {
    /// The windows before this are done.
    window: u64,
    clock_s: f64,
}

impl<'a> NullMessages<'a> {
    pub fn new(ranks: &'a Division, neighbours: Vec<Vec<u32>>, overheads: Overheads) -> Self {
        Self {
            window: Window::new(ranks),
            lookahead: ranks.lookahead,
            neighbours,
            overheads,
            current: 0,
            ranks: vec![Progress::default(); ranks.parts],
            next: Vec::new(),
        }
    }

    /// When a rank that has nothing to do but exchange null messages reaches the open window.
    fn ready_at_s(&self, rank: usize) -> f64 {
        let Progress { window, clock_s } = self.ranks[rank];
        clock_s + self.current.saturating_sub(window) as f64 * self.null_messages_s(rank)
    }

    fn null_messages_s(&self, rank: usize) -> f64 {
        self.neighbours[rank].len() as f64 * self.overheads.latency_s
    }

    fn run_window(&mut self) {
        for (rank, load) in self.window.loads() {
            let others = self.neighbours[rank].iter().map(|&other| self.ready_at_s(other as usize));
            let start_s = others.fold(self.ready_at_s(rank), f64::max);
            let mut time_s = load.cost_s + self.null_messages_s(rank);
            time_s += load.packets as f64 * self.overheads.end_of_packet_s();
            if !self.neighbours[rank].is_empty() {
                time_s += load.events as f64 * self.overheads.poll_s();
            }
            let window = self.current.saturating_add(1);
            self.next.push((rank, Progress { window, clock_s: start_s + time_s }));
        }
        for (rank, progress) in self.next.drain(..) {
            self.ranks[rank] = progress;
        }
    }
}

impl Player for NullMessages<'_> {
    fn add(&mut self, event: &Event, sends: &[Message]) {
        if self.window.ends_before(event) {
            self.run_window();
            self.current = event.time / self.lookahead;
            self.window.open(self.current * self.lookahead);
        }
        self.window.add(event, sends);
    }

    fn finish(&mut self) -> f64 {
        self.run_window();
        (0..self.ranks.len()).map(|rank| self.ready_at_s(rank)).fold(0.0, f64::max)
    }
}
