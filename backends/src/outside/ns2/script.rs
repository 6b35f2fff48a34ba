//! Writes the Tcl script. It has only numbers, so no text of the user's gets into it.

use std::collections::HashMap;
use std::io;
use std::io::Write;

use simbench_kernel::{Graph, NodeId, Scenario, Script, Time, Train};

pub fn write(
    out: &mut dyn Write,
    scenario: &Scenario,
    graph: &Graph,
    script: &Script,
) -> io::Result<()> {
    let seconds = |time: Time| format!("{}e-12", time.0);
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

    // ns-2 forwards by address. A destination gets another wherever two paths to it part.
    let mut tables = HashMap::new();
    let mut addresses = HashMap::<NodeId, Vec<usize>>::new();
    let mut count = graph.node_count();
    for (number, route) in
        script.routes.iter().enumerate().filter(|(_, route)| !route.links.is_empty())
    {
        let [source, destination] = route.ends;
        let mut hops = Vec::new();
        route.links.iter().fold(source, |node, &link| {
            let ends = graph.link(link).ends;
            hops.push((node.0, 2 * u64::from(link.0) + u64::from(ends[0] != node)));
            ends[usize::from(ends[0] == node)]
        });
        let known = addresses.entry(destination).or_default();
        let fits = |&address: &usize| {
            hops.iter().all(|(node, out)| tables.get(&(*node, address)).is_none_or(|o| o == out))
        };
        let address = match known.iter().copied().find(fits) {
            Some(address) => address,
            None => {
                known.push(if known.is_empty() { destination.index() } else { count });
                count += usize::from(known.len() > 1);
                writeln!(out, "sink {} {}", destination.0, known[known.len() - 1])?;
                known[known.len() - 1]
            }
        };
        for (node, direction) in hops {
            if tables.insert((node, address), direction).is_none() {
                writeln!(out, "forward {node} {address} {direction}")?;
            }
        }
        writeln!(out, "origin {number} {} {address}", source.0)?;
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
