//! Experiment files: from TOML to a checked list of configurations.

mod assemble;
mod axis;
mod draft;
mod forecast;
mod outputs;
mod pace;
mod plan;
mod tree;
mod vocabulary;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use simbench_kernel::{Error, Notes, TextFile};

use crate::Registry;
use crate::memory::Room;
pub use assemble::{Configuration, Experiment};
pub use draft::is_safe_name;
pub use forecast::{COSTS, ForecastSpec};
pub use pace::Pace;
use plan::Planner;

const MOST_BYTES: usize = 10_000_000;
/// In one experiment.
const MOST_RUNS: u64 = 1_000_000;

/// The mistakes found so far. They are reported together, each once.
#[derive(Default)]
struct Mistakes(Vec<Error>);

impl Mistakes {
    const MOST_SHOWN: usize = 20;

    fn add(&mut self, error: Error) {
        if self.0.len() < Self::MOST_SHOWN && !self.0.contains(&error) {
            self.0.push(error);
        }
    }

    fn keep<T>(&mut self, result: Result<T, Error>) -> Option<T> {
        result.map_err(|error| self.add(error)).ok()
    }
}

/// Which of a file's experiments to take, and how.
#[derive(Default, clap::Args)]
pub struct Selection {
    /// Take only this experiment; may be repeated
    #[arg(long, value_name = "NAME")]
    pub only: Vec<String>,
    /// Use the values under [experiment.preset.NAME]
    #[arg(long, value_name = "NAME")]
    preset: Option<String>,
}

/// Reads and checks the experiments, with every file that they use.
pub fn load<'a>(
    registry: &'a Registry,
    path: &Path,
    Selection { only, preset }: &Selection,
    room: Room,
    notes: &mut Notes,
) -> Result<Vec<Experiment<'a>>, Vec<Error>> {
    let file = TextFile::read(path, notes).map_err(|error| match path.exists() {
        true => vec![error],
        false => vec![error.help("`simbench init` writes an experiment file to start from")],
    })?;
    let mut mistakes = Mistakes::default();
    file.check_size(MOST_BYTES, "an experiment file").map_err(|error| vec![error])?;
    let file = Arc::new(file);
    let mut root = tree::parse(&file).map_err(|error| vec![error])?;
    let presets = root
        .children()
        .into_iter()
        .flat_map(|table| mistakes.keep(table.apply_preset(preset.as_deref())));
    let presets: BTreeSet<String> = presets.flatten().collect();
    if let Some(name) = preset.as_ref().filter(|&name| !presets.contains(name)) {
        mistakes.add(Error::unknown("preset", name, presets.iter().map(String::as_str)));
    }
    let mut drafts = draft::drafts(&root, file.name(), &mut mistakes);
    if mistakes.0.is_empty() {
        let names = || drafts.iter().map(|draft| draft.name.text.as_str());
        for name in only.iter().filter(|name| !names().any(|known| known == *name)) {
            mistakes.add(Error::unknown("experiment", name, names()));
        }
    }
    drafts.retain(|draft| only.is_empty() || only.contains(&draft.name.text));
    let folder = path.parent().unwrap_or(Path::new(""));
    let plan = |draft| {
        Experiment::plan(Planner { registry, draft, folder, mistakes: &mut mistakes }, room, notes)
    };
    let experiments = drafts.iter().filter_map(plan).collect();
    if mistakes.0.is_empty() { Ok(experiments) } else { Err(mistakes.0) }
}
