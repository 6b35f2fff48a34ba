//! `simbench report`.

use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Notes, Result, cannot_write};

use super::arguments::{check_not_a_sweeps, one_of};
use crate::base::{MemoryCheck, Registry, console};
use crate::experiment::{self, Experiment, Format, Outputs};
use crate::render::{
    Published, for_bencher, for_github_benchmark, publish, summaries_for_terminal,
};
use crate::store::{Results, is_read_only, lock};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  simbench report . --format pdf,png
  simbench report cluster-results --figures experiments.toml")]
pub struct Arguments {
    /// The folder that the sweep had as --out
    dir: PathBuf,
    /// Write the tables, figures and page here, and nothing into DIR
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Draw the figures that this experiment file asks for, in place of the saved ones
    #[arg(long, value_name = "FILE")]
    figures: Option<PathBuf>,
    /// Write the times as JSON for github-action-benchmark
    #[arg(long, value_name = "FILE")]
    github_benchmark: Option<PathBuf>,
    /// Write the times as JSON for Bencher
    #[arg(long, value_name = "FILE")]
    bencher: Option<PathBuf>,
    #[command(flatten)]
    formats: Formats,
}

#[derive(clap::Args)]
pub struct Formats {
    /// Write the figures in these formats, beside SVG
    #[arg(long = "format", value_name = "FORMAT", value_delimiter = ',', value_parser = one_of(&FORMATS))]
    pub formats: Vec<Format>,
}

pub fn report(registry: &Registry, arguments: &Arguments) -> Result<(), Vec<Error>> {
    let out = arguments.out.as_ref().unwrap_or(&arguments.dir);
    let mut notes = Notes::default();
    if out.canonicalize().ok() != arguments.dir.canonicalize().ok() {
        check_not_a_sweeps(out).map_err(|error| vec![error])?;
    }
    let out = out.strip_prefix(".").unwrap_or(out);
    let mut all = Vec::new();
    let mut problems = Vec::new();
    for results in Results::load_each(&arguments.dir, &mut notes).map_err(|error| vec![error])? {
        match results {
            Ok(results) => all.push(results),
            Err(error) => problems.push(error),
        }
    }
    if all.is_empty() {
        return Err(problems);
    }
    if let Some(file) = &arguments.figures {
        let asked =
            experiment::load(registry, file, &Default::default(), MemoryCheck::Off, &mut notes)?;
        replace_outputs(&mut all, asked, &mut notes);
    }
    Results::note_doubts(&all, &arguments.dir, &mut notes);
    console::tell_notes(&notes);
    problems.extend(export(arguments, &all).err());
    let shown = if arguments.out.is_none() && is_read_only(out) {
        console::tell(format!(
            "note: {} is read-only; give --out for the files and figures",
            arguments.dir.display()
        ));
        console::print(summaries_for_terminal(&all).trim_end()).map(|()| Vec::new())
    } else {
        lock(out).and_then(|_lock| show_results(out, &all, &arguments.formats))
    };
    problems.extend(shown.unwrap_or_else(|error| vec![error]));
    if problems.is_empty() { Ok(()) } else { Err(problems) }
}

fn replace_outputs(all: &mut [Results], experiments: Vec<Experiment>, notes: &mut Notes) {
    for experiment in experiments {
        match all.iter_mut().find(|results| results.name == experiment.name) {
            Some(results) => {
                // The rows were checked against the digest of their own sweep, and no other.
                let outputs = &mut results.meta.experiment.outputs;
                *outputs = Outputs { digest: outputs.digest.take(), ..experiment.outputs };
            }
            None => notes.add(format!("there are no results of {}", experiment.name)),
        }
    }
}

fn export(arguments: &Arguments, all: &[Results]) -> Result<()> {
    let write =
        |path: &Path, json| std::fs::write(path, format!("{json:#}\n")).map_err(cannot_write(path));
    if let Some(path) = &arguments.github_benchmark {
        write(path, for_github_benchmark(all))?;
    }
    if let Some(path) = &arguments.bencher {
        write(path, for_bencher(all))?;
    }
    Ok(())
}

const FORMATS: [(&str, &str, Format); 3] =
    [("svg", "", Format::Svg), ("png", "", Format::Png), ("pdf", "", Format::Pdf)];

/// Writes and prints all that follows from the results. Returns the figures' failures.
pub fn show_results(out: &Path, all: &[Results], formats: &Formats) -> Result<Vec<Error>> {
    let mut notes = Notes::default();
    let Published { text, problems } = publish(out, all, &formats.formats, &mut notes)?;
    console::print(text)?;
    console::tell_notes(&notes);
    Ok(problems)
}
