//! `simbench sweep`: runs each configuration in a process of its own, and saves what it measured.

mod agreement;
mod child;
mod dry_run;
mod forecasts;
mod load;
mod progress;
mod runner;
mod schedule;

use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Notes, Result, cores};

use crate::experiment::{self, Experiment, Selection};
use crate::memory::Room;
use crate::report::{self, Formats};
use crate::results::{self, Build, RUNS, Results};
use crate::{Registry, console, gate};
use load::Load;
use progress::Progress;
use runner::Runner;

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
    selection: Selection,
    /// Move earlier results aside and run everything anew
    #[arg(long)]
    fresh: bool,
    /// Check the file and list its runs with their estimated size, without running any
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    formats: Formats,
    #[command(flatten)]
    room: Room,
}

/// A simbench program to measure, and where its results go.
pub struct Program {
    pub path: PathBuf,
    pub build: Build,
    pub out: PathBuf,
    /// The mark that it shares with another program, if the two take turns.
    pub paired: Option<String>,
}

pub fn sweep(registry: &Registry, arguments: &Arguments) -> Result<(), Vec<Error>> {
    let experiments = load(registry, &arguments.file, &arguments.selection, arguments.room)?;
    let problems =
        sweep_these(&experiments, registry, arguments).unwrap_or_else(|error| vec![error]);
    let engines = experiments.iter().flat_map(|experiment| &experiment.engines);
    let mut skipped = Notes::default();
    for error in engines.filter_map(|engine| engine.backend.check_ready(&engine.options).err()) {
        skipped.add(format!("some runs are skipped: {}", console::one_line(&error)));
    }
    console::tell_notes(&skipped);
    if problems.is_empty() { Ok(()) } else { Err(problems) }
}

/// Reads an experiment file, and tells what there is to know before it runs.
pub fn load<'a>(
    registry: &'a Registry,
    file: &Path,
    selection: &Selection,
    room: Room,
) -> Result<Vec<Experiment<'a>>, Vec<Error>> {
    let (mut notes, cores) = (Notes::default(), cores());
    let experiments = experiment::load(registry, file, selection, room, &mut notes)?;
    if experiments
        .iter()
        .flat_map(|experiment| &experiment.engines)
        .any(|engine| engine.threads() > cores)
    {
        notes.add(format!("runs with more workers than cores ({cores}) are marked oversubscribed"));
    }
    console::tell_notes(&notes);
    Ok(experiments)
}

/// Returns what went wrong without stopping the sweep.
fn sweep_these(
    experiments: &[Experiment],
    registry: &Registry,
    arguments: &Arguments,
) -> Result<Vec<Error>> {
    let path = std::env::current_exe()
        .map_err(|e| Error::failure(format!("cannot find this program: {e}")))?;
    let out = arguments.out.strip_prefix(".").unwrap_or(&arguments.out);
    let build = Build::this(registry).with_checksum_of(&path)?;
    let programs = [Program { path, build, out: out.into(), paired: None }];
    let folder = arguments.file.parent().unwrap_or(Path::new(""));
    if arguments.dry_run {
        return dry_run::list(experiments, &programs[0], folder, arguments.fresh)
            .map(|()| Vec::new());
    }
    if cfg!(debug_assertions) {
        console::tell(
            "note: this is a debug build; build with --release for times that mean something",
        );
    }
    let _lock = results::lock(out)?;
    let [all] = measure(experiments, &programs, folder, arguments.fresh)?;
    let mut problems = report::publish(out, &all, &arguments.formats)?;
    for (experiment, results) in experiments.iter().zip(&all) {
        if let failed @ 1.. = forecasts::missing(experiment, &results.forecasts).len() {
            problems.push(Error::failure(format!("{}: {failed} forecasts failed", results.name)));
        }
        problems.extend(failures(results, out));
        for (is_sure, shortfall) in gate::shortfalls(results) {
            match format!("{}: {shortfall}", results.name) {
                message if is_sure => problems.push(Error::failure(message)),
                message => console::tell(format!("warning: {message}")),
            }
        }
    }
    Ok(problems)
}

/// Makes the missing runs, one at a time. Several programs take turns at each.
pub fn measure<const N: usize>(
    experiments: &[Experiment],
    programs: &[Program; N],
    folder: &Path,
    fresh: bool,
) -> Result<[Vec<Results>; N]> {
    let (mut notes, mut teams, mut planned) = (Notes::default(), Vec::new(), Vec::new());
    for experiment in experiments {
        let open = |program| Runner::open(experiment, program, folder, fresh, &mut notes);
        let team: Vec<Runner> = programs.iter().map(open).collect::<Result<_>>()?;
        if let kept @ 1.. = team[0].store.results.runs.len() {
            notes.add(format!("{}: {kept} runs are done already", experiment.name));
        }
        for (number, configuration) in experiment.configurations.iter().enumerate() {
            let missing = team[0].schedule.missing(number);
            let runs = missing + missing.min(1) * experiment.pace.warmups;
            planned.push((experiment.label(configuration), runs * N as u64));
        }
        let forecasts = forecasts::missing(experiment, &team[0].store.results.forecasts);
        planned.extend(
            forecasts.iter().filter(|_| N == 1).map(|each| (forecasts::label(experiment, each), 1)),
        );
        teams.push(team);
    }
    console::tell_notes(&notes);
    let (mut progress, mut all) = (Progress::new(planned), [const { Vec::new() }; N]);
    for (experiment, mut team) in experiments.iter().zip(teams) {
        run_experiment(experiment, &mut team, &mut progress)?;
        if let [only] = &mut team[..] {
            forecasts::make(experiment, only, &mut progress)?;
        }
        all.iter_mut().zip(team).for_each(|(all, runner)| all.push(runner.store.results));
    }
    Ok(all)
}

fn run_experiment(
    experiment: &Experiment,
    team: &mut [Runner],
    progress: &mut Progress,
) -> Result<()> {
    let (mut load, mut is_warm) = (Load::default(), vec![false; experiment.configurations.len()]);
    let size = team.len();
    while let Some((number, repeat)) = team[0].schedule.next() {
        let label = experiment.label(&experiment.configurations[number]);
        let is_cold = !std::mem::replace(&mut is_warm[number], true);
        for runner in team.iter().filter(|_| is_cold) {
            for _ in 0..experiment.pace.warmups {
                // A failure will show again in the run that is recorded.
                _ = progress.during(&label, " (warm-up)", || runner.attempt(number));
            }
        }
        // Each goes first in turn.
        for turn in (0..size).map(|turn| (turn + repeat as usize) % size) {
            let problem =
                progress.during(&label, "", || team[turn].run(number, repeat, &mut load))?;
            if let Some((status, cause)) = problem.filter(|problem| problem.0 != "skipped") {
                progress.tell(&format!("{status}: {label}: {cause}"));
            }
            let warning = team[turn].store.results.runs.last().map(|row| row.text(child::WARNING));
            if let Some(warning) = warning.filter(|warning| is_cold && !warning.is_empty()) {
                progress.tell(&format!("warning: {label}: {warning}"));
            }
        }
    }
    Ok(())
}

fn failures(Results { name, runs, .. }: &Results, out: &Path) -> Vec<Error> {
    let kinds =
        [("failed", "failed"), ("timeout", "timed out"), ("mismatch", "disagreed with sequential")];
    let error = |(status, what)| {
        let count = runs.iter().filter(|run| run.text("status") == status).count();
        let path = out.join("results").join(name).join(RUNS);
        let error = Error::failure(format!("{name}: {count} of {} runs {what}", runs.len()));
        (count > 0).then(|| error.help(format!("see `error` in {}", path.display())))
    };
    kinds.into_iter().filter_map(error).collect()
}
