//! REPETITA's `.graph`: the nodes, and each direction of each link, in kbit/s and microseconds.

use std::collections::HashSet;

use simbench_kernel::{Bandwidth, Notes, Result, TextFile, Time, Wire};

use super::directions::Directions;
use super::line::{Line, lines};
use super::link_list::LinkList;
use super::values::{BANDWIDTH, DELAY, ReadOptions};

pub fn looks_like(file: &TextFile) -> bool {
    lines(file).next().is_some_and(|line| line.text.starts_with("NODES"))
        && lines(file).nth(1).is_some_and(|line| line.text.starts_with("label"))
}

pub fn read(file: &TextFile, options: &ReadOptions, notes: &mut Notes) -> Result<LinkList> {
    let mut lines = lines(file);
    let mut section = |title: &str, columns: &str| {
        let header = Line::header(file, &mut lines)?;
        let [word, count] = header.exactly(&format!("`{title}` and a count"))?;
        if word != title || lines.next().is_none_or(|line| !line.words().eq(columns.split(' '))) {
            return Err(header
                .error(format!("expected `{title}` and a count, and then the line `{columns}`")));
        }
        let count = header.count(count)?;
        let rows: Vec<Line> = lines.by_ref().take(count as usize).collect();
        if rows.len() == count as usize {
            Ok(rows)
        } else {
            Err(header.cut_short(count, rows.len(), "rows"))
        }
    };
    let nodes = section("NODES", "label x y")?;
    let edges = section("EDGES", "label src dest weight bw delay")?;
    if let Some(line) = lines.next() {
        return Err(line.error("this line is beyond the declared edges"));
    }
    let labels: Vec<&str> = nodes
        .iter()
        .map(|line| Ok(line.exactly::<3>("a label and two coordinates")?[0]))
        .collect::<Result<_>>()?;
    let mut list = named(&labels);
    let numbers = LinkList::numbered(0..labels.len() as u32);
    for line in edges {
        let [_, a, b, weight, rate, delay] =
            line.exactly("a label, two nodes, a weight, a rate and a delay")?;
        let mut wire = Wire::new(line.node(a, &numbers)?, line.node(b, &numbers)?);
        wire.bandwidth = Bandwidth::new(line.quantity(&BANDWIDTH, rate, "kbps")?);
        wire.delay = Some(Time(line.quantity(&DELAY, delay, "us")?));
        line.at(weight, options.weigh(&mut wire, weight))?;
        list.wires.push(wire);
    }
    list.pass_over("the nodes' x and y");
    list.pass_over_weights(options);
    list.tidy(file, Directions::All, options, notes)
}

/// Nodes are named by their labels if each has its own. Their numbers refer to them too.
fn named(labels: &[&str]) -> LinkList {
    if labels.iter().collect::<HashSet<_>>().len() < labels.len() {
        return LinkList::numbered(0..labels.len() as u32);
    }
    let mut list = LinkList::default();
    for label in labels {
        list.declare(label);
    }
    for node in 0..labels.len() as u32 {
        list.alias(&node.to_string(), node);
    }
    list
}
