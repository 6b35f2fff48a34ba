//! Several sweeps' results of one experiment, side by side.

use std::collections::BTreeSet;

use simbench_kernel::Notes;

use super::gate::{Change, changes};
use super::matching::{nearest, pairs};
use super::summary::summarise;
use crate::base::{Row, group_by};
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
    let all = sources
        .iter()
        .flat_map(|(source, all)| all.iter().map(move |results| (&**source, results)));
    let mut compared = Vec::new();
    for sides in group_by(all, |side| side.1.name.clone()) {
        let name = &sides[0].1.name;
        let lacking = sources.iter().filter(|source| sides.iter().all(|side| side.0 != source.0));
        for source in lacking {
            notes.add(format!("{name}: {} has no results of it", source.0));
        }
        if sides.len() > 1 && sides[0].0 == sources[0].0 {
            compared.push(join(&sides, notes));
        }
    }
    compared
}

fn join<'a>(sides: &[(&'a str, &'a Results)], notes: &mut Notes) -> SideBySide<'a> {
    let first = sides[0].1;
    let name = &sides[0].1.name;
    let mut meta = first.meta.clone();
    meta.experiment.outputs.expect.clear();
    meta.experiment.outputs.tables.clear();
    for side in sides {
        meta.columns.join(&side.1.meta.columns);
    }
    // An option that no side sweeps is what is being compared, as the `prefix` of two ns-3s is.
    let Columns { options, swept_options, params, .. } = meta.columns.clone();
    let ignored: Vec<&str> = options
        .iter()
        .filter(|option| !swept_options.contains(option))
        .map(String::as_str)
        .collect();
    let summaries: Vec<_> = sides
        .iter()
        .map(|(_, side)| Results {
            name: name.clone(),
            meta: side.meta.clone(),
            runs: summarise(&side.runs, &side.meta),
            forecasts: Vec::new(),
        })
        .collect();
    let mut rows = Vec::new();
    for (&(source, side), summary) in sides.iter().zip(&summaries) {
        if let Some(difference) = first.meta.machine.difference(&side.meta.machine) {
            notes.add(format!(
                "{} and {source} are of different machines: {difference}",
                sides[0].0
            ));
        }
        let firsts: Vec<&Row> = summaries[0].runs.iter().collect();
        for (place, pair) in pairs(&summaries[0], summary, &ignored).into_iter().enumerate() {
            let (base, Some(&own)) = (pair.old.first().copied(), pair.new.first()) else {
                continue;
            };
            let others = if base.is_some() { &pair.old } else { &firsts };
            let difference = nearest(own, others, &meta.columns);
            let backend = own.text("backend");
            match (base, difference) {
                (None, _) if firsts.iter().all(|first| first.text("backend") != backend) => notes
                    .add(format!(
                        "{name}: {backend} has no ratio, since {} did not run it",
                        sides[0].0
                    )),
                (Some(_), Some(difference)) => {
                    notes.add(format!("{name}: against {source}, {} has {difference}", sides[0].0));
                }
                (None, Some(difference)) => notes.add(format!(
                    "{name}: some rows of {source} have no ratio, since {} has {difference}",
                    sides[0].0
                )),
                _ => {}
            }
            rows.push((place, with_ratio(own, base, source)));
        }
    }
    rows.sort_by_key(|row| row.0);
    let values = |side: &Results, param| {
        side.runs
            .iter()
            .map(|run| run.text(param))
            .filter(|text| !text.is_empty())
            .collect::<BTreeSet<_>>()
    };
    for param in &params {
        let sets: BTreeSet<_> = summaries
            .iter()
            .map(|side| values(side, param))
            .filter(|set| !set.is_empty())
            .collect();
        if sets.len() > 1 && !meta.columns.varying_params().contains(&&**param) {
            meta.columns.swept_params.push(param.clone());
        }
    }
    let runs = sides
        .iter()
        .flat_map(|&(source, side)| side.runs.iter().map(move |run| with_source(run, source)))
        .collect();
    SideBySide {
        results: Results { name: name.clone(), meta, runs, forecasts: Vec::new() },
        changes: (sides.len() > 2).then(|| changes(sides, &ignored)),
        summary: rows.into_iter().map(|row| row.1).collect(),
        sources: sides.iter().map(|side| (side.0, &side.1.meta)).collect(),
    }
}

fn with_source(row: &Row, source: &str) -> Row {
    let mut row = row.clone();
    row.set(SOURCE, source);
    row
}

fn with_ratio(own: &Row, base: Option<&Row>, source: &str) -> Row {
    let (mut row, wall) = (with_source(own, source), |row: &Row| {
        row.estimate("wall_s").filter(|wall| wall.value > 0.0)
    });
    let ratio = wall(own).zip(base.and_then(wall)).map(|(own, base)| own.over(base));
    let is_base = base.is_some_and(|base| std::ptr::eq(own, base));
    row.set_estimate(RATIO, ratio.map(|ratio| if is_base { ratio.exact() } else { ratio }));
    let digests = base
        .map(|base| [own, base].map(|row| row.text("digest")))
        .filter(|both| !both.contains(&String::new()));
    row.set(SAME_ANSWER, digests.map(|[own, base]| own == base));
    if base.is_some_and(|base| flags::has(base, "few-repeats")) && ratio.is_some() {
        flags::raise(&mut row, "few-repeats");
    }
    row
}
