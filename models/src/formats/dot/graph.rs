//! What the statements of DOT do to a graph, by the rules of Graphviz's own reader.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::tokens::identity;
use crate::formats::entry::Entry;

/// The graph itself is the first of its subgraphs.
pub const ROOT: usize = 0;
/// The keys that give our lists their structure. In DOT they are about drawing.
const STRUCTURE: [&str; 4] = ["id", "source", "target", "directed"];
const UNITS: [&str; 3] = ["delay_unit", "capacity_unit", "bandwidth_unit"];

/// A later value takes the place of an earlier one.
#[derive(Clone, Default)]
pub struct Attributes<'a>(Vec<[&'a str; 2]>);

impl<'a> Attributes<'a> {
    pub fn set(&mut self, key: &'a str, value: &'a str) {
        self.0.retain(|[known, _]| *known != key);
        self.0.push([key, value]);
    }

    pub fn set_all(&mut self, others: &Self) {
        for &[key, value] in &others.0 {
            self.set(key, value);
        }
    }

    fn get(&self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|[known, _]| *known == key).map(|&[_, value]| value)
    }

    fn entries(&self) -> impl Iterator<Item = Entry<'a>> {
        let own = self
            .0
            .iter()
            .filter(|[key, _]| !STRUCTURE.iter().any(|name| key.eq_ignore_ascii_case(name)));
        own.map(|&[key, value]| Entry::value(key, value))
    }
}

/// What the statements `graph [...]`, `node [...]` and `edge [...]` are about.
#[derive(Clone, Copy)]
pub enum Subject {
    Graph,
    Nodes,
    Edges,
}

/// One that is opened again has all that it had.
#[derive(Default)]
struct Subgraph<'a> {
    parent: Option<usize>,
    /// By [`Subject`].
    attributes: [Attributes<'a>; 3],
    members: Vec<usize>,
    is_member: HashSet<usize>,
}

struct Node<'a> {
    name: &'a str,
    attributes: Attributes<'a>,
}

struct Edge<'a> {
    ends: [usize; 2],
    subgraph: usize,
    key: Option<Cow<'a, str>>,
    attributes: Attributes<'a>,
}

pub struct Graph<'a> {
    is_strict: bool,
    is_directed: bool,
    subgraphs: Vec<Subgraph<'a>>,
    /// By their parent and name.
    named_subgraphs: HashMap<(usize, Cow<'a, str>), usize>,
    nodes: Vec<Node<'a>>,
    named_nodes: HashMap<Cow<'a, str>, usize>,
    edges: Vec<Edge<'a>>,
    /// The edges that a later statement can mean, by their ends and, unless the graph is strict, key.
    known_edges: HashMap<([usize; 2], Option<Cow<'a, str>>), usize>,
}

impl<'a> Graph<'a> {
    pub fn new(is_strict: bool, is_directed: bool) -> Self {
        Self {
            is_strict,
            is_directed,
            subgraphs: vec![Subgraph::default()],
            named_subgraphs: HashMap::new(),
            nodes: Vec::new(),
            named_nodes: HashMap::new(),
            edges: Vec::new(),
            known_edges: HashMap::new(),
        }
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn open_subgraph(&mut self, parent: usize, name: Option<&'a str>) -> usize {
        let next = self.subgraphs.len();
        let number = name.map_or(next, |name| {
            *self.named_subgraphs.entry((parent, identity(name))).or_insert(next)
        });
        if number == next {
            self.subgraphs.push(Subgraph { parent: Some(parent), ..Subgraph::default() });
        }
        number
    }

    pub fn members(&self, subgraph: usize) -> &[usize] {
        &self.subgraphs[subgraph].members
    }

    pub fn own_attributes(&mut self, subgraph: usize, subject: Subject) -> &mut Attributes<'a> {
        &mut self.subgraphs[subgraph].attributes[subject as usize]
    }

    /// A subgraph's own, over those of the graphs around it.
    fn in_force(&self, subgraph: usize, subject: Subject) -> Attributes<'a> {
        let Subgraph { parent, attributes, .. } = &self.subgraphs[subgraph];
        let mut all = parent.map(|parent| self.in_force(parent, subject)).unwrap_or_default();
        all.set_all(&attributes[subject as usize]);
        all
    }

    /// The defaults apply only to a node that is new.
    pub fn mention_node(&mut self, name: &'a str, subgraph: usize) -> usize {
        let number = *self.named_nodes.entry(identity(name)).or_insert(self.nodes.len());
        if number == self.nodes.len() {
            self.nodes.push(Node { name, attributes: self.in_force(subgraph, Subject::Nodes) });
        }
        let mut around = &mut self.subgraphs[subgraph];
        while let Some(parent) = around.parent {
            if around.is_member.insert(number) {
                around.members.push(number);
            }
            around = &mut self.subgraphs[parent];
        }
        number
    }

    pub fn set_node(&mut self, node: usize, given: &Attributes<'a>) {
        self.nodes[node].attributes.set_all(given);
    }

    /// An edge that is there already only gets the attributes: in a strict graph any between the same
    /// nodes, and otherwise one that also has the same `key`.
    pub fn mention_edge(
        &mut self,
        ends @ [tail, head]: [usize; 2],
        subgraph: usize,
        given: &Attributes<'a>,
    ) {
        let key = given.get("key").map(identity);
        let mut number = self.edges.len();
        if self.is_strict || key.is_some() {
            let pair = if self.is_directed || tail < head { ends } else { [head, tail] };
            let tells_apart = key.clone().filter(|_| !self.is_strict);
            number = *self.known_edges.entry((pair, tells_apart)).or_insert(number);
        }
        if number == self.edges.len() {
            let attributes = self.in_force(subgraph, Subject::Edges);
            self.edges.push(Edge { ends, subgraph, key: key.clone(), attributes });
        }
        // Another key asks for a second edge, which a strict graph does not make.
        let edge = &mut self.edges[number];
        if key.is_none() || key == edge.key {
            edge.attributes.set_all(given);
        }
    }

    pub fn entries(&self) -> Entry<'a> {
        let mut list = Vec::new();
        for Node { name, attributes } in &self.nodes {
            let id = Entry::value("id", name);
            list.push(Entry::list("node", [id].into_iter().chain(attributes.entries()).collect()));
        }
        list.extend(self.edges.iter().map(|edge| self.edge_entry(edge)));
        list.extend(self.in_force(ROOT, Subject::Graph).entries());
        if self.is_directed {
            list.push(Entry::value("directed", "1"));
        }
        Entry::list("", vec![Entry::list("graph", list)])
    }

    fn edge_entry(&self, edge: &Edge<'a>) -> Entry<'a> {
        let [source, target] = edge.ends.map(|node| self.nodes[node].name);
        let mut list = vec![Entry::value("source", source), Entry::value("target", target)];
        list.extend(edge.attributes.entries());
        if edge.subgraph != ROOT {
            let around = self.in_force(edge.subgraph, Subject::Graph);
            let is_inherited = |entry: &Entry| {
                UNITS.contains(&entry.key) && edge.attributes.get(entry.key).is_none()
            };
            list.extend(around.entries().filter(is_inherited));
        }
        Entry::list("edge", list)
    }
}
