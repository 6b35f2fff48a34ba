//! Experiment files: from TOML to a checked list of configurations.

mod assemble;
mod axis;
mod baseline;
mod column_names;
mod columns;
mod definition;
mod derived;
mod document;
mod engines;
mod errors;
mod figure;
mod filter;
mod forecast;
mod layers;
mod outputs;
mod plan;
mod policy;
mod product;
mod read_figure;
mod read_outputs;
mod shapes;
mod shard;

use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use simbench_kernel::{Error, Notes, TextFile};

use crate::base::{MemoryCheck, Registry};
pub use assemble::{Configuration, Experiment};
pub use baseline::Baseline;
pub use columns::{
    ANSWER, CACHE_MISSES, COUNTED_BY, COUNTERS, COUNTS, Columns, ENGINE_CHECKSUM, ENGINE_COMMIT,
    INSTRUCTIONS, SOURCE, UNCOUNTABLE, deviation, tolerance,
};
pub use definition::is_safe_name;
use definition::{File, Named, Settings};
pub use derived::{
    AGAINST_SERIAL, COUNTED_SCALING, FORECAST_KEYS, RATIO, RELATIVE, RELATIVE_TO, SAME_ANSWER,
    WAITING, WEAK, estimated, forecast_header, result_columns, unit_of,
};
use document::Document;
pub use engines::{EngineBuild, NamedEngine, PROGRAM};
use errors::Errors;
pub use figure::{Appearance, Chart, FigureSpec, Format, Quoted};
pub use forecast::ForecastSpec;
pub use outputs::{Expectation, Outputs, TableSpec};
use plan::Planner;
pub use policy::RunPolicy;
use shapes::Entries;
pub use shard::{Portion, Shard};

/// Which of a file's experiments to take, and how.
#[derive(Clone, Default)]
pub struct Selection {
    /// All, if this is empty.
    pub only: Vec<String>,
    pub preset: Option<String>,
    /// With this, only that engine and the baseline run.
    pub build: Option<EngineBuild>,
}

/// Reads and checks the experiments, with every file that they use.
pub fn load<'a>(
    registry: &'a Registry,
    path: &Path,
    selection: &Selection,
    memory_check: MemoryCheck,
    notes: &mut Notes,
) -> Result<Vec<Experiment<'a>>, Vec<Error>> {
    let file = TextFile::read(path, notes).map_err(|error| {
        if path.exists() {
            vec![error]
        } else {
            vec![error.help("`simbench init` writes an experiment file to start from")]
        }
    })?;
    plan_all(registry, file, path.parent().unwrap_or(Path::new("")), selection, memory_check, notes)
}

/// The engines that a file names. It need have no experiment.
pub fn load_engines(
    registry: &Registry,
    path: &Path,
    notes: &mut Notes,
) -> Result<Vec<NamedEngine>, Error> {
    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct Engines {
        engine: Entries<Settings>,
    }
    let file = Arc::new(TextFile::read(path, notes)?);
    let mut errors = Errors::default();
    let decoded: Engines = Document::parse(&file)?.decode(&mut errors).unwrap_or_default();
    let named = engines::named_engines(&decoded.engine, registry, &mut errors);
    errors.all.into_iter().next().map_or(Ok(named), Err)
}

/// `folder` is where the file's paths start from.
fn plan_all<'a>(
    registry: &'a Registry,
    file: TextFile,
    folder: &Path,
    selection: &Selection,
    memory_check: MemoryCheck,
    notes: &mut Notes,
) -> Result<Vec<Experiment<'a>>, Vec<Error>> {
    let mut errors = Errors::default();
    let file = Arc::new(file);
    let mut document = Document::parse(&file).map_err(|error| vec![error])?;
    layers::apply_preset(&mut document, selection.preset.as_deref(), &mut errors);
    layers::apply_defaults(&mut document);
    let Some(decoded) = document.decode::<File>(&mut errors) else { return Err(errors.all) };
    let mut chosen = decoded.experiments(file.name(), &mut errors);
    selection.keep_chosen(&mut chosen, &mut errors);

    let named = &engines::named_engines(&decoded.engine, registry, &mut errors);
    let build = selection.build.as_ref();
    if let Some(build) = build
        && !named.iter().any(|engine| engine.is_called(&build.name))
    {
        let error = Error::input(format!("{} has no [engine.{}]", file.name(), build.name));
        errors.add(error.help("give the engine a name there, with its `program`"));
        // The other engines' programs need not exist, so planning them would only mislead.
        return Err(errors.all);
    }

    let defaults = &decoded.defaults.0;
    let mut experiments = Vec::new();
    for Named { name, definition } in chosen {
        let errors = &mut errors;
        let planner =
            Planner { registry, named, build, name, definition, defaults, folder, errors };
        experiments.extend(Experiment::plan(planner, memory_check, notes));
    }
    if errors.all.is_empty()
        && let Some(build) = build
    {
        errors.keep(Experiment::keep_engine(&mut experiments, &build.name));
    }
    if errors.all.is_empty() { Ok(experiments) } else { Err(errors.all) }
}

impl Selection {
    fn keep_chosen(&self, experiments: &mut Vec<Named>, errors: &mut Errors) {
        // After another mistake, a name may only seem to be missing.
        if errors.all.is_empty() {
            let known: Vec<&str> = experiments.iter().map(|each| &*each.name.text).collect();
            for name in self.only.iter().filter(|name| !known.contains(&name.as_str())) {
                errors.add(Error::unknown("experiment", name, known.iter().copied()));
            }
        }
        if !self.only.is_empty() {
            experiments.retain(|experiment| self.only.contains(&experiment.name.text));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::base::mutation::fuzz;

    const SAMPLES: [&str; 2] = [
        r#"[defaults]
workers = { from = 1, to = 2 }
preset.large.repeats = 2
[[experiment]]
name = "a"
model = "grid"
backends = ["elp"]
precision = "2%"
params = { side = { per_worker = 2, power = 0.5 }, delay = "uniform(1ms, 2ms)" }
options.elp.search = ["head"]
expect = [{ metric = "wall_s", at_most = "1s", where = { workers = 2 } }]
"#,
        r#"[[experiment]]
name = "b"
model = "watts-strogatz"
params = [{ n = 10, u = { from = "1%", to = 0.5, count = 2, scale = "log" } }]
forecast = { workers = [8], latency = "1us" }
exclude = [{ u = 0.5 }]
[[experiment.figure]]
x = "u"
y = ["pi"]
width = "3in"
quoted = { label = "q", x = [1], y = [2] }
"#,
    ];

    #[test]
    fn fuzz_a_damaged_experiment_gives_errors_or_a_plan() {
        let registry = Registry::default();
        let mut plans = 0;
        fuzz(&SAMPLES, 3000, |bytes, _| {
            let notes = &mut Notes::default();
            let Ok(file) = TextFile::decode("e.toml".into(), bytes, notes) else { return };
            match plan_all(
                &registry,
                file,
                Path::new(""),
                &Selection::default(),
                MemoryCheck::On,
                notes,
            ) {
                Ok(experiments) => plans += experiments.len(),
                Err(errors) => assert!(
                    !errors.is_empty()
                        && errors
                            .iter()
                            .all(|error| error.is_bad_input() && !error.to_string().is_empty())
                ),
            }
        });
        assert!(plans > 20, "only {plans} files got far enough");
    }
}
