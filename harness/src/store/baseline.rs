//! The runs of `sequential` that another sweep has stored.

use std::collections::HashMap;
use std::path::Path;

use simbench_kernel::{Error, Notes, Result};

use super::flags;
use super::meta::Meta;
use super::results::Results;
use crate::base::{BASELINE, Row};
use crate::experiment::{Configuration, Experiment};

/// One experiment's runs of `sequential`.
struct Stored<'a> {
    meta: &'a Meta,
    /// The settings that tell its cases apart. A parameter that an older release lacked was at its default.
    shared: Vec<&'a str>,
    by_case: HashMap<Vec<String>, Vec<&'a Row>>,
}

impl<'a> Stored<'a> {
    fn new(results: &'a Results, experiment: &Experiment) -> Self {
        let mut shared = results.meta.columns.of_case();
        shared.retain(|name| *name != "scale" && experiment.columns.of_case().contains(name));
        let mut by_case = HashMap::<_, Vec<_>>::new();
        for run in &results.runs {
            if run.is_ok() && run.text("backend") == BASELINE {
                by_case.entry(run.key(&shared)).or_default().push(run);
            }
        }
        Self { meta: &results.meta, shared, by_case }
    }

    fn runs_of(&self, configuration: &Configuration) -> Option<&[&'a Row]> {
        self.by_case.get(&configuration.row.key(&self.shared)).map(Vec::as_slice)
    }
}

/// Those of each of the experiment's cases, from the first experiment under `out` that has them.
pub fn stored_baselines(
    out: &Path,
    experiment: &Experiment,
    meta: &Meta,
    notes: &mut Notes,
) -> Result<Vec<Row>> {
    let mut all = Results::load_all(out, &[], notes)?;
    all.sort_by_key(|results| results.name != experiment.name);
    all.retain(|results| meta.changed_input(&results.meta).is_none());
    let all: Vec<_> = all.iter().map(|results| Stored::new(results, experiment)).collect();

    let mut rows = Vec::new();
    for configuration in experiment.configurations.iter().filter(|each| experiment.is_stored(each))
    {
        let found = all.iter().find_map(|stored| Some((stored, stored.runs_of(configuration)?)));
        let Some((stored, runs)) = found else {
            let label = experiment.label(configuration);
            return Err(Error::input(format!("{} has no baseline for {label}", out.display()))
                .help(
                    "it needs a run of sequential with the same parameters, seed and input files",
                ));
        };
        check_answer(runs[0], experiment, configuration, out)
            .map_err(|error| error.within(&experiment.name))?;
        if let Some(difference) = stored.meta.machine.difference_in_kind(&meta.machine) {
            let name = &experiment.name;
            notes.add(format!("{name}: the stored baseline is of another machine ({difference})"));
        }
        rows.extend(runs.iter().map(|run| adopted(run, configuration)));
    }
    Ok(rows)
}

/// Whether the stored run's answer is the one that this release and this experiment expect.
fn check_answer(
    run: &Row,
    experiment: &Experiment,
    configuration: &Configuration,
    out: &Path,
) -> Result<()> {
    let out = out.display();
    let case = experiment.case(configuration);
    let is_of = |column, revision| run.number(column).unwrap_or(1.0) == f64::from(revision);
    if !is_of("model_revision", case.model.revision())
        || !is_of("workload_revision", case.workload.revision())
    {
        return Err(Error::input(format!(
            "the baseline in {out} is of another revision of the model"
        ))
        .help("sweep it again with this release"));
    }
    let stored = run.text("digest");
    match &experiment.outputs.digest {
        Some(known) if *known != stored => Err(Error::failure(format!(
            "the baseline in {out} has the digest {stored}, but the experiment's is {known}"
        ))),
        _ => Ok(()),
    }
}

/// The run, with this experiment's settings.
fn adopted(run: &Row, configuration: &Configuration) -> Row {
    let mut run = run.clone();
    for (name, value) in configuration.row.iter() {
        run.set(name, value.clone());
    }
    flags::raise(&mut run, flags::STORED);
    run
}
