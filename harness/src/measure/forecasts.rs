//! The forecasts of a sweep: one `simbench project` for each case and each engine that has one.

use std::collections::HashSet;

use simbench_kernel::Result;

use super::progress::Progress;
use super::runner::Runner;
use crate::base::Row;
use crate::experiment::{Configuration, Experiment, FORECAST_KEYS, WAITING};

/// One configuration for each forecast that is not among those `made`.
pub fn missing<'a>(experiment: &'a Experiment, made: &[Row]) -> Vec<&'a Configuration> {
    let mut settings = experiment.columns.of_configuration();
    settings.retain(|&name| name != "workers");
    let mut seen: HashSet<_> = made.iter().map(|row| row.key(&settings)).collect();
    let is_due = |configuration: &&Configuration| {
        experiment.forecast.is_some()
            && experiment.engine(configuration).has_forecast()
            && seen.insert(configuration.row.key(&settings))
    };
    experiment.configurations.iter().filter(is_due).collect()
}

pub fn label(experiment: &Experiment, configuration: &Configuration) -> String {
    let mut row = configuration.row.clone();
    row.set("workers", "");
    format!("{}: forecast for {}", experiment.name, experiment.columns.label(&row))
}

/// A forecast that fails costs only itself.
pub fn make(experiment: &Experiment, runner: &mut Runner, progress: &mut Progress) -> Result<()> {
    for configuration in missing(experiment, &runner.store.results.forecasts) {
        let label = label(experiment, configuration);
        let with_settings = |given: Row| {
            let mut row = configuration.row.clone();
            row.set("workers", given.get("workers").clone());
            for key in &FORECAST_KEYS {
                row.set(&format!("forecast_{key}"), given.get(key).clone());
            }
            row.set(&format!("forecast_{WAITING}"), given.waiting_share());
            row
        };
        match progress.during(&label, "", || runner.forecast(configuration)) {
            Ok(rows) => runner.store.add_forecasts(rows.into_iter().map(with_settings))?,
            Err(problem) => progress.tell(&problem.line(&label)),
        }
    }
    Ok(())
}
