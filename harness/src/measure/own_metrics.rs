//! The metrics that an outside engine reports beyond those of every backend.

use crate::base::{Row, number};
use crate::experiment::{Columns, SOURCE, result_columns};
use crate::store::{DISTRIBUTIONS, runs_header};

/// An engine that reports a number for each node would drown the tables.
const MOST: usize = 200;
/// These are in the results because the harness has put them there.
const FILLED_IN: [&str; 5] = ["model", "backend", "workers", "seed", "other_load"];

/// An engine's results, without any under the name of a column that is not a measure.
pub fn renamed(results: &Row, columns: &Columns) -> Row {
    let mut taken = result_columns(columns);
    taken.extend(
        runs_header(columns)
            .into_iter()
            .chain(["runs", "seeds", "speedup_against", SOURCE])
            .map(String::from),
    );
    taken.retain(|name| !columns.measures.contains(name) && !FILLED_IN.contains(&&**name));
    taken.retain(|name| !DISTRIBUTIONS.contains(&&**name));
    let mut row = Row::default();
    for (name, value) in results.iter() {
        if taken.iter().any(|taken| taken == name) {
            row.set(&format!("engine_{name}"), value.clone());
        } else {
            row.set(name, value.clone());
        }
    }
    row
}

/// The numbers among the results that have no column yet.
pub fn without_a_column(results: &Row, columns: &Columns) -> Vec<String> {
    let header = runs_header(columns);
    let numbers = results.iter().filter(|(_, value)| number(value).is_some()).map(|(name, _)| name);
    let is_fit = |name: &str| !name.trim().is_empty() && !name.contains(char::is_control);
    let new = numbers.filter(|name| is_fit(name) && !header.contains(name));
    new.take(MOST.saturating_sub(columns.undeclared.len())).map(String::from).collect()
}
