//! Writes the Tcl script. It has only numbers, so no text of the user's gets into it.

use std::collections::HashMap;
use std::io;
use std::io::Write;

use simbench_kernel::{Graph, NodeId, Route, Scenario, Script, Time, Train};

pub fn write(
    out: &mut dyn Write,
    scenario: &Scenario,
    graph: &Graph,
    script: &Script,
) -> io::Result<()> {
    writeln!(out, "{}", include_str!("prelude.tcl"))?;
    if script.trains.iter().any(|train| train.count == 1) {
        writeln!(out, "use_heap")?;
    }
    let buffer = scenario.buffer().unwrap_or(u64::MAX).min(i32::MAX as u64 - 1);
    writeln!(out, "begin {} {buffer} {}", graph.node_count(), seconds(scenario.duration()))?;
    for (number, link) in graph.links().enumerate() {
        let [a, b] = link.ends.map(|node| node.0);
        writeln!(
            out,
            "join_nodes {number} {a} {b} {} {}",
            link.bandwidth.bps(),
            seconds(link.delay)
        )?;
    }

    let mut tables = Tables::new(graph);
    for (number, route) in script.routes.iter().enumerate() {
        if !route.links.is_empty() {
            let address = tables.add(route, graph, out)?;
            writeln!(out, "origin {number} {} {address}", route.ends[0].0)?;
        }
    }
    for &Train { route, bytes, start, interval, count } in &script.trains {
        match count {
            _ if script.routes[route as usize].links.is_empty() => {}
            1 => writeln!(out, "packet {route} {bytes} {}", seconds(start))?,
            _ => writeln!(
                out,
                "train {route} {bytes} {} {} {count}",
                seconds(start),
                seconds(interval)
            )?,
        }
    }
    writeln!(out, "$ns run")
}

fn seconds(time: Time) -> String {
    format!("{}e-12", time.0)
}

/// ns-2 forwards by address. A destination gets another wherever two paths to it part.
struct Tables {
    /// The link direction that a node takes for an address.
    directions: HashMap<(NodeId, usize), u64>,
    /// Each destination's addresses. The first is its own number.
    addresses: HashMap<NodeId, Vec<usize>>,
    unused_address: usize,
}

struct Hop {
    from: NodeId,
    /// Twice the link's number, and one more from its second end.
    direction: u64,
}

impl Tables {
    fn new(graph: &Graph) -> Self {
        Self {
            directions: HashMap::new(),
            addresses: HashMap::new(),
            unused_address: graph.node_count(),
        }
    }

    /// Writes the entries that a route needs, and returns the address that follows it.
    fn add(&mut self, route: &Route, graph: &Graph, out: &mut dyn Write) -> io::Result<usize> {
        let destination = route.ends[1];
        let hops = hops(route, graph);
        let address = match self.address_that_fits(destination, &hops) {
            Some(address) => address,
            None => {
                let address = self.new_address(destination);
                writeln!(out, "sink {} {address}", destination.0)?;
                address
            }
        };
        for Hop { from, direction } in hops {
            if self.directions.insert((from, address), direction).is_none() {
                writeln!(out, "forward {} {address} {direction}", from.0)?;
            }
        }
        Ok(address)
    }

    fn address_that_fits(&self, destination: NodeId, hops: &[Hop]) -> Option<usize> {
        let agrees = |address, hop: &Hop| {
            self.directions.get(&(hop.from, address)).is_none_or(|&taken| taken == hop.direction)
        };
        let known = self.addresses.get(&destination)?;
        known.iter().copied().find(|&address| hops.iter().all(|hop| agrees(address, hop)))
    }

    fn new_address(&mut self, destination: NodeId) -> usize {
        let known = self.addresses.entry(destination).or_default();
        let mut address = destination.index();
        if !known.is_empty() {
            address = self.unused_address;
            self.unused_address += 1;
        }
        known.push(address);
        address
    }
}

fn hops(route: &Route, graph: &Graph) -> Vec<Hop> {
    let mut hops = Vec::new();
    let mut from = route.ends[0];
    for &link in &route.links {
        let [first, second] = graph.link(link).ends;
        let is_backwards = from != first;
        hops.push(Hop { from, direction: 2 * u64::from(link.0) + u64::from(is_backwards) });
        from = if is_backwards { first } else { second };
    }
    hops
}
