//! A graph whose nodes and edges have attributes, from GML, GraphML, JSON or DOT.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap, HashSet};

use simbench_kernel::{Bandwidth, Error, NodeId, Notes, Result, TextFile, Topology, Wire};

use super::directions::Directions;
use super::entry::Entry;
use super::geography::{distance_km, fibre_delay};
use super::link_list::LinkList;
use super::link_values::{LinkValues, Unescape, check_single};
use super::values::{LinkEnds, ReadOptions};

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

/// A file that has been parsed.
pub struct Tree<'a> {
    pub file: &'a TextFile,
    pub root: Entry<'a>,
    pub unescape: Unescape,
    /// In JSON, a link's ends may be the nodes' places in their list.
    pub may_count_nodes: bool,
}

struct Node<'a> {
    id: Cow<'a, str>,
    label: Option<Cow<'a, str>>,
    /// The latitude and the longitude, in radians.
    position: Option<[f64; 2]>,
}

impl<'a> Tree<'a> {
    pub fn read(&self, options: &ReadOptions, notes: &mut Notes) -> Result<LinkList> {
        let graph = self.graph()?;
        let nodes = self.nodes(graph)?;
        let mut list = named(&nodes);
        list.switches = switches(self.file, graph, notes);
        list.hosts_only_end_routes = graph.take("hosts_forward").is_some_and(|text| !is_true(text));

        let is_directed = graph.take("directed").is_some_and(is_true);
        let values = LinkValues::new(self.file, graph, self.unescape, options);
        let mut directions = Vec::new();
        for (edge, [source, target]) in
            graph.all("edge").zip(self.ends(graph, &nodes, options, notes)?)
        {
            let mut wire = Wire::new(source, target);
            values.set_stated(&mut wire, edge)?;
            self.fill_in(&mut wire, edge, graph, &nodes)?;
            values.weigh(&mut wire, edge)?;
            directions.push(edge.take("directed").map_or(is_directed, is_true));
            list.wires.push(wire);
        }
        for entry in graph.all("node").chain(graph.all("edge")).chain([graph]) {
            check_single(self.file, entry)?;
        }
        pass_over_attributes(graph, &mut list);
        list.tidy(self.file, Directions::Some(directions), options, notes)
    }

    fn error(&self, message: impl Into<String>, at: &str) -> Error {
        Error::input(message).at(self.file.place_of(at))
    }

    fn required(&self, entry: &Entry<'a>, key: &str) -> Result<&'a str> {
        entry
            .take(key)
            .ok_or_else(|| self.error(format!("this {} has no `{key}`", entry.key), entry.place()))
    }

    fn graph(&self) -> Result<&Entry<'a>> {
        let mut graphs = self.root.all("graph");
        let graph = graphs
            .next()
            .ok_or_else(|| Error::input(format!("{} has no graph", self.file.name())))?;
        match graphs.next() {
            Some(second) => Err(self.error("the file has more than one graph", second.key)),
            None => Ok(graph),
        }
    }

    fn nodes(&self, graph: &Entry<'a>) -> Result<Vec<Node<'a>>> {
        // In D3's files no node has an id.
        let has_ids = graph.all("node").any(|node| node.get("id").is_some());
        let mut seen = HashSet::new();
        let mut nodes = Vec::new();
        for node in graph.all("node") {
            let id = if has_ids {
                (self.unescape)(self.required(node, "id")?)
            } else {
                nodes.len().to_string().into()
            };
            if id.contains(char::is_control) {
                return Err(self.error(
                    "this id holds a line break or another control character",
                    node.place(),
                ));
            }
            if !seen.insert(id.clone()) {
                return Err(self.error(
                    format!("two nodes have the id {id}"),
                    node.get("id").unwrap_or(node.place()),
                ));
            }
            let label = node.take("label").or_else(|| node.take("name")).map(self.unescape);
            let latitude = number_in(self.file, node, "Latitude", -90.0, 90.0)?;
            let longitude = number_in(self.file, node, "Longitude", -360.0, 360.0)?;
            nodes.push(Node {
                id,
                label: label.filter(|label| !label.contains(char::is_control)),
                position: latitude
                    .zip(longitude)
                    .map(|(north, east)| [north.to_radians(), east.to_radians()]),
            });
        }
        Ok(nodes)
    }

    /// The numbers of the two nodes of each link.
    fn ends(
        &self,
        graph: &Entry<'a>,
        nodes: &[Node],
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Vec<[u32; 2]>> {
        let mut ids = LinkList::default();
        for node in nodes {
            ids.declare(&node.id);
        }
        let by_id = self.ends_by(graph, "has the id", |id| Some(ids.find(id)?.0));
        let is_place = |place: &u32| (*place as usize) < nodes.len();
        let by_position =
            || self.ends_by(graph, "is at position", |place| place.parse().ok().filter(is_place));
        match options.link_ends {
            LinkEnds::Position => return by_position(),
            LinkEnds::Auto if self.may_count_nodes => {}
            _ => return by_id,
        }
        let name = self.file.name();
        match (by_id, by_position()) {
            (Ok(by_id), Ok(by_position)) if by_id != by_position => {
                notes.add(format!(
                    "{name}: the links' ends were taken for the nodes' ids; older networkx and D3 mean \
                     their positions, for which set link_ends = \"position\""
                ));
                Ok(by_id)
            }
            (Err(_), Ok(by_position)) => {
                notes.add(format!(
                    "{name}: the links' ends are no ids, and were taken for the nodes' positions"
                ));
                Ok(by_position)
            }
            (by_id, _) => by_id,
        }
    }

    fn ends_by(
        &self,
        graph: &Entry<'a>,
        what: &str,
        find: impl Fn(&str) -> Option<u32>,
    ) -> Result<Vec<[u32; 2]>> {
        let end = |edge, key| {
            let text = self.required(edge, key)?;
            find(&(self.unescape)(text))
                .ok_or_else(|| self.error(format!("no node {what} {text}"), text))
        };
        graph.all("edge").map(|edge| Ok([end(edge, "source")?, end(edge, "target")?])).collect()
    }

    /// What a link does not state may follow from the Topology Zoo's speed, TopoHub's length, or the
    /// nodes' places.
    fn fill_in(
        &self,
        wire: &mut Wire,
        edge: &Entry,
        graph: &Entry<'a>,
        nodes: &[Node],
    ) -> Result<()> {
        if wire.bandwidth.is_none() {
            let speed = number_in(self.file, edge, "LinkSpeedRaw", 0.0, 1e19)?;
            wire.bandwidth = speed.and_then(|bps| Bandwidth::new(libm::round(bps) as u64));
        }
        if wire.delay.is_some() {
            return Ok(());
        }
        let length = number_in(self.file, edge, "dist", 0.0, 1e9)?;
        if length.is_some()
            && let Some(unit) = graph.take("distance_unit")
            && !unit.eq_ignore_ascii_case("km")
        {
            return Err(self.error("`dist` can be read only in km", unit));
        }
        let [from, to] = wire.ends.map(|node| nodes[node.index()].position);
        wire.delay = length.or_else(|| Some(distance_km(from?, to?))).map(fibre_delay);
        Ok(())
    }
}

fn is_true(text: &str) -> bool {
    text == "1" || text.eq_ignore_ascii_case("true")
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

pub fn listed(words: BTreeSet<&str>) -> String {
    const MOST: usize = 60;
    let mut shown: Vec<String> =
        words.iter().take(MOST).map(|word| word.replace(char::is_control, " ")).collect();
    if words.len() > MOST {
        shown.push(format!("and {} more", words.len() - MOST));
    }
    shown.join(", ")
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
fn named(nodes: &[Node]) -> LinkList {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    for label in nodes.iter().filter_map(|node| node.label.as_deref()) {
        *uses.entry(label).or_default() += 1;
    }
    let mut list = LinkList::default();
    let labels_differ = uses.len() == nodes.len();
    for Node { id, label, .. } in nodes {
        match label {
            Some(label) if labels_differ => list.declare(label),
            _ => list.declare(id),
        };
    }
    for (Node { id, label, .. }, node) in nodes.iter().zip(0..) {
        list.alias(id, node);
        if let Some(label) = label.as_deref().filter(|label| uses[label] == 1) {
            list.alias(label, node);
        }
    }
    list
}
