//! `simbench sweep`.

use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Notes, Result};

use super::arguments::{MemoryFlag, SelectionFlags, load_experiments};
use super::report::{Formats, show_results};
use crate::analysis::shortfalls;
use crate::base::{Registry, console, one_line, shell_word, this_program};
use crate::experiment::{Experiment, Shard};
use crate::measure::{Program, dry_run, failures, run_missing};
use crate::store::{Build, Results, check_folder, lock, shard_folder};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  simbench sweep experiments.toml --dry-run
  simbench sweep experiments.toml --only barnes --out paper --format pdf")]
pub struct Arguments {
    /// The experiment file; `simbench init` writes one
    file: PathBuf,
    /// Where results/ and plots/ go
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    #[command(flatten)]
    selection: SelectionFlags,
    /// Move earlier results aside and run everything anew
    #[arg(long)]
    fresh: bool,
    /// Run only part I of N, as a task of a job array; `simbench merge` joins the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Check the file and list its runs with their estimated size, without running any
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    formats: Formats,
    #[command(flatten)]
    memory: MemoryFlag,
}

pub fn sweep(registry: &Registry, arguments: &Arguments) -> Result<(), Vec<Error>> {
    let mut experiments = load_experiments(
        registry,
        &arguments.file,
        &arguments.selection.selection(),
        arguments.memory.check(),
    )?;
    if let Some(shard) = arguments.shard {
        Experiment::keep_shard(&mut experiments, shard);
    }
    let problems =
        sweep_these(&experiments, registry, arguments).unwrap_or_else(|error| vec![error]);
    let engines = experiments.iter().flat_map(|experiment| &experiment.engines);
    let mut skipped = Notes::default();
    for error in engines.filter_map(|engine| engine.check_ready().err()) {
        skipped.add(format!("some runs are skipped: {}", one_line(&error)));
    }
    console::tell_notes(&skipped);
    if problems.is_empty() { Ok(()) } else { Err(problems) }
}

/// Returns what went wrong without stopping the sweep.
fn sweep_these(
    experiments: &[Experiment],
    registry: &Registry,
    arguments: &Arguments,
) -> Result<Vec<Error>> {
    let path = this_program()?;
    let whole = arguments.out.strip_prefix(".").unwrap_or(&arguments.out);
    let out = &arguments.shard.map_or(whole.into(), |shard| shard_folder(whole, shard));
    let build = Build::this(registry).with_checksum_of(&path)?;
    let programs = [Program { path, build, out: out.into(), paired: None, own_plan: None }];
    let folder = arguments.file.parent().unwrap_or(Path::new(""));
    for experiment in experiments {
        check_folder(out, &experiment.name)?;
    }
    if arguments.dry_run {
        let mut notes = Notes::default();
        let plan = dry_run(experiments, &programs[0], folder, arguments.fresh, &mut notes)?;
        console::tell_notes(&notes);
        console::print(plan)?;
        return Ok(Vec::new());
    }
    if experiments.is_empty() {
        console::print("there is nothing to run")?;
        return Ok(Vec::new());
    }
    if cfg!(debug_assertions) {
        console::tell(
            "note: this is a debug build; build with --release for times that mean something",
        );
    }
    let _lock = lock(out)?;
    let [all] = run_missing(experiments, &programs, folder, arguments.fresh, None)?;
    let failed = experiments
        .iter()
        .zip(&all)
        .flat_map(|(experiment, results)| failures(experiment, results, out));
    if arguments.shard.is_some() {
        let whole = shell_word(&arguments.out.to_string_lossy());
        console::print(format!(
            "wrote {}; when every shard has, run `simbench merge {whole}`",
            out.display()
        ))?;
        return Ok(failed.collect());
    }
    Ok(show_results(out, &all, &arguments.formats)?
        .into_iter()
        .chain(failed)
        .chain(unmet(&all))
        .collect())
}

/// The expectations that are not met. Those in doubt get a warning.
pub fn unmet(all: &[Results]) -> Vec<Error> {
    let mut problems = Vec::new();
    for results in all {
        for shortfall in shortfalls(results) {
            let message = format!("{}: {}", results.name, shortfall.description);
            if shortfall.is_sure {
                problems.push(Error::failure(message));
            } else {
                console::tell(format!("warning: {message}"));
            }
        }
    }
    problems
}
