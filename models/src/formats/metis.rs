//! METIS graphs: the counts, and then for each node, from 1, a line of its neighbours.

use simbench_kernel::{NodeId, Notes, Result, TextFile, Wire};

use super::directions::Directions;
use super::line::Line;
use super::link_list::LinkList;
use super::values::ReadOptions;

/// The values of the header's third number: a digit each for nodes' sizes, nodes' weights and links' weights.
const FORMATS: [u32; 8] = [0, 1, 10, 11, 100, 101, 110, 111];

struct Header {
    nodes: u32,
    links: u32,
    format: u32,
    /// Whether a weight follows each neighbour.
    has_weights: bool,
    /// How many numbers of the node's own, its size and weights, stand before its neighbours.
    own: usize,
}

impl Header {
    fn read(line: Line) -> Result<Self> {
        let numbers: Vec<u32> =
            line.words().take(5).map(|word| line.count(word)).collect::<Result<_>>()?;
        let format = numbers.get(2).copied().unwrap_or(0);
        if !(2..=4).contains(&numbers.len()) || !FORMATS.contains(&format) {
            return Err(line.error(
                "expected the numbers of nodes and links, and perhaps a format such as 011",
            ));
        }
        let sizes = format / 100;
        let node_weights = format / 10 % 10 * numbers.get(3).map_or(1, |&count| count.max(1));
        Ok(Self {
            nodes: numbers[0],
            links: numbers[1],
            format,
            has_weights: format % 10 == 1,
            own: sizes as usize + node_weights as usize,
        })
    }
}

pub fn read(file: &TextFile, options: &ReadOptions, notes: &mut Notes) -> Result<LinkList> {
    // An empty line is a node without neighbours.
    let lines = file.text().lines().map(str::trim).filter(|line| !line.starts_with(['%', '#']));
    let mut lines = lines.skip_while(|line| line.is_empty()).map(|text| Line::new(file, text));
    let header = Line::header(file, &mut lines)?;
    let Header { nodes, links, format, has_weights, own } = Header::read(header)?;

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
            if has_weights && let Some(weight) = words.next() {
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
    let forwards = list.wires.iter().map(|wire| wire.ends).collect();
    if let Some([a, b]) = first_one_sided(forwards, backwards) {
        let a = a.0 + 1;
        let b = b.0 + 1;
        return Err(header
            .error(format!("in this METIS graph, nodes {a} and {b} do not both list each other")));
    }
    if list.wires.len() != links as usize {
        return Err(header.cut_short(links, list.wires.len(), "links"));
    }
    if own > 0 {
        list.pass_over("the nodes' sizes and weights");
    }
    if has_weights {
        list.pass_over_weights(options);
    }
    list.tidy(file, Directions::None, options, notes)
}

/// The least link that only one of its two nodes lists.
fn first_one_sided(
    mut forwards: Vec<[NodeId; 2]>,
    mut backwards: Vec<[NodeId; 2]>,
) -> Option<[NodeId; 2]> {
    forwards.sort_unstable();
    backwards.sort_unstable();
    let same = forwards.iter().zip(&backwards).take_while(|(one, other)| one == other).count();
    [forwards.get(same), backwards.get(same)].into_iter().flatten().min().copied()
}
