//! SNDlib's native format: sections of lines in brackets. Nodes have a longitude and a latitude.

use std::collections::HashSet;

use simbench_kernel::{Bandwidth, Notes, Result, TextFile, Wire};

use super::directions::Directions;
use super::geography::{distance_km, fibre_delay};
use super::line::{Line, lines};
use super::link_list::LinkList;
use super::values::{BANDWIDTH, ReadOptions};

pub fn looks_like(file: &TextFile) -> bool {
    lines(file).next().is_some_and(|line| line.text.starts_with("?SNDlib native format"))
}

fn words(line: Line<'_>) -> Vec<&str> {
    let text = line.text.split('#').next().unwrap_or_default();
    text.split(|c: char| c.is_whitespace() || "()=".contains(c))
        .filter(|word| !word.is_empty())
        .collect()
}

/// The latitude and the longitude in radians, if the words are a place on the globe.
fn position(words: &[&str]) -> Option<[f64; 2]> {
    let [longitude, latitude] = words else { return None };
    let angle =
        |word: &str, most: f64| word.parse().ok().filter(|degrees: &f64| degrees.abs() <= most);
    Some([angle(latitude, 90.0)?, angle(longitude, 180.0)?].map(f64::to_radians))
}

pub fn read(file: &TextFile, options: &ReadOptions, notes: &mut Notes) -> Result<LinkList> {
    let mut list = LinkList::default();
    let mut positions = Vec::new();
    let mut unit = options.unit(&BANDWIDTH);
    let mut section: Option<Line> = None;
    let mut unused = Vec::new();
    let mut pass_over = |what: String| {
        if !unused.contains(&what) {
            unused.push(what);
        }
    };
    let mut depth = 0;
    for line in lines(file).filter(|line| !line.text.starts_with('?')) {
        let title = section.and_then(|title| words(title).first().copied());
        let words = words(line);
        depth += line.text.matches('(').count() as i64 - line.text.matches(')').count() as i64;
        match (title, &words[..]) {
            (None, [_]) if depth == 1 => section = Some(line),
            (None, [_]) if depth == 0 && line.text.ends_with(')') => {}
            (None, _) => return Err(line.error("expected a section, such as `NODES (`")),
            (_, []) if depth == 0 => section = None,
            (Some("META"), ["unit", "MBITPERSEC"]) => unit = "Mbps",
            (Some("META"), ["unit", "GBITPERSEC"]) => unit = "Gbps",
            (Some("NODES"), [name, place @ ..]) if [0, 2].contains(&place.len()) => {
                if list.node(name) as usize != positions.len() {
                    return Err(line.error(format!("two nodes are called `{name}`")));
                }
                positions.push(position(place));
            }
            (Some("LINKS"), [_, a, b, capacity, ..]) => {
                let mut wire = Wire::new(line.node(a, &list)?, line.node(b, &list)?);
                let is_installed = capacity.parse() != Ok(0.0);
                if is_installed && unit.is_empty() {
                    pass_over(
                        "the installed capacities, which have no unit (see `bandwidth_unit`)"
                            .into(),
                    );
                } else if is_installed {
                    wire.bandwidth = Bandwidth::new(line.quantity(&BANDWIDTH, capacity, unit)?);
                }
                pass_over("the links' costs and modules".into());
                list.wires.push(wire);
            }
            (Some("NODES"), _) => {
                return Err(
                    line.error("expected a node, with its longitude and latitude or neither")
                );
            }
            (Some("LINKS"), _) => {
                return Err(line.error("expected a link's name, its two nodes and its capacity"));
            }
            (Some(other), _) => pass_over(format!("the section {other}")),
        }
    }
    if let Some(open) = section {
        return Err(open.error("this section has no `)`").help("is the file cut short?"));
    }
    // Some instances have the coordinates of a drawing, which shows where one is off the globe.
    match positions.into_iter().collect::<Option<Vec<_>>>() {
        Some(positions) => {
            for wire in &mut list.wires {
                let [from, to] = wire.ends.map(|node| positions[node.index()]);
                wire.delay = Some(fibre_delay(distance_km(from, to)));
            }
        }
        None => {
            pass_over(
                "the coordinates, since not every node has a longitude and a latitude".into(),
            );
        }
    }
    for what in unused {
        list.pass_over(what);
    }
    // Links are undirected, but some instances list each direction.
    let given: HashSet<_> = list.wires.iter().map(|wire| wire.ends).collect();
    let has_reverse = |&Wire { ends: [from, to], .. }: &Wire| given.contains(&[to, from]);
    let directions = Directions::Some(list.wires.iter().map(has_reverse).collect());
    list.tidy(file, directions, options, notes)
}
