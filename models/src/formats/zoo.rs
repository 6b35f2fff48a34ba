//! A topology in GML or GraphML, with the attributes of the Internet Topology Zoo.

use std::borrow::Cow;
use std::collections::HashMap;

use simbench_kernel::{Bandwidth, Error, Notes, Result, TextFile, Time, Wire};

use super::Listed;
use super::gml::Entry;

const EARTH_RADIUS_KM: f64 = 6371.0;
/// Light in fibre covers 200,000 km a second.
pub const PS_PER_KM: f64 = 5e6;

/// Latitude and longitude in radians.
type Position = [f64; 2];

pub fn read(file: &TextFile, root: &Entry, notes: &mut Notes) -> Result<Listed> {
    let error = |message: String, at: &str| Error::input(message).at(file.place_of(at));
    let required = |entry: &Entry<'_>, key: &str| {
        error(format!("this {} has no `{key}`", entry.key), entry.key)
    };
    let mut graphs = root.all("graph");
    let graph =
        graphs.next().ok_or_else(|| Error::input(format!("{} has no graph", file.name())))?;
    if let Some(second) = graphs.next() {
        return Err(error("the file has more than one graph".into(), second.key));
    }

    let mut numbers: HashMap<&str, u32> = HashMap::new();
    let (mut names, mut positions) = (Vec::new(), Vec::new());
    for (node, number) in graph.all("node").zip(0..) {
        let id = node.get("id").ok_or_else(|| required(node, "id"))?;
        if numbers.insert(id, number).is_some() {
            return Err(error(format!("two nodes have the id {id}"), id));
        }
        names.push((id, node.get("label").map(html_escape::decode_html_entities)));
        let latitude = number_in(file, node, "Latitude", -90.0, 90.0)?;
        let longitude = number_in(file, node, "Longitude", -360.0, 360.0)?;
        positions.push(latitude.zip(longitude).map(|(a, b)| [a.to_radians(), b.to_radians()]));
    }

    let mut listed = named(&names);
    for edge in graph.all("edge") {
        let end = |key| {
            let id = edge.get(key).ok_or_else(|| required(edge, key))?;
            numbers.get(id).copied().ok_or_else(|| error(format!("no node has the id {id}"), id))
        };
        let mut wire = Wire::new(end("source")?, end("target")?);
        let speed = number_in(file, edge, "LinkSpeedRaw", 0.0, 1e19)?;
        wire.bandwidth = speed.and_then(|bps| Bandwidth::new(libm::round(bps) as u64));
        let [from, to] = wire.ends.map(|node| positions[node.index()]);
        wire.delay = from.zip(to).map(|(from, to)| delay_between(from, to));
        listed.wires.push(wire);
    }
    listed.tidy(file, graph.get("directed") == Some("1"), notes)
}

fn number_in(file: &TextFile, entry: &Entry, key: &str, min: f64, max: f64) -> Result<Option<f64>> {
    let parse = |text: &str| {
        text.parse().ok().filter(|number| (min..=max).contains(number)).ok_or_else(|| {
            Error::input(format!("`{key}` must be a number from {min} to {max}"))
                .at(file.place_of(text))
        })
    };
    entry.get(key).map(parse).transpose()
}

/// Nodes are named by their labels if each has its own, and otherwise by their ids. Either way,
/// an id or a label that only one node has can refer to it.
fn named(nodes: &[(&str, Option<Cow<str>>)]) -> Listed {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    for label in nodes.iter().filter_map(|(_, label)| label.as_deref()) {
        *uses.entry(label).or_default() += 1;
    }
    let mut listed = Listed::default();
    for (id, label) in nodes {
        listed.node(label.as_deref().filter(|_| uses.len() == nodes.len()).unwrap_or(id));
    }
    for ((id, label), node) in nodes.iter().zip(0..) {
        listed.alias(id, node);
        if let Some(label) = label.as_deref().filter(|label| uses[label] == 1) {
            listed.alias(label, node);
        }
    }
    listed
}

/// The delay of a fibre along the great circle, by the haversine formula, to the nanosecond.
fn delay_between([lat_a, lon_a]: Position, [lat_b, lon_b]: Position) -> Time {
    let haversine = |angle: f64| libm::sin(angle / 2.0) * libm::sin(angle / 2.0);
    let h =
        haversine(lat_b - lat_a) + libm::cos(lat_a) * libm::cos(lat_b) * haversine(lon_b - lon_a);
    let km = 2.0 * EARTH_RADIUS_KM * libm::asin(libm::sqrt(h.clamp(0.0, 1.0)));
    Time(libm::round(km * PS_PER_KM / 1000.0) as u64 * 1000)
}
