//! The output of the Inet generator: the counts, a line for each node, and a line for each link.

use simbench_kernel::{Notes, Result, TextFile, Wire};

use super::line::{Line, lines};
use super::{Listed, Reading};

pub fn read(file: &TextFile, reading: &Reading, notes: &mut Notes) -> Result<Listed> {
    let mut lines = lines(file);
    let header = Line::header(file, &mut lines)?;
    let [nodes, links] =
        header.exactly("the numbers of nodes and links")?.map(|word| header.count(word));
    let (nodes, links) = (nodes?, links?);
    let mut listed = Listed::numbered(0..nodes);
    for number in 0..nodes {
        let line = lines.next().ok_or_else(|| header.cut_short(nodes, number as usize, "nodes"))?;
        let [id, ..] = line.exactly::<3>("a node and its two coordinates")?;
        if line.count(id)? != number {
            return Err(line.error(format!("expected the line of node {number}")));
        }
    }
    for line in lines {
        let [a, b, weight] = line.exactly("the two nodes of a link and its weight")?;
        let mut wire = Wire::new(line.node(a, &listed)?, line.node(b, &listed)?);
        line.at(weight, reading.weigh(&mut wire, weight))?;
        listed.wires.push(wire);
    }
    if listed.wires.len() != links as usize {
        return Err(header.cut_short(links, listed.wires.len(), "links"));
    }
    reading.note_unused_weights(file, notes);
    listed.tidy(file, false, notes)
}
