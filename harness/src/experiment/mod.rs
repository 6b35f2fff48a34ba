//! Experiment files: from TOML to a checked list of runs.

mod columns;
mod parse;
mod plan;

use std::path::Path;

use simbench_kernel::{Error, Notes, TextFile};

use crate::Registry;
pub use columns::Columns;
pub use plan::Experiment;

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

/// Reads and checks the experiments named in `only`, or all of them, with every file they use.
pub fn load<'a>(
    registry: &'a Registry,
    path: &Path,
    only: &[String],
    notes: &mut Notes,
) -> Result<Vec<Experiment<'a>>, Vec<Error>> {
    let file = TextFile::read(path, notes).map_err(|error| match path.exists() {
        true => vec![error],
        false => vec![error.help("`simbench init` writes an experiment file to start from")],
    })?;
    let mut mistakes = Mistakes::default();
    let mut drafts = parse::drafts(&file, &mut mistakes);
    if mistakes.0.is_empty() {
        let names = || drafts.iter().map(|draft| draft.name.text.as_str());
        for name in only.iter().filter(|name| !names().any(|known| known == *name)) {
            mistakes.add(Error::unknown("experiment", name, names()));
        }
    }
    drafts.retain(|draft| only.is_empty() || only.contains(&draft.name.text));
    let folder = path.parent().unwrap_or(Path::new(""));
    let plan = |draft| Experiment::plan(registry, draft, folder, notes, &mut mistakes);
    let experiments = drafts.iter().filter_map(plan).collect();
    if mistakes.0.is_empty() { Ok(experiments) } else { Err(mistakes.0) }
}
