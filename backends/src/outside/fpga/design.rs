//! The numbers of a design: each router's tables, and how wide every signal must be.

use std::collections::HashMap;

use simbench_kernel::{Error, Graph, LinkId, NodeId, Result, Scenario, Script, Time};

/// A table's rows, in one router.
const MOST_ROWS: usize = 1 << 16;

#[derive(Clone, Copy, Default)]
pub enum Action {
    #[default]
    Deliver,
    NoRoute,
    Forward {
        port: usize,
        label: usize,
        transmission: Time,
        delay: Time,
    },
}

/// One router's tables.
#[derive(Clone, Default)]
pub struct Element {
    /// By label, with the packets' size.
    pub routes: Vec<(Action, u32)>,
    /// Start, interval, count and label.
    pub trains: Vec<(Time, Time, u64, usize)>,
    /// The most packets that any one link brings or takes in the whole run.
    pub busiest: u64,
}

pub struct Design {
    pub elements: Vec<Element>,
    pub tick: Time,
    /// The longest time of which the tick and all other times are multiples.
    pub step: Time,
    /// In ticks: events run before it.
    pub duration: u64,
    pub buffer: Option<u64>,
    pub tick_bits: u32,
    pub step_bits: u32,
    pub label_bits: u32,
    pub count_bits: u32,
    pub byte_bits: u32,
}

/// The bits that hold every number up to `most`.
pub fn bits(most: u64) -> u32 {
    most.max(1).ilog2() + 1
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Design {
    pub fn new(scenario: &Scenario, graph: &Graph, script: &Script, tick: Time) -> Result<Self> {
        let mut elements = vec![Element::default(); graph.node_count()];
        // For each link direction, its packets, and the time that it would take to send them all.
        let mut loads: HashMap<(NodeId, LinkId), (u64, u64)> = HashMap::new();
        let mut labels = HashMap::new();
        let mut events = 0_u64;
        for train in &script.trains {
            let route = &script.routes[train.route as usize];
            let bytes = train.bytes;
            let is_new = !labels.contains_key(&(train.route, bytes));
            let mut add = |node: NodeId, action| {
                let routes = &mut elements[node.index()].routes;
                routes.extend(is_new.then_some((action, bytes)));
                routes.len().saturating_sub(1)
            };
            // From the destination back, so that each row knows the next one's label.
            let mut node = route.ends[usize::from(!route.links.is_empty())];
            let mut label =
                add(node, if route.links.is_empty() { Action::NoRoute } else { Action::Deliver });
            for &id in route.links.iter().rev() {
                let link = graph.link(id);
                node = link.ends[usize::from(link.ends[0] == node)];
                let port = graph.port(node, id).index();
                let transmission = link.bandwidth.transmission(bytes).unwrap_or(Time::NEVER);
                label = add(node, Action::Forward { port, label, transmission, delay: link.delay });
                let load = loads.entry((node, id)).or_default();
                *load = (
                    load.0 + train.count,
                    load.1.saturating_add(transmission.0.saturating_mul(train.count)),
                );
            }
            let label = *labels.entry((train.route, bytes)).or_insert(label);
            elements[node.index()].trains.push((train.start, train.interval, train.count, label));
            events += train.count * (2 * route.links.len() as u64).max(1);
        }
        let mut longest = script.trains.iter().map(|train| train.interval.0).max().unwrap_or(0);
        for (&(_, id), &(packets, busy)) in &loads {
            let link = graph.link(id);
            for end in &link.ends {
                elements[end.index()].busiest = elements[end.index()].busiest.max(packets);
            }
            longest = longest.max(busy.saturating_add(link.delay.0));
        }
        let rows = |element: &Element| element.routes.len().max(element.trains.len());
        if let Some(rows) = elements.iter().map(rows).find(|&rows| rows > MOST_ROWS) {
            return Err(Error::input(format!(
                "the design is too large: a router's table has {rows} rows, and the limit is {MOST_ROWS}"
            )));
        }
        let last = scenario
            .duration()
            .0
            .checked_add(longest)
            .and_then(|last| (last / tick.0).checked_add(3));
        let last = last.ok_or_else(|| {
            Error::input("time out of range: a packet could arrive after the clock's limit")
        })?;

        let step = Time(
            elements.iter().flat_map(Element::times).fold(tick.0, |step, time| gcd(step, time.0)),
        );
        let largest = script.trains.iter().map(|train| u64::from(train.bytes)).max().unwrap_or(0);
        // No more can wait than is ever sent.
        let buffer = scenario
            .buffer()
            .filter(|&buffer| elements.iter().any(|e| e.busiest.saturating_mul(largest) > buffer));
        Ok(Self {
            tick,
            step,
            duration: scenario.duration().0.div_ceil(tick.0),
            buffer,
            tick_bits: bits(last).max(2),
            step_bits: bits(tick.0 / step.0 - 1),
            label_bits: bits(
                elements
                    .iter()
                    .map(|element| element.routes.len() as u64)
                    .max()
                    .unwrap_or(0)
                    .saturating_sub(1),
            ),
            count_bits: bits(events),
            byte_bits: bits(largest + buffer.unwrap_or(0)),
            elements,
        })
    }

    /// Whether every time is a whole number of ticks.
    pub fn is_exact(&self) -> bool {
        self.step == self.tick
    }
}

impl Element {
    fn times(&self) -> impl Iterator<Item = Time> {
        let links = self.routes.iter().flat_map(|route| match route.0 {
            Action::Forward { transmission, delay, .. } => [transmission, delay],
            _ => [Time::ZERO; 2],
        });
        links.chain(self.trains.iter().flat_map(|train| [train.0, train.1]))
    }
}
