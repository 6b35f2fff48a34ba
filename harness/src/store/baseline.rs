//! The runs of `sequential` that another sweep has stored.

use std::collections::HashMap;
use std::path::Path;

use simbench_kernel::{Error, Notes, Result};

use super::flags;
use super::meta::Meta;
use super::results::Results;
use crate::base::{BASELINE, Row};
use crate::experiment::Experiment;

/// Those of each of the experiment's cases, from the first experiment under `out` that has them.
pub fn stored_baselines(
    out: &Path,
    experiment: &Experiment,
    meta: &Meta,
    notes: &mut Notes,
) -> Result<Vec<Row>> {
    let mut all = Results::load_all(out, &[], notes)?;
    let mut rows = Vec::new();
    all.sort_by_key(|results| results.name != experiment.name);
    all.retain(|results| meta.changed_input(&results.meta).is_none());
    let by_case = |results: &'_ Results| {
        // A parameter that an older release lacked was at its default.
        let mut shared: Vec<String> =
            results.meta.columns.of_case().into_iter().map(Into::into).collect();
        shared.retain(|name| name != "scale" && experiment.columns.of_case().contains(&&**name));
        let mut runs = HashMap::<_, Vec<Row>>::new();
        for run in results.runs.iter().filter(|run| run.is_ok() && run.text("backend") == BASELINE)
        {
            runs.entry(run.key(&shared)).or_default().push(run.clone());
        }
        (shared, runs)
    };
    let stored: Vec<_> = all.iter().map(|results| (&results.meta, by_case(results))).collect();
    for configuration in experiment.configurations.iter().filter(|each| experiment.is_stored(each))
    {
        let found = stored.iter().find_map(|(meta, (shared, runs))| {
            Some((meta, runs.get(&configuration.row.key(shared))?))
        });
        let (theirs, runs) = found.ok_or_else(|| {
            Error::input(format!(
                "{} has no baseline for {}",
                out.display(),
                experiment.label(configuration)
            ))
            .help("it needs a run of sequential with the same parameters, seed and input files")
        })?;
        let case = experiment.parts(configuration).0;
        let revisions = [
            ("model_revision", case.model.revision()),
            ("workload_revision", case.workload.revision()),
        ];
        if revisions
            .iter()
            .any(|&(name, own)| runs[0].number(name).unwrap_or(1.0) != f64::from(own))
        {
            return Err(Error::input(format!(
                "{}: the baseline in {} is of another revision of the model",
                experiment.name,
                out.display()
            ))
            .help("sweep it again with this release"));
        }
        if let Some(known) =
            experiment.outputs.digest.as_ref().filter(|&known| *known != runs[0].text("digest"))
        {
            let stored = runs[0].text("digest");
            let message = format!(
                "the baseline in {} has the digest {stored}, but the experiment's is {known}",
                out.display()
            );
            return Err(Error::failure(message).within(&experiment.name));
        }
        if let Some(difference) = theirs.machine.difference_in_kind(&meta.machine) {
            notes.add(format!(
                "{}: the stored baseline is of another machine ({difference})",
                experiment.name
            ));
        }
        for mut run in runs.iter().cloned() {
            for (name, value) in configuration.row.iter() {
                run.set(name, value.clone());
            }
            flags::raise(&mut run, flags::STORED);
            rows.push(run);
        }
    }
    Ok(rows)
}
