//! What the players of each kind of synchronisation share: the load of each part in one window.

use super::divisions::Division;
use crate::base::events::{Event, Message};

#[derive(Clone, Copy, Default)]
pub struct Load {
    pub cost_s: f64,
    pub events: u64,
    /// Those that it sends to other parts or gets from them.
    pub packets: u64,
}

pub struct Window<'a> {
    division: &'a Division,
    loads: Vec<Load>,
    /// The parts that have a load.
    active: Vec<u32>,
    end: u64,
}

impl<'a> Window<'a> {
    pub fn new(division: &'a Division) -> Self {
        Self { division, loads: vec![Load::default(); division.parts], active: Vec::new(), end: 0 }
    }

    pub fn ends_before(&self, event: &Event) -> bool {
        event.time >= self.end
    }

    /// Empties the window, and lets it last one lookahead from `start`.
    pub fn open(&mut self, start: u64) {
        for part in self.active.drain(..) {
            self.loads[part as usize] = Load::default();
        }
        self.end = start.saturating_add(self.division.lookahead);
    }

    pub fn loads(&self) -> impl Iterator<Item = (usize, Load)> {
        self.active.iter().map(|&part| (part as usize, self.loads[part as usize]))
    }

    /// An event of no node is left out, since it is serial in any case.
    pub fn add(&mut self, event: &Event, sends: &[Message]) {
        let Some(node) = event.node else { return };
        let load = self.load_of(node);
        load.cost_s += event.cost_s;
        load.events += 1;
        for message in sends {
            if let Some(to) = message.to {
                self.add_packet([node, to]);
            }
        }
        // Where the send did not say where it goes, the packet is paid for now.
        if let Some(message) = event.received.filter(|message| message.to.is_none()) {
            self.add_packet([message.from, node]);
        }
    }

    fn add_packet(&mut self, ends: [u32; 2]) {
        if self.division.cuts(ends) {
            for node in ends {
                self.load_of(node).packets += 1;
            }
        }
    }

    /// The caller adds an event or a packet to it.
    fn load_of(&mut self, node: u32) -> &mut Load {
        let part = self.division.part_of_node[node as usize];
        let load = &mut self.loads[part as usize];
        if load.events == 0 && load.packets == 0 {
            self.active.push(part);
        }
        load
    }
}

/// Plays a kind of synchronisation on the events of a recording.
pub trait Player: Send {
    fn add(&mut self, event: &Event, sends: &[Message]);

    /// The time that the events of all nodes would have taken.
    fn finish(&mut self) -> f64;
}
