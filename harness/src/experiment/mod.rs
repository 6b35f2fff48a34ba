//! Experiment files: from TOML to a checked list of configurations.

mod assemble;
mod axis;
mod column_names;
mod columns;
mod definition;
mod derived;
mod errors;
mod figure;
mod filter;
mod forecast;
mod outputs;
mod plan;
mod policy;
mod read_outputs;
mod tree;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use simbench_kernel::{Error, Notes, TextFile};

use crate::base::{MemoryCheck, Registry};
pub use assemble::{Configuration, Experiment};
pub use columns::{ANSWER, COUNTS, Columns, deviation, tolerance};
pub use definition::is_safe_name;
pub use derived::{
    FORECAST_KEYS, RATIOS, TIMES, WAITING, WEAK, estimated, forecast_header, result_columns,
    unit_of,
};
use errors::Errors;
pub use figure::{Chart, FigureSpec, Format};
pub use forecast::{COSTS, ForecastSpec};
pub use outputs::{Expectation, Outputs};
use plan::Planner;
pub use policy::RunPolicy;

const MOST_BYTES: usize = 10_000_000;

/// Which of a file's experiments to take, and how.
#[derive(Default)]
pub struct Selection {
    /// All, if this is empty.
    pub only: Vec<String>,
    pub preset: Option<String>,
}

/// Reads and checks the experiments, with every file that they use.
pub fn load<'a>(
    registry: &'a Registry,
    path: &Path,
    Selection { only, preset }: &Selection,
    memory_check: MemoryCheck,
    notes: &mut Notes,
) -> Result<Vec<Experiment<'a>>, Vec<Error>> {
    let file = TextFile::read(path, notes).map_err(|error| match path.exists() {
        true => vec![error],
        false => vec![error.help("`simbench init` writes an experiment file to start from")],
    })?;
    let mut errors = Errors::default();
    file.check_size(MOST_BYTES, "an experiment file").map_err(|error| vec![error])?;
    let file = Arc::new(file);
    let mut root = tree::parse(&file).map_err(|error| vec![error])?;
    let presets = root
        .children()
        .into_iter()
        .flat_map(|table| errors.keep(table.apply_preset(preset.as_deref())));
    let presets: BTreeSet<String> = presets.flatten().collect();
    if let Some(name) = preset.as_ref().filter(|&name| !presets.contains(name)) {
        errors.add(Error::unknown("preset", name, presets.iter().map(String::as_str)));
    }
    let mut definitions = definition::definitions(&root, file.name(), &mut errors);
    if errors.0.is_empty() {
        let names = || definitions.iter().map(|definition| definition.name.text.as_str());
        for name in only.iter().filter(|name| !names().any(|known| known == *name)) {
            errors.add(Error::unknown("experiment", name, names()));
        }
    }
    definitions.retain(|definition| only.is_empty() || only.contains(&definition.name.text));
    let folder = path.parent().unwrap_or(Path::new(""));
    let plan = |definition| {
        Experiment::plan(
            Planner { registry, definition, folder, errors: &mut errors },
            memory_check,
            notes,
        )
    };
    let experiments = definitions.iter().filter_map(plan).collect();
    if errors.0.is_empty() { Ok(experiments) } else { Err(errors.0) }
}
