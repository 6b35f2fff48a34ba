//! Joins the shards of a sweep into one record.

use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Notes, Result};

use super::results::{Results, SHARDS};
use crate::base::{Row, entries_of, group_by};
use crate::experiment::{Portion, Shard};

/// Where a shard writes, so that all can have the same --out.
pub fn shard_folder(out: &Path, Shard { number, of }: Shard) -> PathBuf {
    out.join(SHARDS).join(format!("{number}-of-{of}"))
}

/// One shard's results of one experiment.
struct Part {
    folder: PathBuf,
    results: Results,
}

/// The runs of one case, with its place among all of the experiment's cases.
struct PlacedCase<'a> {
    place: usize,
    runs: Vec<&'a Row>,
}

/// Each experiment of the shards in these folders, which were their --out.
pub fn merged(folders: &[PathBuf], notes: &mut Notes) -> Result<Vec<Results>> {
    let mut parts = Vec::new();
    for out in folders {
        for folder in shards_in(out)? {
            for results in Results::load_all(&folder, &[], notes)? {
                parts.push(Part { folder: folder.clone(), results });
            }
        }
    }
    let by_experiment = group_by(parts, |part| part.results.name.clone());
    by_experiment.iter().map(|parts| join(parts, notes)).collect()
}

fn shards_in(out: &Path) -> Result<Vec<PathBuf>> {
    let mut shards: Vec<PathBuf> =
        entries_of(&out.join(SHARDS)).map(|entry| entry.path()).collect();
    shards.retain(|shard| !Results::names(shard).is_empty());
    shards.sort();
    if shards.is_empty() {
        return Err(Error::input(format!("{} has no shards", out.display()))
            .help("give the --out folder of `simbench sweep --shard I/N`"));
    }
    Ok(shards)
}

fn join(parts: &[Part], notes: &mut Notes) -> Result<Results> {
    let first = &parts[0];
    let name = &first.results.name;
    let mut meta = first.results.meta.clone();
    let whole = meta.portion.ok_or_else(|| first.unfit("it is no shard"))?;
    let mut cases = Vec::new();
    for part in parts {
        let Results { meta: own, runs, .. } = &part.results;
        let portion = part.portion_beside(first, whole)?;
        if part.lacks_repeats() {
            let folder = part.folder.display();
            notes.add(format!(
                "{name}: {folder} lacks some repeats; run that shard again to finish them"
            ));
        }
        let by_case = group_by(runs, |run| run.key(&meta.columns.of_case()));
        cases.extend(portion.places().zip(by_case).map(|(place, runs)| PlacedCase { place, runs }));
        meta.inputs.extend(own.inputs.clone());
        meta.columns.add_undeclared(&own.columns.undeclared);
    }
    cases.sort_by_key(|case| case.place);
    check_each_once(&cases, whole).map_err(|error| error.within(name))?;

    let runs: Vec<&Row> = cases.into_iter().flat_map(|case| case.runs).collect();
    meta.portion = None;
    meta.is_left_over = parts.iter().any(|part| part.results.meta.is_left_over);
    meta.describe_axes(&runs, name);
    meta.columns.find_swept(&runs);
    Ok(Results {
        name: name.clone(),
        meta,
        runs: runs.into_iter().cloned().collect(),
        forecasts: parts.iter().flat_map(|part| part.results.forecasts.clone()).collect(),
    })
}

fn check_each_once(sorted: &[PlacedCase], whole: Portion) -> Result<()> {
    for [one, next] in sorted.array_windows() {
        if one.place == next.place {
            return Err(Error::input(format!("shard {} is there twice", whole.owner(one.place))));
        }
    }
    for place in 0..whole.cases {
        if sorted.get(place).is_none_or(|case| case.place != place) {
            let shard = format!("{}/{}", whole.owner(place), whole.shard.of);
            return Err(Error::input(format!("shard {shard} is missing or unfinished"))
                .help(format!("sweep with --shard {shard}")));
        }
    }
    Ok(())
}

impl Part {
    fn unfit(&self, cause: &str) -> Error {
        let name = &self.results.name;
        Error::input(format!("{name}: cannot merge {}: {cause}", self.folder.display()))
    }

    fn plan(&self) -> Option<&str> {
        self.results.meta.sweep.as_ref().map(|sweep| &*sweep.plan)
    }

    /// Its portion of the cases, if it belongs with the `first` part, which has `theirs`.
    fn portion_beside(&self, first: &Self, theirs: Portion) -> Result<Portion> {
        let meta = &self.results.meta;
        if self.plan() != first.plan() {
            let cause = format!("it and {} are of different plans", first.folder.display());
            return Err(self
                .unfit(&cause)
                .help("sweep every shard with the same file and the same --preset"));
        }
        if meta.is_unfinished() {
            return Err(self.unfit("its sweep is unfinished").help("run that shard again"));
        }
        let is_alike =
            meta.columns.of_configuration() == first.results.meta.columns.of_configuration();
        let fits = |own: &Portion| {
            is_alike && own.shard.of == theirs.shard.of && own.cases == theirs.cases
        };
        let Some(portion) = meta.portion.filter(fits) else {
            return Err(self
                .unfit("it is of another division, or another file")
                .help("move its folder away"));
        };
        match first.results.meta.conflict(meta) {
            Some(cause) => Err(self.unfit(&format!("of its results, {cause}"))),
            None => Ok(portion),
        }
    }

    fn lacks_repeats(&self) -> bool {
        let Results { meta, runs, .. } = &self.results;
        let repeats = group_by(runs, |run| run.key(&meta.columns.of_configuration()));
        repeats.iter().any(|runs| (runs.len() as u64) < meta.experiment.policy.repeats)
    }
}
