//! netbench's `.topology`: `|V|`, `|E|`, the sets of nodes, and each direction of each link.

use simbench_kernel::{NodeId, Notes, Result, TextFile, Wire};

use super::directions::Directions;
use super::line::{Line, lines};
use super::link_list::LinkList;
use super::values::ReadOptions;

pub fn looks_like(file: &TextFile) -> bool {
    lines(file).take(8).any(|line| line.text.starts_with("|V|"))
}

/// So many switches are listed one by one.
const MOST_NODES: u32 = 10_000_000;

pub fn read(file: &TextFile, options: &ReadOptions, notes: &mut Notes) -> Result<LinkList> {
    let top = Line::header(file, &mut lines(file))?;
    let settings: Vec<Setting> = lines(file).filter_map(Setting::of).collect();
    let setting = |key: &str| {
        let found = settings.iter().find(|setting| setting.key == key);
        found.ok_or_else(|| top.error(format!("this netbench file has no `{key}=`")))
    };
    let nodes = setting("|V|")?.count()?;
    let directions = setting("|E|")?.count()?;
    if nodes > MOST_NODES {
        return Err(top.error(format!("the limit for netbench files is {MOST_NODES} nodes")));
    }
    let mut list = LinkList::numbered(0..nodes);
    list.switches = setting("Servers")?.other_nodes(nodes, &list)?;

    let mut unused: Vec<&str> = settings.iter().map(|setting| setting.key).collect();
    unused.retain(|key| !["|V|", "|E|", "Servers", "Switches"].contains(key));
    if !unused.is_empty() {
        list.pass_over(unused.join(", "));
    }
    for line in lines(file).filter(|line| !line.text.contains('=')) {
        let [a, b] = line.exactly("the two nodes of a link")?;
        list.wires.push(Wire::new(line.node(a, &list)?, line.node(b, &list)?));
    }
    if list.wires.len() != directions as usize {
        let line = setting("|E|")?.line;
        return Err(line.cut_short(directions, list.wires.len(), "directions of links"));
    }
    list.tidy(file, Directions::All, options, notes)
}

/// A line `key=value`.
struct Setting<'a> {
    key: &'a str,
    value: &'a str,
    line: Line<'a>,
}

impl<'a> Setting<'a> {
    fn of(line: Line<'a>) -> Option<Self> {
        let (key, value) = line.text.split_once('=')?;
        Some(Self { key: key.trim(), value: value.trim(), line })
    }

    fn count(&self) -> Result<u32> {
        self.line.count(self.value)
    }

    /// Those of so many `nodes` that are not in the set which it gives.
    fn other_nodes(&self, nodes: u32, list: &LinkList) -> Result<Vec<NodeId>> {
        let call = self.value.strip_suffix(')').and_then(|call| call.split_once('('));
        let (kind, members) = call.unwrap_or_default();
        let members = members.split(',').map(str::trim).filter(|word| !word.is_empty());
        let mut members: Vec<u32> =
            members.map(|word| self.line.node(word, list)).collect::<Result<_>>()?;
        let all = 0..nodes;
        match (kind, &members[..]) {
            ("incl_range", &[first, last]) => {
                Ok(all.filter(|node| !(first..=last).contains(node)).map(NodeId).collect())
            }
            ("set", _) => {
                members.sort_unstable();
                Ok(all.filter(|node| members.binary_search(node).is_err()).map(NodeId).collect())
            }
            _ => Err(self.line.error("expected set(a,b,…) or incl_range(first,last)")),
        }
    }
}
