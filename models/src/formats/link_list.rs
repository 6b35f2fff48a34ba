//! A topology that is a list of links, and the rules that all formats share.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use simbench_kernel::{Error, LinkId, NodeId, Notes, Result, TextFile, Topology, Wire};
use unicode_normalization::UnicodeNormalization;

use super::directions::{self, Directions};
use super::values::ReadOptions;
use crate::survey;

/// Nodes and a list of links.
#[derive(Debug, Default)]
pub struct LinkList {
    names: Vec<Box<str>>,
    /// The names, and any other way to refer to a node.
    ids: HashMap<Box<str>, NodeId>,
    /// The numbers that stand for the nodes if they have no names. A file can claim any number of
    /// these, so nothing is kept for each.
    numbers: Range<u32>,
    /// The nodes that are not hosts, in order.
    pub(super) switches: Vec<NodeId>,
    pub(super) wires: Vec<Wire>,
    /// Set where the file or its format says so.
    pub(super) hosts_only_end_routes: bool,
    /// What the file has that is not used.
    unused: Vec<String>,
    /// The first name of each node that is a whole number.
    values: HashMap<i128, NodeId>,
    /// Two spellings of one number, if the file has any.
    respelled: Option<[Box<str>; 2]>,
}

impl LinkList {
    pub(super) fn numbered(numbers: Range<u32>) -> Self {
        Self { numbers, ..Self::default() }
    }

    /// The number of the node called `name`, which is added if it is new. Numbers go by value.
    pub(super) fn node(&mut self, name: &str) -> u32 {
        let Some(value) = survey::whole_number(name) else {
            return self.ids.get(name).map(|known| known.0).unwrap_or_else(|| self.declare(name));
        };
        let Some(&known) = self.values.get(&value) else { return self.declare(name) };
        if self.respelled.is_none() && *self.names[known.index()] != *name {
            self.respelled = Some([self.names[known.index()].clone(), name.into()]);
        }
        known.0
    }

    /// Adds a node, whatever others there are.
    pub(super) fn declare(&mut self, name: &str) -> u32 {
        let id = NodeId(self.names.len() as u32);
        self.names.push(name.into());
        let value = survey::whole_number(name);
        if value.is_none_or(|value| *self.values.entry(value).or_insert(id) != id) {
            self.ids.insert(name.into(), id);
        }
        id.0
    }

    /// Names something of the file's that is not used. All of these make one note.
    pub(super) fn pass_over(&mut self, what: impl Into<String>) {
        self.unused.push(what.into());
    }

    pub(super) fn pass_over_weights(&mut self, options: &ReadOptions) {
        if !options.weights_are_used() {
            self.pass_over("the links' weights (see `weights` and `route_by`)");
        }
    }

    /// Lets `alias` refer to a node, unless it is another's name. Call it after the last `node`.
    pub(super) fn alias(&mut self, alias: &str, node: u32) {
        if self.find(alias).is_none() {
            self.ids.insert(alias.into(), NodeId(node));
        }
    }

    /// If all names are whole numbers, orders the nodes by value instead of by first appearance.
    pub(super) fn order_by_value(&mut self) {
        let values =
            self.names.iter().zip(0..).map(|(name, old)| Some((survey::whole_number(name)?, old)));
        let Some(mut order) = values.collect::<Option<Vec<(i128, usize)>>>() else { return };
        order.sort_unstable();
        let mut new_ids = vec![NodeId(0); order.len()];
        for (new, &(_, old)) in (0..).zip(&order) {
            new_ids[old] = NodeId(new);
        }
        self.names = order.iter().map(|&(_, old)| std::mem::take(&mut self.names[old])).collect();
        let ends = self.wires.iter_mut().flat_map(|wire| &mut wire.ends);
        for node in ends.chain(self.ids.values_mut()).chain(self.values.values_mut()) {
            *node = new_ids[node.index()];
        }
    }

    /// Leaves out self loops, makes one link of two directions, and says what was passed over.
    pub(super) fn tidy(
        mut self,
        file: &TextFile,
        directions: Directions,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        let name = file.name();
        if self.nodes() == 0 {
            return Err(Error::input(format!("{name} has no nodes or links")));
        }
        match self.wires.iter().filter(|wire| wire.ends[0] == wire.ends[1]).count() {
            0 => {}
            1 => notes.add(format!("{name}: 1 self loop was left out")),
            loops => notes.add(format!("{name}: {loops} self loops were left out")),
        }
        let wires = std::mem::take(&mut self.wires);
        let between =
            |ends: [NodeId; 2]| ends.map(|node| format!("`{}`", self.name(node))).join(" and ");
        self.wires = directions::pair(wires, directions, options, name, between, notes)?;
        self.hosts_only_end_routes =
            options.hosts_forward.map_or(self.hosts_only_end_routes, |forward| !forward);
        if !self.unused.is_empty() {
            notes.add(format!("{name}: not used: {}", self.unused.join("; ")));
        }
        self.note_doubtful_names(name, notes);
        Ok(self)
    }

    /// `name` is the file's.
    fn note_doubtful_names(&self, name: &str, notes: &mut Notes) {
        for word in ["NaN", "nan", "NA", "N/A", "null", "NULL", "None"]
            .into_iter()
            .filter(|&word| self.ids.contains_key(word))
        {
            notes.add(format!(
                "{name}: `{word}` is taken for a node's name, and not for a missing value"
            ));
        }
        if let Some([one, other]) = &self.respelled {
            notes
                .add(format!("{name}: numbers go by value, so `{one}` and `{other}` are one node"));
        }
        if let [first, more @ ..] = &self.similar_names()[..] {
            let more = if more.is_empty() {
                String::new()
            } else {
                format!(", and so are {} more pairs", more.len())
            };
            notes.add(format!("{name}: `{}` and `{}` differ only in case, spaces or Unicode form, and are two nodes{more}", first[0], first[1]));
        }
    }

    fn similar_names(&self) -> Vec<[&str; 2]> {
        let is_seen = |c: &char| {
            !c.is_whitespace() && !matches!(c, '\u{200b}'..='\u{200f}' | '\u{ad}' | '\u{feff}')
        };
        let fold = |name: &str| {
            name.nfkd().filter(is_seen).flat_map(char::to_lowercase).collect::<String>()
        };
        let mut firsts = HashMap::new();
        let words =
            self.names.iter().filter(|name| !name.bytes().all(|byte| byte.is_ascii_digit()));
        words.filter_map(|name| Some([firsts.insert(fold(name), &**name)?, &**name])).collect()
    }
}

impl Topology for LinkList {
    fn nodes(&self) -> u32 {
        self.names.len().max(self.numbers.len()) as u32
    }

    fn links(&self) -> u32 {
        self.wires.len() as u32
    }

    fn wire(&self, link: LinkId) -> Wire {
        self.wires[link.0 as usize]
    }

    fn name(&self, node: NodeId) -> Cow<'_, str> {
        match self.names.get(node.index()) {
            Some(name) => Cow::Borrowed(name),
            None => (self.numbers.start + node.0).to_string().into(),
        }
    }

    fn find(&self, name: &str) -> Option<NodeId> {
        if let Some(&node) = self.ids.get(name) {
            return Some(node);
        }
        let value = survey::whole_number(name)?;
        match u32::try_from(value) {
            Ok(number) if self.numbers.contains(&number) => {
                Some(NodeId(number - self.numbers.start))
            }
            _ => self.values.get(&value).copied(),
        }
    }

    fn hosts_forward(&self) -> bool {
        !self.hosts_only_end_routes
    }

    fn is_host(&self, node: NodeId) -> bool {
        self.switches.binary_search(&node).is_err()
    }
}
