//! Finds each configuration's runs on both sides.

use std::collections::{HashMap, HashSet};

use super::frame::{Frame, grouped};
use crate::base::Row;
use crate::experiment::{Columns, PROGRAM};
use crate::store::Results;

/// One configuration. Either side may have no runs.
#[derive(Clone)]
pub struct Pair<'a> {
    pub experiment: &'a str,
    pub label: String,
    pub old: Vec<&'a Row>,
    pub new: Vec<&'a Row>,
    /// Whether the runs of each repeat were made in turn.
    pub is_paired: bool,
}

/// The values that a backend's runs have in each setting.
type Values<'a> = HashMap<(String, &'a str), HashSet<String>>;

fn values<'a>(side: &'a Results, rows: &[Row]) -> Values<'a> {
    let mut values = Values::new();
    let settings = side.meta.columns.of_configuration();
    for run in rows {
        for &column in &settings {
            let texts = values.entry((run.text("backend"), column)).or_default();
            let text = run.text(column);
            if !text.is_empty() {
                texts.insert(text);
            }
        }
    }
    values
}

/// The settings that are `ignored` may differ.
pub fn pairs<'a>(old: &'a Results, new: &'a Results, ignored: &[&str]) -> Vec<Pair<'a>> {
    pairs_of(old, new, |side| &side.runs, ignored)
}

/// The same for forecasts, of which each side has at most one for a configuration.
pub fn forecast_pairs<'a>(old: &'a Results, new: &'a Results) -> Vec<Pair<'a>> {
    pairs_of(old, new, |side| &side.forecasts, &[])
}

fn pairs_of<'a>(
    old: &'a Results,
    new: &'a Results,
    rows_of: fn(&Results) -> &[Row],
    ignored: &[&str],
) -> Vec<Pair<'a>> {
    let is_paired = old.meta.paired.is_some() && old.meta.paired == new.meta.paired;
    let mut columns = old.meta.columns.of_configuration();
    columns.extend(new.meta.columns.of_configuration());
    columns.retain(|column| !ignored.contains(column));
    if is_paired && are_two_builds(old, new) {
        columns.retain(|column| *column != PROGRAM);
    }

    let old_values = values(old, rows_of(old));
    let new_values = values(new, rows_of(new));
    let none = HashSet::new();
    let key = |run: &Row| {
        let mut key = Row::default();
        for &column in &columns {
            let setting = (run.text("backend"), column);
            let before = old_values.get(&setting).unwrap_or(&none);
            let now = new_values.get(&setting).unwrap_or(&none);
            let is_option = new.meta.columns.options.iter().any(|option| option == column);
            if column == "backend" || tells_runs_apart(before, now, is_option) {
                key.set(column, run.get(column).clone());
            }
        }
        key
    };

    let runs: Vec<&Row> = rows_of(old).iter().chain(rows_of(new)).collect();
    let keys: Vec<Row> = runs.iter().map(|run| key(run)).collect();
    let mut pairs = Vec::new();
    for indices in Frame::new(&keys.iter().collect::<Vec<_>>(), &columns).groups() {
        let (of_old, of_new): (Vec<usize>, Vec<usize>) =
            indices.iter().partition(|&&index| index < rows_of(old).len());
        let first_side = if of_old.is_empty() { new } else { old };
        pairs.push(Pair {
            experiment: &new.name,
            label: first_side.meta.columns.label(runs[indices[0]]),
            old: of_old.iter().map(|&index| runs[index]).collect(),
            new: of_new.iter().map(|&index| runs[index]).collect(),
            is_paired,
        });
    }
    pairs
}

/// Two builds of an engine have different paths, which must not keep their runs apart. Sides that
/// were measured in pairs have their runs in the same order.
fn are_two_builds(old: &Results, new: &Results) -> bool {
    old.runs.iter().zip(&new.runs).any(|(old, new)| old.get(PROGRAM) != new.get(PROGRAM))
}

/// Whether runs must agree in a setting to be paired, given its values on the two sides.
///
/// A later release may have a setting that the earlier one lacked, or have made `auto` an option's
/// default. Neither must keep the runs apart, unless the setting is swept.
fn tells_runs_apart(before: &HashSet<String>, now: &HashSet<String>, is_option: bool) -> bool {
    let is_swept = before.len() > 1 || now.len() > 1;
    let is_on_both_sides = !before.is_empty() && !now.is_empty();
    let is_now_auto = is_option && now.contains("auto");
    is_swept || (is_on_both_sides && !is_now_auto)
}

/// The configurations of an experiment that the baseline does not have.
pub fn all_new(new: &Results) -> Vec<Pair<'_>> {
    let columns = &new.meta.columns;
    let settings = new.meta.columns.of_configuration();
    let configurations = grouped(&new.runs, &settings).into_iter();
    configurations
        .map(|runs| Pair {
            experiment: &new.name,
            label: columns.label(runs[0]),
            old: Vec::new(),
            new: runs,
            is_paired: false,
        })
        .collect()
}

/// How the most similar of `others` differs from `run`: `delay=5ms in place of 2ms`. One of the same
/// backend is preferred. `None` if there are no others, or one does not differ.
pub fn nearest(run: &Row, others: &[&Row], columns: &Columns) -> Option<String> {
    let settings = columns.of_configuration();
    let differences = |other: &Row| {
        let mut phrases = Vec::new();
        for name in &settings {
            let theirs = other.text(name);
            let own = run.text(name);
            if theirs != own && !theirs.is_empty() && !own.is_empty() {
                phrases.push(format!("{name}={theirs} in place of {own}"));
            }
        }
        phrases
    };
    let distance =
        |other: &&Row| (other.get("backend") != run.get("backend"), differences(other).len());
    let phrases = differences(others.iter().copied().min_by_key(distance)?);
    if phrases.is_empty() { None } else { Some(phrases.join(", ")) }
}
