//! A graph whose nodes and edges have attributes, from GML, GraphML or JSON.

use std::borrow::Cow;
use std::collections::HashMap;

use simbench_kernel::{Bandwidth, Error, NodeId, Notes, Param, Result, TextFile, Time, Wire};

use super::gml::Entry;
use super::link_list::LinkList;
use super::table::{is_unit, unit_in};
use super::values::{BANDWIDTH, DELAY, ReadOptions, quantity};

const EARTH_RADIUS_KM: f64 = 6371.0;
/// Light in fibre covers 200,000 km a second.
pub const PS_PER_KM: f64 = 5e6;

/// Latitude and longitude in radians.
type Position = [f64; 2];

/// `unescape` turns a name as the file spells it into the name itself.
pub fn read(
    file: &TextFile,
    root: &Entry,
    unescape: fn(&str) -> Cow<str>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<LinkList> {
    let error = |message: String, at: &str| Error::input(message).at(file.place_of(at));
    let required = |entry: &Entry<'_>, key: &str| {
        error(format!("this {} has no `{key}`", entry.key), entry.place())
    };
    let mut graphs = root.all("graph");
    let graph =
        graphs.next().ok_or_else(|| Error::input(format!("{} has no graph", file.name())))?;
    if let Some(second) = graphs.next() {
        return Err(error("the file has more than one graph".into(), second.key));
    }

    let mut numbers: HashMap<Cow<str>, u32> = HashMap::new();
    let has_ids = graph.all("node").any(|node| node.get("id").is_some());
    let (mut names, mut positions) = (Vec::new(), Vec::new());
    for (node, number) in graph.all("node").zip(0..) {
        let id = match node.get("id") {
            // As D3 has it.
            None if !has_ids => number.to_string().into(),
            id => unescape(id.ok_or_else(|| required(node, "id"))?),
        };
        if id.contains(char::is_control) {
            return Err(error(
                "this id holds a line break or another control character".into(),
                node.place(),
            ));
        }
        if numbers.insert(id.clone(), number).is_some() {
            return Err(error(
                format!("two nodes have the id {id}"),
                node.get("id").unwrap_or(node.place()),
            ));
        }
        let label = node.get("label").or(node.get("name")).map(unescape);
        names.push((id, label.filter(|label| !label.contains(char::is_control))));
        let latitude = number_in(file, node, "Latitude", -90.0, 90.0)?;
        let longitude = number_in(file, node, "Longitude", -360.0, 360.0)?;
        positions.push(latitude.zip(longitude).map(|(a, b)| [a.to_radians(), b.to_radians()]));
    }

    let mut list = named(&names);
    let roles = || {
        graph.all("node").map(|node| ["role", "type", "kind"].iter().find_map(|key| node.get(key)))
    };
    let is_host = |role: Option<&str>| {
        role.is_some_and(|role| {
            ["host", "server"].iter().any(|name| role.eq_ignore_ascii_case(name))
        })
    };
    if roles().any(is_host) {
        let switches = roles().zip(0..).filter(|(role, _)| !is_host(*role));
        list.switches = switches.map(|(_, node)| NodeId(node)).collect();
    }
    let graph_unit = graph.get("distance_unit");
    // FNSS states the units once for the graph.
    let [rate_unit, delay_unit] = [(BANDWIDTH, "capacity_unit"), (DELAY, "delay_unit")]
        .map(|(kind, key)| graph.get(key).unwrap_or(options.unit(&kind)));
    for edge in graph.all("edge") {
        let end = |key| {
            let id = edge.get(key).ok_or_else(|| required(edge, key))?;
            numbers
                .get(&unescape(id))
                .copied()
                .ok_or_else(|| error(format!("no node has the id {id}"), id))
        };
        let mut wire = Wire::new(end("source")?, end("target")?);
        let speed = number_in(file, edge, "LinkSpeedRaw", 0.0, 1e19)?;
        let own = |kind, unit| {
            if options.wants(kind) { stated(file, edge, kind, unit) } else { Ok(None) }
        };
        wire.bandwidth = own(&BANDWIDTH, rate_unit)?
            .or(speed.map(|bps| libm::round(bps) as u64))
            .and_then(Bandwidth::new);
        // TopoHub gives lengths in kilometres.
        let length = number_in(file, edge, "dist", 0.0, 1e9)?;
        if let Some(unit) =
            graph_unit.filter(|unit| length.is_some() && !unit.eq_ignore_ascii_case("km"))
        {
            return Err(error("`dist` can be read only in km".into(), unit));
        }
        let [from, to] = wire.ends.map(|node| positions[node.index()]);
        let km = length.or_else(|| Some(distance_km(from?, to?)));
        wire.delay = own(&DELAY, delay_unit)?.map(Time).or(km.map(fibre_delay));
        if let Some(weight) = edge.get("weight") {
            options.weigh(&mut wire, weight).map_err(|error| error.at(file.place_of(weight)))?;
        }
        list.wires.push(wire);
    }
    if graph.all("edge").any(|edge| edge.get("weight").is_some()) {
        options.note_unused_weights(file, notes);
    }
    list.tidy(file, matches!(graph.get("directed"), Some("1" | "true")), notes)
}

/// An edge's rate or delay. Its unit is in the value, or in the key, or else it is `unit`.
fn stated(file: &TextFile, edge: &Entry, kind: &Param, unit: &str) -> Result<Option<u64>> {
    let with_unit =
        |entry: &Entry| unit_in(entry.key, kind).filter(|own| own.is_empty() || is_unit(own, kind));
    let given = edge.list.iter().filter(|entry| !entry.text.trim().is_empty());
    let mut found = given.filter_map(|entry| Some((entry, with_unit(entry)?)));
    let Some((&Entry { key, text, .. }, own)) = found.next() else { return Ok(None) };
    if let Some((other, _)) = found.find(|(other, _)| other.key != key) {
        let error =
            Error::input(format!("`{key}` and `{}` both give the {}", other.key, kind.name()));
        return Err(error.at(file.place_of(other.text)));
    }
    let value = quantity(kind, text, if own.is_empty() { unit } else { &own });
    value.map(Some).map_err(|error| error.at(file.place_of(text)))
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
fn named(nodes: &[(Cow<str>, Option<Cow<str>>)]) -> LinkList {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    for label in nodes.iter().filter_map(|(_, label)| label.as_deref()) {
        *uses.entry(label).or_default() += 1;
    }
    let mut list = LinkList::default();
    for (id, label) in nodes {
        list.node(label.as_deref().filter(|_| uses.len() == nodes.len()).unwrap_or(id));
    }
    for ((id, label), node) in nodes.iter().zip(0..) {
        list.alias(id, node);
        if let Some(label) = label.as_deref().filter(|label| uses[label] == 1) {
            list.alias(label, node);
        }
    }
    list
}

/// Along the great circle, by the haversine formula.
fn distance_km([lat_a, lon_a]: Position, [lat_b, lon_b]: Position) -> f64 {
    let haversine = |angle: f64| libm::sin(angle / 2.0) * libm::sin(angle / 2.0);
    let h =
        haversine(lat_b - lat_a) + libm::cos(lat_a) * libm::cos(lat_b) * haversine(lon_b - lon_a);
    2.0 * EARTH_RADIUS_KM * libm::asin(libm::sqrt(h.clamp(0.0, 1.0)))
}

/// To the nanosecond.
fn fibre_delay(km: f64) -> Time {
    Time(libm::round(km * PS_PER_KM / 1000.0) as u64 * 1000)
}
