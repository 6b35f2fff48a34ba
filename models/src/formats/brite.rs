//! The output of the BRITE generator. Delays are in milliseconds, and rates in Mbps.

use simbench_kernel::{Bandwidth, Notes, Result, TextFile, Time, Wire};

use super::directions::Directions;
use super::line::{Line, lines};
use super::link_list::LinkList;
use super::values::{BANDWIDTH, DELAY, ReadOptions};

pub fn read(file: &TextFile, options: &ReadOptions, notes: &mut Notes) -> Result<LinkList> {
    let mut list = LinkList::default();
    let mut has_directions = false;
    for (line, number) in section(file, "Nodes:")?.zip(0..) {
        let [id, ..] = line.first::<3>("a node and its coordinates")?;
        if list.node(id) != number {
            return Err(line.error(format!("two nodes have the id {id}")));
        }
    }
    for line in section(file, "Edges:")? {
        let [_, a, b, _, delay, rate, _, _] =
            line.first("an id, two nodes, a length, a delay, a rate and two ASes")?;
        let mut wire = Wire::new(line.node(a, &list)?, line.node(b, &list)?);
        // BRITE writes -1 for what it has not assigned.
        let is_assigned = |word: &str| word.parse() != Ok(-1.0);
        if is_assigned(delay) {
            wire.delay = Some(Time(line.quantity(&DELAY, delay, "ms")?));
        }
        if is_assigned(rate) {
            wire.bandwidth = Bandwidth::new(line.quantity(&BANDWIDTH, rate, "Mbps")?);
        }
        has_directions |= line.words().last() == Some("D");
        list.wires.push(wire);
    }
    list.pass_over("the coordinates, lengths, ASes and types");
    list.order_by_value();
    list.tidy(file, if has_directions { Directions::All } else { Directions::None }, options, notes)
}

/// The lines under a title such as `Nodes: ( 100 )`, which must be as many as it says.
fn section<'a>(file: &'a TextFile, title: &str) -> Result<impl Iterator<Item = Line<'a>>> {
    let mut rest = lines(file);
    let top = Line::header(file, &mut rest.clone())?;
    let header = rest.find(|line| line.text.starts_with(title));
    let header = header.ok_or_else(|| top.error(format!("this BRITE file has no `{title}`")))?;
    let count = header.count(header.text.trim_matches(|c: char| !c.is_ascii_digit()))?;
    let body = rest.take_while(|line| !line.text.starts_with("Edges:"));
    match body.clone().count() {
        found if found == count as usize => Ok(body),
        found => Err(header.cut_short(count, found, "lines")),
    }
}
