//! The costliest chain of events, which is the time of a run that has a core for each node and pays
//! nothing for synchronisation.

use std::ops::Range;

use super::survey::put;
use crate::base::events::{Event, Message};

/// The chain is traced back after so many events, so that memory does not grow with the run. Each
/// stretch ends at the event that is latest then, which the whole chain nearly always passes near.
const STRETCH: usize = 1 << 21;
const PERIODS: u64 = 50;

/// The end of an event, on the clock of such a run.
#[derive(Clone, Copy, Default)]
struct Finish {
    at_s: f64,
    /// Events are counted from 1.
    event: u64,
}

struct Clocks {
    /// The last is for the events that belong to no node.
    nodes: Vec<Finish>,
    messages: Vec<Finish>,
    latest: Finish,
    /// Nothing starts before this.
    floor_s: f64,
    events: u64,
}

impl Clocks {
    fn new(nodes: usize) -> Self {
        Self {
            nodes: vec![Finish::default(); nodes + 1],
            messages: Vec::new(),
            latest: Finish::default(),
            floor_s: 0.0,
            events: 0,
        }
    }

    fn place(&self, event: &Event) -> usize {
        event.node.map_or(self.nodes.len() - 1, |node| node as usize)
    }

    /// Runs an event, and returns the number of the one that it had to wait for.
    fn run(&mut self, event: &Event, sends: &[Message]) -> u64 {
        let place = self.place(event);
        let own = self.nodes[place];
        let sender = event.received.map(|message| self.messages[message.slot]);
        let cause = sender.filter(|sender| sender.at_s > own.at_s).unwrap_or(own);
        self.events += 1;
        let finish =
            Finish { at_s: cause.at_s.max(self.floor_s) + event.cost_s, event: self.events };
        self.nodes[place] = finish;
        for message in sends {
            put(&mut self.messages, message.slot, finish);
        }
        if finish.at_s >= self.latest.at_s {
            self.latest = finish;
        }
        cause.event
    }
}

pub struct Chain {
    clocks: Clocks,
    stretch: Vec<Step>,
    /// The cost of each node's events on the chain, and then of those of no node.
    costs_s: Vec<f64>,
}

struct Step {
    cause: u64,
    place: u32,
    cost_s: f32,
}

impl Chain {
    pub fn new(nodes: usize) -> Self {
        Self { clocks: Clocks::new(nodes), stretch: Vec::new(), costs_s: vec![0.0; nodes + 1] }
    }

    pub fn add(&mut self, event: &Event, sends: &[Message]) {
        let cause = self.clocks.run(event, sends);
        let place = self.clocks.place(event) as u32;
        self.stretch.push(Step { cause, place, cost_s: event.cost_s as f32 });
        if self.stretch.len() == STRETCH {
            self.trace_back();
        }
    }

    fn trace_back(&mut self) {
        let before = self.clocks.events - self.stretch.len() as u64;
        let mut event = self.clocks.latest.event;
        while event > before {
            let step = &self.stretch[(event - before - 1) as usize];
            self.costs_s[step.place as usize] += f64::from(step.cost_s);
            event = step.cause;
        }
        self.stretch.clear();
    }

    pub fn cost_s(&self) -> f64 {
        self.clocks.latest.at_s
    }

    /// Each node's share of the chain, and then that of the events of no node.
    pub fn shares(mut self) -> Vec<f64> {
        self.trace_back();
        let all_s = self.costs_s.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        self.costs_s.iter().map(|cost_s| cost_s / all_s).collect()
    }
}

/// The bound of each period of simulated time, as if that were a run of its own.
pub struct OverTime {
    clocks: Clocks,
    start: u64,
    period: u64,
    current: u64,
    cost_s: f64,
    bounds: Vec<PeriodBound>,
}

pub struct PeriodBound {
    pub middle: u64,
    pub bound: f64,
}

impl OverTime {
    pub fn new(nodes: usize, span: &Range<u64>) -> Self {
        Self {
            clocks: Clocks::new(nodes),
            start: span.start,
            period: (span.end - span.start) / PERIODS + 1,
            current: 0,
            cost_s: 0.0,
            bounds: Vec::new(),
        }
    }

    pub fn add(&mut self, event: &Event, sends: &[Message]) {
        let period = event.time.saturating_sub(self.start) / self.period;
        if period != self.current {
            self.end_period();
            self.current = period;
        }
        self.clocks.run(event, sends);
        self.cost_s += event.cost_s;
    }

    fn end_period(&mut self) {
        let chain_s = self.clocks.latest.at_s - self.clocks.floor_s;
        if chain_s > 0.0 {
            let middle = (self.start + self.current * self.period).saturating_add(self.period / 2);
            self.bounds.push(PeriodBound { middle, bound: self.cost_s / chain_s });
        }
        self.clocks.floor_s = self.clocks.latest.at_s;
        self.cost_s = 0.0;
    }

    pub fn bounds(mut self) -> Vec<PeriodBound> {
        self.end_period();
        self.bounds
    }
}
