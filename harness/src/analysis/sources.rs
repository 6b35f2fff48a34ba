//! Several sweeps' results of one experiment, side by side.

use std::collections::BTreeSet;

use simbench_kernel::Notes;

use super::gate::{Change, changes};
use super::matching::{nearest, pairs};
use super::summary::summarise;
use crate::base::{Estimate, Row, group_by};
use crate::experiment::{Columns, RATIO, SAME_ANSWER, SOURCE};
use crate::store::{Meta, Results, flags};

pub struct SideBySide<'a> {
    /// All runs, each with its `source`.
    pub results: Results,
    /// A row for each configuration and source. The ratios other than `ratio` are within a source.
    pub summary: Vec<Row>,
    pub sources: Vec<(&'a str, &'a Meta)>,
    /// From each source to the next, if there are more than two.
    pub changes: Option<Vec<Change>>,
}

/// The experiments that the first source shares with any other.
pub fn side_by_side<'a>(
    sources: &'a [(String, Vec<Results>)],
    notes: &mut Notes,
) -> Vec<SideBySide<'a>> {
    let mut all = Vec::new();
    for (source, experiments) in sources {
        all.extend(experiments.iter().map(|results| (source.as_str(), results)));
    }
    let (first_source, _) = &sources[0];
    let mut compared = Vec::new();
    for sides in group_by(all, |(_, results)| results.name.clone()) {
        let (source_of_first, Results { name, .. }) = sides[0];
        for (source, _) in sources {
            if sides.iter().all(|(has_it, _)| has_it != source) {
                notes.add(format!("{name}: {source} has no results of it"));
            }
        }
        if sides.len() > 1 && source_of_first == first_source {
            compared.push(join(&sides, notes));
        }
    }
    compared
}

fn join<'a>(sides: &[(&'a str, &'a Results)], notes: &mut Notes) -> SideBySide<'a> {
    let (first_source, first) = sides[0];
    let mut meta = first.meta.clone();
    meta.experiment.outputs.expect.clear();
    meta.experiment.outputs.tables.clear();
    for (_, side) in sides {
        meta.columns.join(&side.meta.columns);
    }
    // An option that no side sweeps is what is being compared, as the `prefix` of two ns-3s is.
    let Columns { options, swept_options, .. } = meta.columns.clone();
    let unswept = options.iter().filter(|option| !swept_options.contains(option));
    let ignored: Vec<&str> = unswept.map(String::as_str).collect();
    let summaries: Vec<Results> = sides.iter().map(|(_, side)| summarised(side)).collect();

    let reference =
        Reference { source: first_source, summary: &summaries[0], columns: &meta.columns };
    let mut rows = Vec::new();
    for (&(source, side), summary) in sides.iter().zip(&summaries) {
        if let Some(difference) = first.meta.machine.difference(&side.meta.machine) {
            notes.add(format!(
                "{first_source} and {source} are of different machines: {difference}"
            ));
        }
        for (place, pair) in pairs(reference.summary, summary, &ignored).into_iter().enumerate() {
            let Some(&own) = pair.new.first() else { continue };
            if let Some(remark) = reference.remark_on(own, source, &pair.old) {
                notes.add(format!("{}: {remark}", first.name));
            }
            rows.push((place, with_ratio(own, pair.old.first().copied(), source)));
        }
    }
    // The sources of one configuration then stand together.
    rows.sort_by_key(|&(place, _)| place);

    show_params_that_differ(&mut meta.columns, &summaries);
    let mut runs = Vec::new();
    for &(source, side) in sides {
        runs.extend(side.runs.iter().map(|run| with_source(run, source)));
    }
    SideBySide {
        results: Results { name: first.name.clone(), meta, runs, forecasts: Vec::new() },
        changes: (sides.len() > 2).then(|| changes(sides, &ignored)),
        summary: rows.into_iter().map(|(_, row)| row).collect(),
        sources: sides.iter().map(|&(source, side)| (source, &side.meta)).collect(),
    }
}

/// The same results, with a row for each configuration in place of its runs.
fn summarised(results: &Results) -> Results {
    Results {
        name: results.name.clone(),
        meta: results.meta.clone(),
        runs: summarise(&results.runs, &results.meta),
        forecasts: Vec::new(),
    }
}

/// The first source, with which all are compared.
struct Reference<'a> {
    source: &'a str,
    summary: &'a Results,
    columns: &'a Columns,
}

impl Reference<'_> {
    /// Why a row of another `source` has no ratio, or how it differs from its `partners` here.
    fn remark_on(&self, own: &Row, source: &str, partners: &[&Row]) -> Option<String> {
        let first = self.source;
        if !partners.is_empty() {
            let difference = nearest(own, partners, self.columns)?;
            return Some(format!("against {source}, {first} has {difference}"));
        }
        let all: Vec<&Row> = self.summary.runs.iter().collect();
        let backend = own.text("backend");
        if all.iter().all(|row| row.text("backend") != backend) {
            return Some(format!("{backend} has no ratio, since {first} did not run it"));
        }
        let difference = nearest(own, &all, self.columns)?;
        Some(format!("some rows of {source} have no ratio, since {first} has {difference}"))
    }
}

/// A parameter that each source holds fixed, but at another value, counts as swept.
fn show_params_that_differ(columns: &mut Columns, summaries: &[Results]) {
    for param in columns.params.clone() {
        let values = |side: &Results| -> BTreeSet<String> {
            side.runs.iter().map(|run| run.text(&param)).filter(|text| !text.is_empty()).collect()
        };
        let sets: BTreeSet<_> =
            summaries.iter().map(values).filter(|set| !set.is_empty()).collect();
        if sets.len() > 1 && !columns.varying_params().contains(&&*param) {
            columns.swept_params.push(param);
        }
    }
}

fn with_source(row: &Row, source: &str) -> Row {
    let mut row = row.clone();
    row.set(SOURCE, source);
    row
}

fn with_ratio(own: &Row, base: Option<&Row>, source: &str) -> Row {
    let ratio = base.and_then(|base| time_ratio(own, base));
    let mut row = with_source(own, source);
    row.set_estimate(RATIO, ratio);
    row.set(SAME_ANSWER, base.and_then(|base| has_same_digest(own, base)));
    if ratio.is_some() && base.is_some_and(|base| flags::has(base, "few-repeats")) {
        flags::raise(&mut row, "few-repeats");
    }
    row
}

fn time_ratio(own: &Row, base: &Row) -> Option<Estimate> {
    let wall = |row: &Row| row.estimate("wall_s").filter(|wall| wall.value > 0.0);
    let ratio = wall(own)?.over(wall(base)?);
    Some(if std::ptr::eq(own, base) { ratio.exact() } else { ratio })
}

/// Unless either has none.
fn has_same_digest(own: &Row, base: &Row) -> Option<bool> {
    let digest = |row: &Row| Some(row.text("digest")).filter(|digest| !digest.is_empty());
    Some(digest(own)? == digest(base)?)
}
