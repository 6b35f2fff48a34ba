//! A CSV table of links, as `topology --export` writes it.

use simbench_kernel::{Bandwidth, Kind, Notes, Param, Result, TextFile, Time, Wire};

use super::Listed;
use super::table::Table;

const A: Param =
    Param::new("a", Kind::Text, "").also(&["source", "src", "from", "node1", "node_a"]);
const B: Param = Param::new("b", Kind::Text, "").also(&[
    "target",
    "destination",
    "dst",
    "to",
    "node2",
    "node_b",
]);
const BANDWIDTH: Param = Param::new("bandwidth", Kind::Rate, "").also(&["capacity", "rate", "bw"]);
const DELAY: Param = Param::new("delay", Kind::Time, "").also(&["latency"]);

pub fn has_header(file: &TextFile) -> bool {
    // A list of names may well have a link from `a` to `b`, with a tab between them.
    let is_link = |header: &str| header.trim().eq_ignore_ascii_case("a\tb");
    Table::find(file, &[A, B], &[]).is_some_and(|table| !is_link(table.header()))
}

/// Whether these two words are the headings of a link's ends.
pub fn are_headings([a, b]: [&str; 2]) -> bool {
    [(A, a), (B, b)]
        .iter()
        .all(|(column, word)| column.names().any(|name| name.eq_ignore_ascii_case(word)))
}

pub fn read(file: &TextFile, notes: &mut Notes) -> Result<Listed> {
    let mut listed = Listed::default();
    Table::open(file, &[A, B], &[BANDWIDTH, DELAY], notes)?.for_each(|row| {
        let mut wire = Wire::new(listed.node(row.text(&A)?), listed.node(row.text(&B)?));
        wire.bandwidth = row.optional_whole(&BANDWIDTH)?.and_then(Bandwidth::new);
        wire.delay = row.optional_whole(&DELAY)?.map(Time);
        listed.wires.push(wire);
        Ok(())
    })?;
    listed.order_by_value();
    listed.tidy(file, true, notes)
}
