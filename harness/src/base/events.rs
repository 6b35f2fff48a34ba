//! The events of a simulation that is not ours, as `simbench profile` sees them.

use std::ops::Range;

use simbench_kernel::Result;

/// What an event is taken to cost on average, where a recording gives no real times.
pub const USUAL_COST_S: f64 = 1e-6;

/// A run that can be gone through any number of times, and need not fit in memory.
pub trait Recording {
    fn description(&self) -> &Description;

    /// Gives all events to `visit`, in the order in which they ran.
    fn replay(&self, visit: &mut dyn FnMut(&Batch)) -> Result<()>;
}

/// What is known of a run besides its events. Times count in steps of the simulator's clock.
#[derive(Default)]
pub struct Description {
    pub step_s: f64,
    /// The name of each node.
    pub nodes: Vec<String>,
    /// The name of each handler, which is the function that an event calls.
    pub handlers: Vec<String>,
    /// The links that are known to be there, whether or not a message crossed them.
    pub links: Vec<KnownLink>,
    /// The times of the first and the last event.
    pub span: Range<u64>,
    /// Whether the costs are real times, and not only in proportion to each other.
    pub has_real_costs: bool,
    /// Only a program that ran under the probe has this.
    pub program: Option<ProgramFacts>,
}

#[derive(Clone, Copy)]
pub struct KnownLink {
    pub ends: [u32; 2],
    /// A link without any cannot be cut.
    pub lookahead: u64,
}

#[derive(Clone, Default, serde::Serialize)]
pub struct ProgramFacts {
    /// Of ns-3.
    pub version: String,
    pub build_profile: String,
    pub has_logging: bool,
    /// The time before `Simulator::Run`, and between its calls.
    pub setup_s: f64,
    /// The calls of `Simulator::Run`.
    pub runs: u64,
    /// The types of the channels that are not point-to-point.
    pub shared_channels: Vec<String>,
    /// How many times the simulated time began at 0.
    pub simulations: u64,
    /// Why the recording ends before the simulation would have.
    pub cut_short: Option<String>,
}

/// One node's event on another.
#[derive(Clone, Copy)]
pub struct Message {
    /// A small number that no other message has until this one is received.
    pub slot: usize,
    pub from: u32,
    /// A file may name the receiver only in the row of the receive.
    pub to: Option<u32>,
    pub sent_at: u64,
    /// The least time that its link lets any message take, if that is known.
    pub lookahead: Option<u64>,
}

#[derive(Clone, Copy)]
pub struct Event {
    pub time: u64,
    pub node: Option<u32>,
    pub handler: u32,
    pub cost_s: f64,
    pub received: Option<Message>,
}

/// Some events in a row.
#[derive(Default)]
pub struct Batch {
    events: Vec<Event>,
    sends: Vec<Message>,
    /// Where the sends of each event end.
    ends: Vec<usize>,
}

impl Batch {
    const EVENTS: usize = 16_384;

    /// Each event, with the messages that it sent.
    pub fn iter(&self) -> impl Iterator<Item = (&Event, &[Message])> {
        let mut start = 0;
        self.events.iter().zip(&self.ends).map(move |(event, &end)| {
            let sends = &self.sends[start..end];
            start = end;
            (event, sends)
        })
    }

    /// Adds a send to the event that will be pushed next.
    pub fn push_send(&mut self, message: Message) {
        self.sends.push(message);
    }

    /// A batch that is full goes to `visit`, and starts again.
    pub fn push(&mut self, event: Event, visit: &mut dyn FnMut(&Self)) {
        self.events.push(event);
        self.ends.push(self.sends.len());
        if self.events.len() == Self::EVENTS {
            visit(self);
            self.events.clear();
            self.sends.clear();
            self.ends.clear();
        }
    }
}

/// A link is known by its ends, the lower first.
pub fn link_between(one: u32, other: u32) -> [u32; 2] {
    [one.min(other), one.max(other)]
}
