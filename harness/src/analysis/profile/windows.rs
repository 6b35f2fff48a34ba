//! ns-3's default on MPI: all ranks agree on the earliest event, and run one lookahead from there.

use super::divisions::Division;
use super::overheads::Overheads;
use super::player::{Player, Window};
use crate::base::events::{Event, Message};

pub struct Windows<'a> {
    window: Window<'a>,
    overheads: Overheads,
    agreement_s: f64,
    elapsed_s: f64,
}

impl<'a> Windows<'a> {
    pub fn new(ranks: &'a Division, overheads: Overheads) -> Self {
        let agreement_s = overheads.agreement_s(ranks.parts);
        Self { window: Window::new(ranks), overheads, agreement_s, elapsed_s: 0.0 }
    }

    fn wait_for_the_slowest(&mut self) {
        let loads = self.window.loads();
        let times = loads.map(|(_, load)| load.cost_s + self.overheads.of_packets_s(load.packets));
        if let Some(slowest_s) = times.reduce(f64::max) {
            self.elapsed_s += slowest_s + self.agreement_s;
        }
    }
}

impl Player for Windows<'_> {
    fn add(&mut self, event: &Event, sends: &[Message]) {
        if self.window.ends_before(event) {
            self.wait_for_the_slowest();
            self.window.open(event.time);
        }
        self.window.add(event, sends);
    }

    fn finish(&mut self) -> f64 {
        self.wait_for_the_slowest();
        self.elapsed_s
    }
}
