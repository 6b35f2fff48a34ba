//! Finds each configuration's runs on both sides.

use std::collections::HashSet;

use crate::base::{Row, group_by};
use crate::store::Results;

/// One configuration. Either side may have no runs.
pub struct Pair<'a> {
    pub experiment: &'a str,
    pub label: String,
    pub old: Vec<&'a Row>,
    pub new: Vec<&'a Row>,
}

pub fn pairs<'a>(old: &'a Results, new: &'a Results) -> Vec<Pair<'a>> {
    let settings = [old, new].map(|side| side.meta.columns.of_configuration());
    // A later release may have more parameters. Such a column counts only if it is swept.
    let is_swept = |side: &Results, column: &str| {
        let values: HashSet<_> = side.runs.iter().map(|run| run.text(column)).collect();
        values.iter().filter(|value| !value.is_empty()).count() > 1
    };
    let mut columns = settings.concat();
    columns.retain(|column| {
        settings.iter().all(|side| side.contains(column))
            || is_swept(old, column)
            || is_swept(new, column)
    });
    let runs = [old, new]
        .into_iter()
        .enumerate()
        .flat_map(|(side, all)| all.runs.iter().map(move |run| (side, run)));
    let pair = |runs: Vec<(usize, &'a Row)>| {
        let side = |wanted| runs.iter().filter(|run| run.0 == wanted).map(|run| run.1).collect();
        let label = [old, new][runs[0].0].meta.columns.label(runs[0].1);
        Pair { experiment: &new.name, label, old: side(0), new: side(1) }
    };
    group_by(runs, |(_, run)| run.key(&columns)).into_iter().map(pair).collect()
}

/// The configurations of an experiment that the baseline does not have.
pub fn all_new(new: &Results) -> Vec<Pair<'_>> {
    let (columns, settings) = (&new.meta.columns, new.meta.columns.of_configuration());
    let configurations = group_by(&new.runs, |run| run.key(&settings)).into_iter();
    configurations
        .map(|runs| Pair {
            experiment: &new.name,
            label: columns.label(runs[0]),
            old: Vec::new(),
            new: runs,
        })
        .collect()
}
