//! A topology that is a list of links, and the rules that all formats share.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use simbench_kernel::{Error, LinkId, NodeId, Notes, Result, TextFile, Topology, Wire};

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
}

impl LinkList {
    pub(super) fn numbered(numbers: Range<u32>) -> Self {
        Self { numbers, ..Self::default() }
    }

    /// The number of the node called `name`, which is added if it is new.
    pub(super) fn node(&mut self, name: &str) -> u32 {
        if let Some(known) = self.ids.get(name) {
            return known.0;
        }
        let id = self.names.len() as u32;
        self.names.push(name.into());
        self.ids.insert(name.into(), NodeId(id));
        id
    }

    /// Lets `alias` refer to a node, unless it is another's name. Call it after the last `node`.
    pub(super) fn alias(&mut self, alias: &str, node: u32) {
        self.ids.entry(alias.into()).or_insert(NodeId(node));
    }

    /// If all names are whole numbers, orders the nodes by value instead of by first appearance.
    pub(super) fn order_by_value(&mut self) {
        let values = self.names.iter().zip(0..).map(|(name, old)| Some((name.parse().ok()?, old)));
        let Some(mut order) = values.collect::<Option<Vec<(i128, usize)>>>() else { return };
        order.sort_unstable();
        let mut new_ids = vec![NodeId(0); order.len()];
        for (new, &(_, old)) in (0..).zip(&order) {
            new_ids[old] = NodeId(new);
        }
        self.names = order.iter().map(|&(_, old)| std::mem::take(&mut self.names[old])).collect();
        let ends = self.wires.iter_mut().flat_map(|wire| &mut wire.ends);
        ends.chain(self.ids.values_mut()).for_each(|node| *node = new_ids[node.index()]);
    }

    /// Leaves out self loops. In a `directed` format, also merges the two directions of each link
    /// if the file gives both for all of them.
    pub(super) fn tidy(
        mut self,
        file: &TextFile,
        directed: bool,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (name, list) = (file.name(), self.wires.len());
        if self.nodes() == 0 {
            return Err(Error::input(format!("{name} has no nodes or links")));
        }
        self.wires.retain(|wire| wire.ends[0] != wire.ends[1]);
        match list - self.wires.len() {
            0 => {}
            1 => notes.add(format!("{name}: 1 self loop was left out")),
            loops => notes.add(format!("{name}: {loops} self loops were left out")),
        }
        if directed && has_opposed_links(&self.wires) {
            let (all, firsts) = (self.wires.len(), without_reverses(&self.wires));
            match all - firsts.len() {
                0 => notes.add(format!(
                    "{name} gives some links in both directions with different values; \
                     each row is a full-duplex link"
                )),
                pairs if pairs == firsts.len() => {
                    notes.add(format!(
                        "{name} gives each link in both directions; each pair is one link"
                    ));
                    self.wires = firsts;
                }
                pairs => notes.add(format!(
                    "{name} gives the reverse of some links ({pairs}) but not of all; \
                     each of its {all} rows is a link"
                )),
            }
        }
        Ok(self)
    }
}

fn has_opposed_links(wires: &[Wire]) -> bool {
    let key = |[a, b]: [NodeId; 2]| (a.min(b), a.max(b), a < b);
    let mut keys: Vec<_> = wires.iter().map(|wire| key(wire.ends)).collect();
    keys.sort_unstable();
    keys.array_windows().any(|[a, b]| (a.0, a.1) == (b.0, b.1) && a.2 != b.2)
}

/// The links that are not the reverse of an earlier, still unmatched one.
fn without_reverses(wires: &[Wire]) -> Vec<Wire> {
    let mut unmatched: HashMap<Wire, u32> = HashMap::new();
    let is_first = |wire: &Wire| {
        let mut reverse = *wire;
        reverse.ends.reverse();
        if let Some(waiting @ 1..) = unmatched.get_mut(&reverse) {
            *waiting -= 1;
            return false;
        }
        *unmatched.entry(*wire).or_default() += 1;
        true
    };
    wires.iter().copied().filter(is_first).collect()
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
        let number = || name.parse().ok().filter(|number| self.numbers.contains(number));
        self.ids.get(name).copied().or_else(|| Some(NodeId(number()? - self.numbers.start)))
    }

    fn is_host(&self, node: NodeId) -> bool {
        self.switches.binary_search(&node).is_err()
    }
}
