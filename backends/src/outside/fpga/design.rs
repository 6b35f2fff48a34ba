//! The numbers of a design: each router's tables, and how wide every signal must be.

use std::collections::HashMap;

use simbench_kernel::{Error, Graph, LinkId, NodeId, Result, Route, Scenario, Script, Time};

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

/// A train of packets, as its router holds it.
#[derive(Clone, Copy, Default)]
pub struct Source {
    pub start: Time,
    pub interval: Time,
    pub count: u64,
    pub label: usize,
}

/// All that one link direction carries.
#[derive(Default)]
struct Load {
    packets: u64,
    /// The time that it would take to send them all, in picoseconds.
    busy: u64,
}

/// One router's tables.
#[derive(Clone, Default)]
pub struct Element {
    /// By label, with the packets' size.
    pub routes: Vec<(Action, u32)>,
    pub trains: Vec<Source>,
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

/// Gives each router on the route a row for packets of this size, and returns the source's label.
fn add_route(elements: &mut [Element], graph: &Graph, route: &Route, bytes: u32) -> usize {
    let mut add = |node: NodeId, action| {
        let routes = &mut elements[node.index()].routes;
        routes.push((action, bytes));
        routes.len() - 1
    };
    let [source, mut node] = route.ends;
    if route.links.is_empty() {
        return add(source, Action::NoRoute);
    }
    // From the destination back, so that each row knows the next one's label.
    let mut label = add(node, Action::Deliver);
    for &id in route.links.iter().rev() {
        let link = graph.link(id);
        node = link.ends[usize::from(link.ends[0] == node)];
        let port = graph.port(node, id).index();
        let transmission = link.bandwidth.transmission(bytes).unwrap_or(Time::NEVER);
        label = add(node, Action::Forward { port, label, transmission, delay: link.delay });
    }
    label
}

fn elements(graph: &Graph, script: &Script) -> Vec<Element> {
    let mut elements = vec![Element::default(); graph.node_count()];
    let mut labels = HashMap::new();
    for train in &script.trains {
        let route = &script.routes[train.route as usize];
        let label = *labels
            .entry((train.route, train.bytes))
            .or_insert_with(|| add_route(&mut elements, graph, route, train.bytes));
        let source =
            Source { start: train.start, interval: train.interval, count: train.count, label };
        elements[route.ends[0].index()].trains.push(source);
    }
    elements
}

/// By the node that sends, and the link.
fn loads(graph: &Graph, script: &Script) -> HashMap<(NodeId, LinkId), Load> {
    let mut loads: HashMap<_, Load> = HashMap::new();
    for train in &script.trains {
        let route = &script.routes[train.route as usize];
        let mut node = route.ends[0];
        for &id in &route.links {
            let link = graph.link(id);
            let transmission = link.bandwidth.transmission(train.bytes).unwrap_or(Time::NEVER);
            let load = loads.entry((node, id)).or_default();
            load.packets += train.count;
            load.busy = load.busy.saturating_add(transmission.0.saturating_mul(train.count));
            node = link.ends[usize::from(link.ends[0] == node)];
        }
    }
    loads
}

/// A packet without a route counts as one.
fn events(script: &Script) -> u64 {
    let of_packet = |route: u32| (2 * script.routes[route as usize].links.len() as u64).max(1);
    script.trains.iter().map(|train| train.count * of_packet(train.route)).sum()
}

impl Design {
    pub fn new(scenario: &Scenario, graph: &Graph, script: &Script, tick: Time) -> Result<Self> {
        let mut elements = elements(graph, script);
        // How far ahead an event can be scheduled.
        let mut longest = script.trains.iter().map(|train| train.interval.0).max().unwrap_or(0);
        for ((_, id), load) in loads(graph, script) {
            let link = graph.link(id);
            for end in link.ends {
                let element = &mut elements[end.index()];
                element.busiest = element.busiest.max(load.packets);
            }
            longest = longest.max(load.busy.saturating_add(link.delay.0));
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
        let most_labels = elements.iter().map(|element| element.routes.len()).max().unwrap_or(0);
        Ok(Self {
            tick,
            step,
            duration: scenario.duration().0.div_ceil(tick.0),
            buffer,
            tick_bits: bits(last).max(2),
            step_bits: bits(tick.0 / step.0 - 1),
            label_bits: bits(most_labels.saturating_sub(1) as u64),
            count_bits: bits(events(script)),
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
        let links = self.routes.iter().flat_map(|&(action, _)| match action {
            Action::Forward { transmission, delay, .. } => [transmission, delay],
            _ => [Time::ZERO; 2],
        });
        links.chain(self.trains.iter().flat_map(|train| [train.start, train.interval]))
    }
}
