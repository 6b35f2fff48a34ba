//! METIS graphs: the counts, and then for each node, from 1, a line of its neighbours.

use simbench_kernel::{Notes, Result, TextFile, Wire};

use super::directions::Directions;
use super::line::Line;
use super::link_list::LinkList;
use super::values::ReadOptions;

pub fn read(file: &TextFile, options: &ReadOptions, notes: &mut Notes) -> Result<LinkList> {
    // An empty line is a node without neighbours.
    let lines = file.text().lines().map(str::trim).filter(|line| !line.starts_with(['%', '#']));
    let mut lines = lines.skip_while(|line| line.is_empty()).map(|text| Line::new(file, text));
    let header = Line::header(file, &mut lines)?;
    let numbers: Vec<u32> =
        header.words().take(5).map(|word| header.count(word)).collect::<Result<_>>()?;
    let format = numbers.get(2).copied().unwrap_or(0);
    let ([nodes, links, ..], ..=4, 0 | 1 | 10 | 11 | 100 | 101 | 110 | 111) =
        (&numbers[..], numbers.len(), format)
    else {
        return Err(header
            .error("expected the numbers of nodes and links, and perhaps a format such as 011"));
    };
    let nodes = *nodes;
    let links = *links;
    let has_weights = format % 10 == 1;
    // A node's size and weights stand before its neighbours.
    let own = (format / 100) as usize
        + (format / 10 % 10 * numbers.get(3).map_or(1, |&count| count.max(1))) as usize;

    let mut list = LinkList::numbered(1..nodes + 1);
    let mut backwards = Vec::new();
    for node in 0..nodes {
        let line = lines.next().ok_or_else(|| header.cut_short(nodes, node as usize, "nodes"))?;
        let count = line.wholes().and_then(|count| count.checked_sub(own));
        if count.is_none_or(|count| has_weights && count % 2 == 1) {
            return Err(
                line.error(format!("this is not a node's line in the METIS format {format:03}"))
            );
        }
        let mut words = line.words().skip(own);
        while let Some(word) = words.next() {
            let mut wire = Wire::new(node, line.node(word, &list)?);
            if let Some(weight) = has_weights.then(|| words.next()).flatten() {
                line.at(weight, options.weigh(&mut wire, weight))?;
            }
            match wire.ends {
                [a, b] if a < b => list.wires.push(wire),
                [a, b] => backwards.push([b, a]),
            }
        }
    }
    if let Some(extra) = lines.find(|line| !line.text.is_empty()) {
        return Err(extra.error(format!("this line is beyond the {nodes} nodes of a METIS graph")));
    }
    let mut forwards: Vec<_> = list.wires.iter().map(|wire| wire.ends).collect();
    forwards.sort_unstable();
    backwards.sort_unstable();
    let same = forwards
        .iter()
        .zip(&backwards)
        .take_while(|(forward, backward)| forward == backward)
        .count();
    if let Some([a, b]) = forwards.get(same).into_iter().chain(backwards.get(same)).min() {
        let a = a.0 + 1;
        let b = b.0 + 1;
        return Err(header
            .error(format!("in this METIS graph, nodes {a} and {b} do not both list each other")));
    }
    if forwards.len() != links as usize {
        return Err(header.cut_short(links, forwards.len(), "links"));
    }
    if own > 0 {
        list.pass_over("the nodes' sizes and weights");
    }
    if has_weights {
        list.pass_over_weights(options);
    }
    list.tidy(file, Directions::None, options, notes)
}
