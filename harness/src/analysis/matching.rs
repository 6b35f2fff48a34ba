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
    for (run, &column) in
        rows.iter().flat_map(|run| settings.iter().map(move |column| (run, column)))
    {
        let text = Some(run.text(column)).filter(|text| !text.is_empty());
        values.entry((run.text("backend"), column)).or_default().extend(text);
    }
    values
}

/// The settings that are `ignored` may differ.
pub fn pairs<'a>(old: &'a Results, new: &'a Results, ignored: &[&str]) -> Vec<Pair<'a>> {
    pairs_of(old, new, |side| &side.runs, ignored)
}

/// The same for forecasts, of which a side has one at most.
pub fn forecast_pairs<'a>(old: &'a Results, new: &'a Results) -> Vec<Pair<'a>> {
    pairs_of(old, new, |side| &side.forecasts, &[])
}

fn pairs_of<'a>(
    old: &'a Results,
    new: &'a Results,
    rows_of: fn(&Results) -> &[Row],
    ignored: &[&str],
) -> Vec<Pair<'a>> {
    let mut columns = [old, new].map(|side| side.meta.columns.of_configuration()).concat();
    let is_paired = old.meta.paired.is_some() && old.meta.paired == new.meta.paired;
    // The two builds of an engine that take turns are two files.
    let has_two_builds = is_paired
        && old.runs.iter().zip(&new.runs).any(|(old, new)| old.get(PROGRAM) != new.get(PROGRAM));
    columns.retain(|column| !ignored.contains(column));
    if has_two_builds {
        columns.retain(|column| *column != PROGRAM);
    }
    let values = [old, new].map(|side| values(side, rows_of(side)));
    let is_option = |column: &str| new.meta.columns.options.iter().any(|option| option == column);
    let key = |run: &Row| {
        // A later release may have more parameters and options. Such a one counts only if it is swept.
        let counts = |column: &&&str| {
            let place = (run.text("backend"), **column);
            let [old, new] =
                values.each_ref().map(|side| side.get(&place).map(HashSet::len).unwrap_or(0));
            // Nor does an option that has come to be left to the backend.
            let is_left = is_option(column)
                && values[1].get(&place).is_some_and(|texts| texts.contains("auto"));
            **column == "backend" || (old > 0 && new > 0 && !is_left) || old > 1 || new > 1
        };
        columns
            .iter()
            .filter(counts)
            .map(|&column| (column, run.get(column).clone()))
            .collect::<Row>()
    };
    // The baseline's rows come first.
    let runs: Vec<&Row> = rows_of(old).iter().chain(rows_of(new)).collect();
    let is_old = |place: usize| place < rows_of(old).len();
    let keys: Vec<Row> = runs.iter().map(|run| key(run)).collect();
    let pair = |places: Vec<usize>| {
        let side = |of_old| {
            places
                .iter()
                .filter(|&&place| is_old(place) == of_old)
                .map(|&place| runs[place])
                .collect()
        };
        let label = if is_old(places[0]) { old } else { new }.meta.columns.label(runs[places[0]]);
        Pair { experiment: &new.name, label, old: side(true), new: side(false), is_paired }
    };
    Frame::new(&keys.iter().collect::<Vec<_>>(), &columns).groups().into_iter().map(pair).collect()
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

/// How the most similar of `others` differs from `run`: `delay=5ms in place of 2ms`.
pub fn nearest(run: &Row, others: &[&Row], columns: &Columns) -> Option<String> {
    let settings = columns.of_configuration();
    let differences = |other: &Row| {
        let cells = settings.iter().map(|&name| (name, [other, run].map(|row| row.text(name))));
        let differing = cells
            .filter(|(_, [theirs, own])| theirs != own && !theirs.is_empty() && !own.is_empty());
        differing
            .map(|(name, [theirs, own])| format!("{name}={theirs} in place of {own}"))
            .collect::<Vec<_>>()
    };
    let cost =
        |other: &&Row| (other.get("backend") != run.get("backend"), differences(other).len());
    Some(differences(others.iter().copied().min_by_key(cost)?).join(", "))
        .filter(|text| !text.is_empty())
}
