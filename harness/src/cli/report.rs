//! `simbench report`.

use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Notes, Result};

use super::arguments::one_of;
use crate::base::{MemoryCheck, Registry, console};
use crate::experiment;
use crate::experiment::Format;
use crate::render::publish;
use crate::store::{Results, lock};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  simbench report . --format pdf,png
  simbench report cluster-results --figures experiments.toml")]
pub struct Arguments {
    /// The folder that the sweep had as --out
    dir: PathBuf,
    /// Draw the figures that this experiment file asks for, in place of the saved ones
    #[arg(long, value_name = "FILE")]
    figures: Option<PathBuf>,
    #[command(flatten)]
    formats: Formats,
}

#[derive(clap::Args)]
pub struct Formats {
    /// Write the figures in these formats, beside SVG
    #[arg(long = "format", value_name = "FORMAT", value_delimiter = ',', value_parser = one_of(&FORMATS))]
    formats: Vec<Format>,
}

pub fn report(registry: &Registry, arguments: &Arguments) -> Result<(), Vec<Error>> {
    let (out, mut notes) =
        (arguments.dir.strip_prefix(".").unwrap_or(&arguments.dir), Notes::default());
    let mut all = Results::load_all(&arguments.dir, &mut notes).map_err(|error| vec![error])?;
    if let Some(file) = &arguments.figures {
        for experiment in
            experiment::load(registry, file, &Default::default(), MemoryCheck(false), &mut notes)?
        {
            match all.iter_mut().find(|results| results.name == experiment.name) {
                Some(results) => results.meta.experiment.outputs = experiment.outputs,
                None => notes.add(format!("there are no results of {}", experiment.name)),
            }
        }
    }
    console::tell_notes(&notes);
    let problems = lock(out).and_then(|_lock| show_results(out, &all, &arguments.formats));
    let problems = problems.unwrap_or_else(|error| vec![error]);
    if problems.is_empty() { Ok(()) } else { Err(problems) }
}

const FORMATS: [(&str, &str, Format); 3] =
    [("svg", "", Format::Svg), ("png", "", Format::Png), ("pdf", "", Format::Pdf)];

/// Writes and prints all that follows from the results. Returns the figures' failures.
pub fn show_results(out: &Path, all: &[Results], formats: &Formats) -> Result<Vec<Error>> {
    let mut notes = Notes::default();
    let (text, problems) = publish(out, all, &formats.formats, &mut notes)?;
    console::print(text)?;
    console::tell_notes(&notes);
    Ok(problems)
}
