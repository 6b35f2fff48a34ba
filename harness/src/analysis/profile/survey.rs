//! The first pass: the counts of Barnes et al., and where the costs and the messages are.

use rustc_hash::FxHashMap;

use super::ties::Ties;
use crate::base::events::{Description, Event, Message, link_between};

pub struct Survey {
    /// Sends and receives.
    pub n_events: u64,
    /// Events of any kind.
    pub all_events: u64,
    pub least_delay: Option<u64>,
    pub ties: Ties,
    pub cost_s: f64,
    pub node_costs_s: Vec<f64>,
    /// Of the events that belong to no node.
    pub nodeless_cost_s: f64,
    pub handlers: Vec<Tally>,
    pub links: FxHashMap<[u32; 2], Traffic>,
    /// The length of the critical path up to each node.
    paths: Vec<u64>,
    /// The same for each message, by its slot.
    carried: Vec<u64>,
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub events: u64,
    pub cost_s: f64,
}

#[derive(Clone, Copy)]
pub struct Traffic {
    pub messages: u64,
    pub lookahead: u64,
}

impl Survey {
    pub fn new(description: &Description) -> Self {
        let nodes = description.nodes.len();
        let links = description.links.iter();
        Self {
            n_events: 0,
            all_events: 0,
            least_delay: None,
            ties: Ties::new(nodes),
            cost_s: 0.0,
            node_costs_s: vec![0.0; nodes],
            nodeless_cost_s: 0.0,
            handlers: vec![Tally::default(); description.handlers.len()],
            links: links
                .map(|link| (link.ends, Traffic { messages: 0, lookahead: link.lookahead }))
                .collect(),
            paths: vec![0; nodes],
            carried: Vec::new(),
        }
    }

    pub fn l_cp(&self) -> u64 {
        self.paths.iter().copied().max().unwrap_or(0)
    }

    pub fn add(&mut self, event: &Event, sends: &[Message]) {
        self.all_events += 1;
        self.cost_s += event.cost_s;
        let handler = &mut self.handlers[event.handler as usize];
        handler.events += 1;
        handler.cost_s += event.cost_s;
        let Some(node) = event.node else {
            self.nodeless_cost_s += event.cost_s;
            return;
        };
        self.node_costs_s[node as usize] += event.cost_s;
        if let Some(message) = &event.received {
            self.receive(message, node, event.time);
        }
        for message in sends {
            self.send(message);
        }
    }

    fn send(&mut self, message: &Message) {
        self.n_events += 1;
        let path = &mut self.paths[message.from as usize];
        *path += 1;
        put(&mut self.carried, message.slot, *path);
        if let Some(to) = message.to {
            let lookahead = message.lookahead.unwrap_or(u64::MAX);
            self.add_traffic(message.from, to, Traffic { messages: 1, lookahead });
        }
    }

    fn receive(&mut self, message: &Message, node: u32, time: u64) {
        self.n_events += 1;
        let path = &mut self.paths[node as usize];
        *path = self.carried[message.slot].max(*path) + 1;
        let delay = time - message.sent_at;
        self.least_delay = Some(self.least_delay.map_or(delay, |least| least.min(delay)));
        self.ties.receive(node, time, message.from);

        // The send has told all there is of its link, unless it left something open.
        if message.to.is_none() || message.lookahead.is_none() {
            let messages = u64::from(message.to.is_none());
            let lookahead = message.lookahead.unwrap_or(delay);
            self.add_traffic(message.from, node, Traffic { messages, lookahead });
        }
    }

    fn add_traffic(&mut self, from: u32, to: u32, more: Traffic) {
        if from != to {
            let known = self.links.entry(link_between(from, to));
            let traffic = known.or_insert(Traffic { messages: 0, ..more });
            traffic.messages += more.messages;
            traffic.lookahead = traffic.lookahead.min(more.lookahead);
        }
    }
}

/// Sets what a message carries, in a list by slots that grows as needed.
pub fn put<T: Clone + Default>(by_slot: &mut Vec<T>, slot: usize, value: T) {
    if by_slot.len() <= slot {
        by_slot.resize(slot + 1, T::default());
    }
    by_slot[slot] = value;
}
