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
    let settings = || {
        lines(file).filter_map(|line| {
            line.text.split_once('=').map(|(key, value)| (key.trim(), value.trim(), line))
        })
    };
    let setting = |key: &str| {
        settings()
            .find(|own| own.0 == key)
            .ok_or_else(|| top.error(format!("this netbench file has no `{key}=`")))
    };
    let [nodes, directions] =
        ["|V|", "|E|"].map(|key| setting(key).and_then(|(_, value, line)| line.count(value)));
    let nodes = nodes?;
    let directions = directions?;
    if nodes > MOST_NODES {
        return Err(top.error(format!("the limit for netbench files is {MOST_NODES} nodes")));
    }
    let mut list = LinkList::numbered(0..nodes);
    let (_, servers, line) = setting("Servers")?;
    let (kind, members) =
        servers.strip_suffix(')').and_then(|call| call.split_once('(')).unwrap_or_default();
    let members = members.split(',').map(str::trim).filter(|word| !word.is_empty());
    let mut members: Vec<u32> =
        members.map(|word| line.node(word, &list)).collect::<Result<_>>()?;
    let switches: Vec<u32> = match (kind, &members[..]) {
        ("incl_range", &[first, last]) => {
            (0..nodes).filter(|node| !(first..=last).contains(node)).collect()
        }
        ("set", _) => {
            members.sort_unstable();
            (0..nodes).filter(|node| members.binary_search(node).is_err()).collect()
        }
        _ => return Err(line.error("expected set(a,b,…) or incl_range(first,last)")),
    };
    list.switches = switches.into_iter().map(NodeId).collect();
    let others: Vec<_> = settings()
        .map(|own| own.0)
        .filter(|key| !["|V|", "|E|", "Servers", "Switches"].contains(key))
        .collect();
    if !others.is_empty() {
        list.pass_over(others.join(", "));
    }
    for line in lines(file).filter(|line| !line.text.contains('=')) {
        let [a, b] = line.exactly("the two nodes of a link")?;
        list.wires.push(Wire::new(line.node(a, &list)?, line.node(b, &list)?));
    }
    if list.wires.len() != directions as usize {
        return Err(setting("|E|")?.2.cut_short(
            directions,
            list.wires.len(),
            "directions of links",
        ));
    }
    list.tidy(file, Directions::All, options, notes)
}
