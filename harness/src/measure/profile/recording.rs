//! What the probe recorded in one process.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use simbench_backends::profiling::Ns3Build;
use simbench_kernel::{Error, Result};
use slab::Slab;

use super::clipping::Histogram;
use super::handlers;
use super::records::{Function, Record, Records};
use crate::base::events::{
    Batch, Description, Event, KnownLink, Message, ProgramFacts, Recording, link_between,
};

/// A program without a list of nodes has only its contexts. One beyond this is taken as no node.
const MOST_NODES: u32 = 1 << 24;

pub struct ProbeRecording {
    path: PathBuf,
    /// A process that was left running may have added more since.
    records: u64,
    /// The greatest cost of each handler, in nanoseconds.
    limits: Vec<u64>,
    lookaheads: FxHashMap<[u32; 2], u64>,
    pub description: Description,
    pub events: u64,
    /// The simulator that the program had chosen when it ended.
    pub simulator_type: Option<String>,
    /// Whether the process ended within `Simulator::Run`, and not by `exit`.
    pub has_died: bool,
}

impl ProbeRecording {
    pub fn open(path: &Path) -> Result<Self> {
        let mut records = Records::open(path)?;
        let mut outline = Outline::default();
        while let Some(record) = records.next()? {
            outline.add(record)?;
        }
        let mut links: Vec<KnownLink> = outline
            .lookaheads
            .iter()
            .map(|(&ends, &lookahead)| KnownLink { ends, lookahead })
            .collect();
        links.sort_by_key(|link| link.ends);
        Ok(Self {
            path: path.into(),
            records: outline.records,
            limits: outline.costs.iter().map(Histogram::limit).collect(),
            lookaheads: outline.lookaheads,
            description: Description {
                step_s: outline.step_s,
                nodes: (0..outline.nodes).map(|node| node.to_string()).collect(),
                handlers: handlers::names(&outline.functions),
                links,
                span: 0..outline.now,
                has_real_costs: true,
                program: Some(outline.facts),
            },
            events: outline.events,
            has_died: outline.is_running && outline.simulator_type.is_none(),
            simulator_type: outline.simulator_type,
        })
    }
}

impl Recording for ProbeRecording {
    fn description(&self) -> &Description {
        &self.description
    }

    fn replay(&self, visit: &mut dyn FnMut(&Batch)) -> Result<()> {
        let mut records = Records::open(&self.path)?;
        let mut batch = Batch::default();
        // By the address of ns-3's event, which is its own until it has run.
        let mut in_flight: FxHashMap<u64, Message> = FxHashMap::default();
        let mut slots = Slab::new();
        let mut running: Option<Event> = None;
        let mut now = 0_u64;
        for _ in 0..self.records {
            match records.next()? {
                Some(Record::Event { since_last, node, handler, address }) => {
                    now = now.saturating_add(since_last);
                    let node = node.filter(|&node| node < MOST_NODES);
                    let received = in_flight.remove(&address).filter(|sent| sent.to == node);
                    if let Some(message) = received {
                        slots.remove(message.slot);
                    }
                    running = Some(Event { time: now, node, handler, cost_s: 0.0, received });
                }
                Some(Record::Send { to, delay, address }) if to < MOST_NODES => {
                    let Some(from) = running.and_then(|event| event.node) else { continue };
                    // What crosses no point-to-point link cannot cross between ranks either.
                    let lookahead = self.lookaheads.get(&link_between(from, to)).copied();
                    let lookahead = Some(lookahead.unwrap_or(0).min(delay));
                    let slot = slots.insert(());
                    let message = Message { slot, from, to: Some(to), sent_at: now, lookahead };
                    in_flight.insert(address, message);
                    batch.push_send(message);
                }
                Some(Record::Cost { nanoseconds }) => {
                    let Some(mut event) = running.take() else { continue };
                    let limit = self.limits[event.handler as usize];
                    event.cost_s = nanoseconds.min(limit) as f64 * 1e-9;
                    batch.push(event, visit);
                }
                Some(Record::Run { restarts_time: true, .. }) => {
                    in_flight.clear();
                    slots.clear();
                }
                _ => {}
            }
        }
        // The program may have ended in the middle of an event.
        if let Some(event) = running {
            batch.push(event, visit);
        }
        visit(&batch);
        Ok(())
    }
}

/// What a first pass through the records finds.
#[derive(Default)]
struct Outline {
    records: u64,
    events: u64,
    /// A simulation that starts again at 0 is put after the one before it.
    now: u64,
    step_s: f64,
    nodes: u32,
    functions: Vec<Function>,
    costs: Vec<Histogram>,
    running_handler: usize,
    channel: Channel,
    lookaheads: FxHashMap<[u32; 2], u64>,
    facts: ProgramFacts,
    is_running: bool,
    simulator_type: Option<String>,
}

/// The channel whose members are being listed.
#[derive(Default)]
struct Channel {
    lookahead: u64,
    first_member: Option<u32>,
}

impl Outline {
    fn add(&mut self, record: Record) -> Result<()> {
        self.records += 1;
        match record {
            Record::Event { handler, .. } if handler as usize >= self.costs.len() => {
                return Err(Error::failure("the program has overwritten the probe's recording"));
            }
            Record::Event { since_last, node, handler, .. } => {
                self.events += 1;
                self.now = self.now.saturating_add(since_last);
                self.running_handler = handler as usize;
                if let Some(node) = node {
                    self.meet(node);
                }
            }
            Record::Cost { nanoseconds } => {
                if let Some(costs) = self.costs.get_mut(self.running_handler) {
                    costs.add(nanoseconds);
                }
            }
            Record::Send { to, .. } => self.meet(to),
            Record::Handler(function) => {
                self.functions.push(function);
                self.costs.push(Histogram::default());
            }
            Record::Library(core) => self.add_build(&core),
            Record::Run { nanoseconds_before, step_femtoseconds, nodes, restarts_time } => {
                self.facts.setup_s += nanoseconds_before as f64 * 1e-9;
                self.is_running = true;
                self.facts.runs += 1;
                self.facts.simulations += u64::from(restarts_time);
                self.step_s = step_femtoseconds as f64 * 1e-15;
                self.nodes = self.nodes.max(nodes);
            }
            Record::Channel { is_point_to_point, delay, type_name } => {
                let lookahead = if is_point_to_point { delay } else { 0 };
                self.channel = Channel { lookahead, first_member: None };
                if !is_point_to_point && !self.facts.shared_channels.contains(&type_name) {
                    self.facts.shared_channels.push(type_name);
                }
            }
            Record::Member(node) => self.add_member(node),
            Record::Stopped => self.facts.cut_short = Some("--stop ended the simulation".into()),
            Record::Returned => self.is_running = false,
            Record::Exit { simulator_type } => self.simulator_type = Some(simulator_type),
        }
        Ok(())
    }

    fn meet(&mut self, node: u32) {
        if node < MOST_NODES {
            self.nodes = self.nodes.max(node + 1);
        }
    }

    fn add_build(&mut self, core: &Path) {
        let Some(build) = Ns3Build::of(core) else { return };
        self.facts.version = build.version;
        self.facts.build_profile = build.profile.into();
        self.facts.has_logging = build.has_logging == Some(true);
    }

    /// The members of a shared channel are each tied to its first by a link without lookahead.
    fn add_member(&mut self, node: u32) {
        self.meet(node);
        let first = *self.channel.first_member.get_or_insert(node);
        if first != node {
            let lookahead = self.lookaheads.entry(link_between(first, node)).or_insert(u64::MAX);
            *lookahead = self.channel.lookahead.min(*lookahead);
        }
    }
}
