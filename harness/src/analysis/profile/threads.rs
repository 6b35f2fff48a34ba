//! Unison: in each round, threads share out many small LPs, longest first. Packets cross in memory.

use super::divisions::Division;
use super::overheads::Overheads;
use super::player::{Player, Window};
use crate::base::events::{Event, Message};

/// The threads meet after the events of a round, and again after its mail.
const BARRIERS: f64 = 2.0;
/// In each of those two phases a thread claims every LP, whether or not that has anything to do.
const LP_S: f64 = 2.0 * 50e-9;

pub struct Threads<'a> {
    window: Window<'a>,
    threads: f64,
    round_s: f64,
    elapsed_s: f64,
}

impl<'a> Threads<'a> {
    pub fn new(lps: &'a Division, threads: usize, overheads: Overheads) -> Self {
        let threads = threads.min(lps.parts);
        let claims_s = LP_S * (lps.parts / threads) as f64;
        let round_s = BARRIERS * overheads.agreement_s(threads) + claims_s;
        Self { window: Window::new(lps), threads: threads as f64, round_s, elapsed_s: 0.0 }
    }

    fn run_round(&mut self) {
        let costs = || self.window.loads().map(|(_, load)| load.cost_s);
        if let Some(longest_s) = costs().reduce(f64::max) {
            let even_share_s = costs().sum::<f64>() / self.threads;
            self.elapsed_s += longest_s.max(even_share_s) + self.round_s;
        }
    }
}

impl Player for Threads<'_> {
    fn add(&mut self, event: &Event, sends: &[Message]) {
        if self.window.ends_before(event) {
            self.run_round();
            self.window.open(event.time);
        }
        self.window.add(event, sends);
    }

    fn finish(&mut self) -> f64 {
        self.run_round();
        self.elapsed_s
    }
}
