//! Rocketfuel's `weights.intra` and `latencies.intra`: two routers and a number on each line.

use simbench_kernel::{Notes, Result, TextFile, Time, Wire};

use super::directions::Directions;
use super::line::lines;
use super::link_list::LinkList;
use super::values::{DELAY, ReadOptions, WEIGHT};

/// Routers are called by their place and a number: `San+Jose,+CA4062`.
pub fn looks_like(file: &TextFile) -> bool {
    let is_router = |name: &str| {
        name.starts_with(char::is_alphabetic) && name.ends_with(|c: char| c.is_ascii_digit())
    };
    let first = || lines(file).take(20).map(|line| line.exactly::<3>("").ok());
    first().all(|words| words.is_some_and(|[a, b, _]| is_router(a) && is_router(b)))
        && first().flatten().any(|[a, ..]| a.contains(['+', ',']))
}

/// What the numbers are.
#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    Weights,
    Latencies,
}

pub fn read(
    file: &TextFile,
    column: Column,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<LinkList> {
    let mut list = LinkList::default();
    for line in lines(file) {
        let [a, b, number] = line.exactly("two routers and a number")?;
        line.at(number, WEIGHT.parse(number))?;
        let mut wire = Wire::new(list.node(a), list.node(b));
        if column == Column::Latencies {
            wire.delay = Some(Time(line.quantity(&DELAY, number, "ms")?));
        } else {
            line.at(number, options.weigh(&mut wire, number))?;
        }
        list.wires.push(wire);
    }
    if column == Column::Weights {
        list.pass_over_weights(options);
    }
    list.tidy(file, Directions::Unknown, options, notes)
}
