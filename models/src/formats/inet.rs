//! The output of the Inet generator: the counts, a line for each node, and a line for each link.

use simbench_kernel::{Notes, Result, TextFile, Wire};

use super::directions::Directions;
use super::line::{Line, lines};
use super::link_list::LinkList;
use super::values::ReadOptions;

pub fn read(file: &TextFile, options: &ReadOptions, notes: &mut Notes) -> Result<LinkList> {
    let mut lines = lines(file);
    let header = Line::header(file, &mut lines)?;
    let [nodes, links] = header.exactly("the numbers of nodes and links")?;
    let nodes = header.count(nodes)?;
    let links = header.count(links)?;
    let mut list = LinkList::numbered(0..nodes);
    for number in 0..nodes {
        let line = lines.next().ok_or_else(|| header.cut_short(nodes, number as usize, "nodes"))?;
        let [id, ..] = line.exactly::<3>("a node and its two coordinates")?;
        if line.count(id)? != number {
            return Err(line.error(format!("expected the line of node {number}")));
        }
    }
    for line in lines {
        let [a, b, weight] = line.exactly("the two nodes of a link and its weight")?;
        let mut wire = Wire::new(line.node(a, &list)?, line.node(b, &list)?);
        line.at(weight, options.weigh(&mut wire, weight))?;
        list.wires.push(wire);
    }
    if list.wires.len() != links as usize {
        return Err(header.cut_short(links, list.wires.len(), "links"));
    }
    list.pass_over("the nodes' coordinates");
    list.pass_over_weights(options);
    list.tidy(file, Directions::None, options, notes)
}
