//! A CSV file of changes to links.

use std::cell::LazyCell;
use std::collections::HashMap;

use simbench_kernel::{
    Change, Error, Kind, LinkChange, LinkId, NodeId, Notes, Param, Result, TextFile, Time,
    Topology, Value,
};

use super::table::Table;
use crate::survey;

const TIME: Param = Param::new("time", Kind::Time, "");
const CHANGE: Param = Param::new("change", Kind::Text, "").also(&["event", "action"]);
const LINK: Param = Param::new("link", Kind::Count, "");
const A: Param = Param::new("a", Kind::Text, "").also(&["source", "from"]);
const B: Param = Param::new("b", Kind::Text, "").also(&["target", "destination", "to"]);

pub fn read(file: &TextFile, topology: &dyn Topology, notes: &mut Notes) -> Result<Vec<Change>> {
    // Only a file that names links by their nodes needs this.
    let between = LazyCell::new(|| links_by_ends(topology));
    if Table::find(file, &[TIME, CHANGE], &[]).is_none() {
        return Err(Error::input(format!("{} has no header", file.name()))
            .help("start it with the line `time,link,change` or `time,a,b,change`"));
    }
    let mut changes = Vec::new();
    Table::open(file, &[TIME, CHANGE], &[LINK, A, B], notes)?.for_each(|row| {
        let time = Time(row.whole(&TIME)?);
        let what = change(&row.decimal(&CHANGE)?)?;
        let links = match row.optional_whole(&LINK)? {
            Some(link) if link < topology.links().into() => &[LinkId(link as u32)][..],
            Some(link) => {
                return Err(Error::input(format!("there is no link {link}"))
                    .help(format!("the {} links are numbered from 0", topology.links())));
            }
            None => {
                let node = |end: &Param| {
                    let name = row.text(end);
                    let name =
                        name.map_err(|error| error.help("give `link`, or both `a` and `b`"))?;
                    survey::node(topology, name)
                };
                let links = between.get(&ascending([node(&A)?, node(&B)?]));
                links.ok_or_else(|| Error::input("no link joins these two nodes"))?
            }
        };
        changes.extend(links.iter().map(|&link| Change { time, link, what }));
        Ok(())
    })?;
    Ok(changes)
}

fn ascending([a, b]: [NodeId; 2]) -> [NodeId; 2] {
    [a.min(b), a.max(b)]
}

fn links_by_ends(topology: &dyn Topology) -> HashMap<[NodeId; 2], Vec<LinkId>> {
    let mut between: HashMap<_, Vec<_>> = HashMap::new();
    for link in (0..topology.links()).map(LinkId) {
        between.entry(ascending(topology.wire(link).ends)).or_default().push(link);
    }
    between
}

fn change(text: &str) -> Result<LinkChange> {
    const DELAY: Param = Param::new("change", Kind::Time, "").or_words(&["down", "up"]);
    Ok(match DELAY.rounding().parse(text)? {
        Value::Whole(delay) => LinkChange::Delay(Time(delay)),
        Value::Word(word) if word == "down" => LinkChange::Down,
        _ => LinkChange::Up,
    })
}
