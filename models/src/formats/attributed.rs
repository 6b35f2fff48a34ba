//! A graph whose nodes and edges have attributes, from GML, GraphML, JSON or DOT.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap, HashSet};

use simbench_kernel::{
    Bandwidth, Error, NodeId, Notes, Param, Result, TextFile, Time, Topology, Wire,
};

use super::cells::{is_unit, unit_in};
use super::directions::Directions;
use super::entry::Entry;
use super::geography::{distance_km, fibre_delay};
use super::link_list::LinkList;
use super::values::{BANDWIDTH, DELAY, ReadOptions, quantity};

const HOSTS: [&str; 12] = [
    "host",
    "server",
    "client",
    "endpoint",
    "endhost",
    "end-host",
    "end_host",
    "terminal",
    "workstation",
    "pc",
    "gpu",
    "nic",
];
const SWITCHES: [&str; 11] = [
    "switch",
    "router",
    "gateway",
    "core",
    "edge",
    "aggregation",
    "agg",
    "leaf",
    "spine",
    "tor",
    "nvswitch",
];
const ROLES: [&str; 3] = ["role", "type", "kind"];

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

    let (mut names, mut positions, mut ids) = (Vec::new(), Vec::new(), LinkList::default());
    let has_ids = graph.all("node").any(|node| node.get("id").is_some());
    let mut seen = HashSet::new();
    for (node, number) in graph.all("node").zip(0_u32..) {
        let id = match node.take("id") {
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
        if !seen.insert(id.clone()) {
            return Err(error(
                format!("two nodes have the id {id}"),
                node.get("id").unwrap_or(node.place()),
            ));
        }
        ids.declare(&id);
        let label = node.take("label").or_else(|| node.take("name")).map(unescape);
        names.push((id, label.filter(|label| !label.contains(char::is_control))));
        let latitude = number_in(file, node, "Latitude", -90.0, 90.0)?;
        let longitude = number_in(file, node, "Longitude", -360.0, 360.0)?;
        positions.push(latitude.zip(longitude).map(|(a, b)| [a.to_radians(), b.to_radians()]));
    }
    let mut list = named(&names);
    list.switches = switches(file, graph, notes);
    let is_true = |text: &str| text == "1" || text.eq_ignore_ascii_case("true");
    list.hosts_only_end_routes = graph.take("hosts_forward").is_some_and(|text| !is_true(text));

    // FNSS states the units once for the graph.
    let [rate_unit, delay_unit] = [(BANDWIDTH, "capacity_unit"), (DELAY, "delay_unit")]
        .map(|(kind, key)| graph.take(key).unwrap_or(options.unit(&kind)));
    let (is_directed, mut directions) = (graph.take("directed").is_some_and(is_true), Vec::new());
    for edge in graph.all("edge") {
        let end = |key| {
            let id = edge.take(key).ok_or_else(|| required(edge, key))?;
            ids.find(&unescape(id))
                .map(|node| node.0)
                .ok_or_else(|| error(format!("no node has the id {id}"), id))
        };
        let mut wire = Wire::new(end("source")?, end("target")?);
        let own = |kind, unit| {
            if options.wants(kind) { stated(file, edge, kind, unit) } else { Ok(None) }
        };
        let speed = match own(&BANDWIDTH, rate_unit)? {
            None => {
                number_in(file, edge, "LinkSpeedRaw", 0.0, 1e19)?.map(|bps| libm::round(bps) as u64)
            }
            stated => stated,
        };
        wire.bandwidth = speed.and_then(Bandwidth::new);
        wire.delay = own(&DELAY, delay_unit)?.map(Time);
        if wire.delay.is_none() {
            // TopoHub gives lengths in kilometres.
            let length = number_in(file, edge, "dist", 0.0, 1e9)?;
            if let Some(unit) = length
                .and_then(|_| graph.take("distance_unit"))
                .filter(|unit| !unit.eq_ignore_ascii_case("km"))
            {
                return Err(error("`dist` can be read only in km".into(), unit));
            }
            let [from, to] = wire.ends.map(|node| positions[node.index()]);
            wire.delay = length.or_else(|| Some(distance_km(from?, to?))).map(fibre_delay);
        }
        if let Some(weight) = options.weights_are_used().then(|| edge.take("weight")).flatten() {
            options.weigh(&mut wire, weight).map_err(|error| error.at(file.place_of(weight)))?;
        }
        directions.push(edge.take("directed").map_or(is_directed, is_true));
        list.wires.push(wire);
    }
    pass_over_attributes(graph, &mut list);
    list.tidy(file, Directions::Some(directions), options, notes)
}

/// None, unless some node's role is that of a host.
fn switches(file: &TextFile, graph: &Entry, notes: &mut Notes) -> Vec<NodeId> {
    let is_one_of =
        |role: &str, names: &[&str]| names.iter().any(|name| role.eq_ignore_ascii_case(name));
    let has_hosts = |key: &&str| {
        graph.all("node").any(|node| node.get(key).is_some_and(|role| is_one_of(role, &HOSTS)))
    };
    let Some(key) = ROLES.into_iter().find(has_hosts) else { return Vec::new() };
    let roles: Vec<&str> = graph.all("node").map(|node| node.take(key).unwrap_or("none")).collect();
    let unknown: BTreeSet<&str> = roles
        .iter()
        .copied()
        .filter(|role| !is_one_of(role, &HOSTS) && !is_one_of(role, &SWITCHES))
        .collect();
    if !unknown.is_empty() {
        notes.add(format!(
            "{}: nodes with these values of `{key}` were taken for switches: {}",
            file.name(),
            listed(unknown)
        ));
    }
    (0..)
        .map(NodeId)
        .zip(roles)
        .filter(|(_, role)| !is_one_of(role, &HOSTS))
        .map(|(node, _)| node)
        .collect()
}

fn pass_over_attributes(graph: &Entry, list: &mut LinkList) {
    // These only give the file its structure.
    let is_own = |key: &&str| {
        !["node", "edge", "multigraph", "id", "key"]
            .iter()
            .any(|name| key.eq_ignore_ascii_case(name))
    };
    let of = |kind| graph.all(kind).flat_map(Entry::unused).filter(is_own).collect::<BTreeSet<_>>();
    for (whose, keys) in [
        ("links'", of("edge")),
        ("nodes'", of("node")),
        ("graph's", graph.unused().filter(is_own).collect()),
    ] {
        if !keys.is_empty() {
            list.pass_over(format!("the {whose} {}", listed(keys)));
        }
    }
}

fn listed(words: BTreeSet<&str>) -> String {
    const MOST: usize = 60;
    let more = words.len().checked_sub(MOST + 1).map(|more| format!("and {} more", more + 1));
    words
        .iter()
        .take(MOST)
        .map(|word| word.replace(char::is_control, " "))
        .chain(more)
        .collect::<Vec<_>>()
        .join(", ")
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
    edge.take(key);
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
    entry.take(key).map(parse).transpose()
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
        list.declare(label.as_deref().filter(|_| uses.len() == nodes.len()).unwrap_or(id));
    }
    for ((id, label), node) in nodes.iter().zip(0..) {
        list.alias(id, node);
        if let Some(label) = label.as_deref().filter(|label| uses[label] == 1) {
            list.alias(label, node);
        }
    }
    list
}
