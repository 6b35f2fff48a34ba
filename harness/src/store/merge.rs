//! Joins the shards of a sweep into one record.

use std::fs;
use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Notes, Result};

use super::meta::Meta;
use super::results::Results;
use crate::base::{Row, group_by};
use crate::experiment::Shard;

const SHARDS: &str = "shards";

/// Where a shard writes, so that all can have the same --out.
pub fn shard_folder(out: &Path, Shard { number, of }: Shard) -> PathBuf {
    out.join(SHARDS).join(format!("{number}-of-{of}"))
}

/// Each experiment of the shards in these folders, which were their --out.
pub fn merged(folders: &[PathBuf], notes: &mut Notes) -> Result<Vec<Results>> {
    let mut parts = Vec::new();
    for folder in folders {
        let mut shards: Vec<PathBuf> = fs::read_dir(folder.join(SHARDS))
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
            .collect();
        shards.retain(|shard| !Results::names(shard).is_empty());
        shards.sort();
        if shards.is_empty() {
            return Err(Error::input(format!("{} has no shards", folder.display()))
                .help("give the --out folder of `simbench sweep --shard I/N`"));
        }
        for shard in shards {
            parts.extend(
                Results::load_all(&shard, &[], notes)?
                    .into_iter()
                    .map(|results| (shard.clone(), results)),
            );
        }
    }
    group_by(parts, |part| part.1.name.clone())
        .into_iter()
        .map(|parts| join(parts, notes))
        .collect()
}

fn join(parts: Vec<(PathBuf, Results)>, notes: &mut Notes) -> Result<Results> {
    let (first_folder, Results { name, meta: first, .. }) = &parts[0];
    let unfit = |folder: &Path, cause: &str| {
        Error::input(format!("{name}: cannot merge {}: {cause}", folder.display()))
    };
    let whole = first.portion.ok_or_else(|| unfit(first_folder, "it is no shard"))?;
    let mut meta = first.clone();
    let of_case = first.columns.of_case();
    let mut cases = Vec::<(usize, Vec<&Row>)>::new();
    let plan = |meta: &Meta| meta.sweep.as_ref().map(|sweep| sweep.plan.clone());
    for (folder, results @ Results { meta: own, runs, .. }) in &parts {
        if plan(own) != plan(first) {
            return Err(unfit(
                folder,
                &format!("it and {} are of different plans", first_folder.display()),
            )
            .help("sweep every shard with the same file and the same --preset"));
        }
        if results.is_unfinished() {
            return Err(unfit(folder, "its sweep is unfinished").help("run that shard again"));
        }
        let is_alike = own.columns.of_configuration() == first.columns.of_configuration();
        let portion = own
            .portion
            .filter(|own| is_alike && (own.shard.of, own.cases) == (whole.shard.of, whole.cases));
        let portion = portion.ok_or_else(|| {
            unfit(folder, "it is of another division, or another file").help("move its folder away")
        })?;
        first
            .conflict(own)
            .map_or(Ok(()), |cause| Err(unfit(folder, &format!("of its results, {cause}"))))?;
        let repeats = group_by(runs, |run| run.key(&own.columns.of_configuration()));
        if repeats.iter().any(|runs| (runs.len() as u64) < own.experiment.policy.repeats) {
            notes.add(format!(
                "{name}: {} lacks some repeats; run that shard again to finish them",
                folder.display()
            ));
        }
        cases.extend(portion.places().zip(group_by(runs, |run| run.key(&of_case))));
        meta.inputs.extend(own.inputs.clone());
        meta.columns.add_undeclared(&own.columns.undeclared);
    }
    cases.sort_by_key(|case| case.0);
    if let Some([twice, _]) = cases.array_windows().find(|[a, b]| a.0 == b.0) {
        return Err(Error::input(format!("{name}: shard {} is there twice", whole.owner(twice.0))));
    }
    if let Some(place) =
        (0..whole.cases).find(|&place| cases.get(place).is_none_or(|case| case.0 != place))
    {
        let shard = format!("{}/{}", whole.owner(place), whole.shard.of);
        return Err(Error::input(format!("{name}: shard {shard} is missing or unfinished"))
            .help(format!("sweep with --shard {shard}")));
    }
    let runs: Vec<Row> = cases.into_iter().flat_map(|case| case.1).cloned().collect();
    meta.portion = None;
    meta.is_left_over = false;
    meta.describe_axes(&runs.iter().collect::<Vec<_>>(), name);
    meta.columns.find_swept(&runs.iter().collect::<Vec<_>>());
    Ok(Results {
        name: name.clone(),
        meta,
        runs,
        forecasts: parts.iter().flat_map(|part| part.1.forecasts.clone()).collect(),
    })
}
