//! A CSV table of links, as `topology --export` writes it.

use simbench_kernel::{Bandwidth, Kind, Notes, Param, Result, TextFile, Time, Wire};

use super::directions::Directions;
use super::link_list::LinkList;
use super::table::Table;
use super::values::{BANDWIDTH, DELAY, ReadOptions, WEIGHT};

const A: Param =
    Param::new("a", Kind::Text, "").also(&["source", "src", "from", "node1", "node_a"]);
const B: Param = Param::new("b", Kind::Text, "").also(&[
    "target",
    "destination",
    "dst",
    "dest",
    "to",
    "node2",
    "node_b",
]);

pub fn has_header(file: &TextFile) -> bool {
    Table::find(file, &[A, B], &[]).is_some_and(|table| !is_link(table.header()))
}

/// An edge list may well have a link from `a` to `b`: with a tab between them, or with values after
/// them where a table would have more headings.
fn is_link(line: &str) -> bool {
    let cells: Vec<&str> = line.split([',', ';', '\t']).map(str::trim).collect();
    let [one, other, further @ ..] = &cells[..] else { return false };
    if further.iter().any(|cell| cell.starts_with('{')) {
        return true;
    }
    let are_letters = one.len() == 1 && other.len() == 1;
    let is_value = |cell: &&str| cell.starts_with(|c: char| c.is_ascii_digit());
    let has_only_values = !further.is_empty() && further.iter().all(is_value);
    are_letters && (has_only_values || (further.is_empty() && line.contains('\t')))
}

/// Whether these two words are the headings of a link's ends.
pub fn are_headings([a, b]: [&str; 2]) -> bool {
    [(A, a), (B, b)]
        .iter()
        .all(|(column, word)| column.names().any(|name| name.eq_ignore_ascii_case(word)))
}

pub fn read(file: &TextFile, options: &ReadOptions, notes: &mut Notes) -> Result<LinkList> {
    let mut list = LinkList::default();
    let mut optional = vec![BANDWIDTH, DELAY];
    if options.explains_weights() {
        optional.push(WEIGHT);
    }
    let mut table = Table::open(file, &[A, B], &optional, notes)?;
    for column in &[BANDWIDTH, DELAY] {
        table.assume_unit(column, options.unit(column));
    }
    table.for_each(|row| {
        let mut wire = Wire::new(list.node(row.text(&A)?), list.node(row.text(&B)?));
        let own =
            |column| if options.wants(column) { row.optional_whole(column) } else { Ok(None) };
        wire.bandwidth = own(&BANDWIDTH)?.and_then(Bandwidth::new);
        wire.delay = own(&DELAY)?.map(Time);
        if options.weights_are_used() {
            options.weigh(&mut wire, &row.decimal(&WEIGHT)?)?;
        }
        list.wires.push(wire);
        Ok(())
    })?;
    list.order_by_value();
    list.tidy(file, Directions::Unknown, options, notes)
}
