//! Runs each configuration in a process of its own, and saves what it measured.

use std::collections::HashSet;
use std::path::Path;
use std::time::{Duration, Instant};

use simbench_kernel::{Error, Notes, Result};

use super::load::Load;
use super::problem::Status;
use super::progress::Progress;
use super::runner::{Program, Runner};
use super::{child, forecasts};
use crate::base::{Row, console};
use crate::experiment::Experiment;
use crate::store::{RUNS, Results, begin_sweep};

/// Runs beyond those that the experiments ask for.
pub struct Further<'a, const N: usize> {
    pub budget: Duration,
    pub wanted: &'a Wanted<'a, N>,
}

/// From each experiment's results so far to the configurations that need another run: the name of
/// the experiment, and a row.
type Wanted<'a, const N: usize> = dyn Fn(&[[&Results; N]]) -> Vec<(String, Row)> + 'a;

const MOST_FURTHER_PASSES: usize = 100;

/// Makes the missing runs, one at a time. Several programs take turns at each.
pub fn run_missing<const N: usize>(
    experiments: &[Experiment],
    programs: &[Program; N],
    folder: &Path,
    fresh: bool,
    further: Option<Further<N>>,
) -> Result<[Vec<Results>; N]> {
    let mut notes = Notes::default();
    let mut all_runners = Vec::new();
    let mut planned = Vec::new();
    let marks: Vec<String> =
        programs.iter().map(|program| begin_sweep(&program.out)).collect::<Result<_>>()?;
    for (place, experiment) in experiments.iter().enumerate() {
        let mut runners = Vec::new();
        for (program, mark) in programs.iter().zip(&marks) {
            let own = program.own_plan.map_or(experiment, |plan| &plan[place]);
            runners.push(Runner::open(own, program, folder, fresh, mark, &mut notes)?);
        }
        if let kept @ 1.. = runners[0].store.results.runs.len() {
            notes.add(format!("{}: {kept} runs are done already", experiment.name));
        }
        planned.extend(still_to_run(experiment, &runners));
        all_runners.push(runners);
    }
    console::tell_notes(&notes);
    let mut progress = Progress::new(planned);
    for (experiment, runners) in experiments.iter().zip(&mut all_runners) {
        run_experiment(experiment, runners, &mut progress)?;
        for runner in runners {
            forecasts::make(experiment, runner, &mut progress)?;
            if further.is_none() {
                runner.store.finish()?;
            }
        }
    }
    if let Some(further) = further {
        run_further(further, experiments, &mut all_runners, &mut progress)?;
        for runner in all_runners.iter_mut().flatten() {
            runner.store.finish()?;
        }
    }
    let mut all = [const { Vec::new() }; N];
    for runners in all_runners {
        for (all, runner) in all.iter_mut().zip(runners) {
            all.push(runner.store.results);
        }
    }
    Ok(all)
}

/// For the progress bar: each configuration's or forecast's label, with its runs on all the programs.
fn still_to_run(experiment: &Experiment, runners: &[Runner]) -> Vec<(String, u64)> {
    let programs = runners.len() as u64;
    let mut planned = Vec::new();
    for (number, configuration) in experiment.configurations.iter().enumerate() {
        let missing = runners[0].schedule.missing(number);
        let warmups = if missing > 0 { experiment.policy.warmups } else { 0 };
        planned.push((experiment.label(configuration), (missing + warmups) * programs));
    }
    for configuration in forecasts::missing(experiment, &runners[0].store.results.forecasts) {
        planned.push((forecasts::label(experiment, configuration), programs));
    }
    planned
}

fn run_further<const N: usize>(
    Further { budget, wanted }: Further<N>,
    experiments: &[Experiment],
    all_runners: &mut [Vec<Runner>],
    progress: &mut Progress,
) -> Result<()> {
    let started = Instant::now();
    let mut load = Load::default();
    for _ in 0..MOST_FURTHER_PASSES {
        let results =
            all_runners.iter().map(|runners| std::array::from_fn(|at| &runners[at].store.results));
        let due = wanted(&results.collect::<Vec<_>>());
        for (experiment, runners) in experiments.iter().zip(&mut *all_runners) {
            let settings = experiment.columns.of_configuration();
            let due: HashSet<_> = due
                .iter()
                .filter(|(name, _)| *name == experiment.name)
                .map(|(_, row)| row.key(&settings))
                .collect();
            for (number, configuration) in experiment.configurations.iter().enumerate() {
                if started.elapsed() < budget && due.contains(&configuration.row.key(&settings)) {
                    let repeat = runners[0].schedule.next_repeat(number);
                    take_turns(
                        &experiment.label(configuration),
                        runners,
                        number,
                        repeat,
                        &mut load,
                        progress,
                    )?;
                }
            }
        }
        if due.is_empty() || started.elapsed() >= budget {
            break;
        }
    }
    Ok(())
}

fn run_experiment(
    experiment: &Experiment,
    runners: &mut [Runner],
    progress: &mut Progress,
) -> Result<()> {
    let mut load = Load::default();
    let mut is_warm = vec![false; experiment.configurations.len()];
    // Every engine gives the same warning about a case.
    let mut told = HashSet::new();

    while let Some((number, repeat)) = runners[0].schedule.next() {
        let label = experiment.label(&experiment.configurations[number]);
        let is_cold = !is_warm[number];
        is_warm[number] = true;
        let warmups = if is_cold { experiment.policy.warmups } else { 0 };
        for runner in &*runners {
            for _ in 0..warmups {
                // A failure will show again in the run that is recorded.
                _ = progress.during(&label, " (warm-up)", || runner.attempt(number));
            }
        }
        take_turns(&label, runners, number, repeat, &mut load, progress)?;
        let warnings = runners
            .iter()
            .filter_map(|runner| Some(runner.store.results.runs.last()?.text(child::WARNING)));
        for warning in warnings.filter(|warning| is_cold && !warning.is_empty()) {
            if told.insert((experiment.configurations[number].case, warning.clone())) {
                progress.tell(&format!("warning: {label}: {warning}"));
            }
        }
    }
    Ok(())
}

/// Runs a repeat of a configuration on each program. Each goes first in turn.
fn take_turns(
    label: &str,
    runners: &mut [Runner],
    number: usize,
    repeat: u64,
    load: &mut Load,
    progress: &mut Progress,
) -> Result<()> {
    let size = runners.len();
    for turn in (0..size).map(|turn| (turn + repeat as usize) % size) {
        let problem = progress.during(label, "", || runners[turn].run(number, repeat, load))?;
        if let Some(problem) = problem
            && problem.status != Status::Skipped
        {
            progress.tell(&problem.line(label));
        }
    }
    Ok(())
}

/// What went wrong in a sweep of the experiment.
pub fn failures(experiment: &Experiment, results: &Results, out: &Path) -> Vec<Error> {
    let mut errors = Vec::new();
    let unmade = forecasts::missing(experiment, &results.forecasts).len();
    if unmade > 0 {
        errors.push(Error::failure(format!("{}: {unmade} forecasts failed", results.name)));
    }
    errors.extend(failed_runs(results, out));
    errors
}

pub fn failed_runs(Results { name, runs, meta, .. }: &Results, out: &Path) -> Vec<Error> {
    let disagreed = if meta.columns.lacks_baseline {
        "disagreed with another"
    } else {
        "disagreed with sequential"
    };
    let see_the_file =
        format!("see `error` in {}", out.join("results").join(name).join(RUNS).display());
    let mut errors = Vec::new();
    for (status, what) in
        [(Status::Failed, "failed"), (Status::Timeout, "timed out"), (Status::Mismatch, disagreed)]
    {
        let count = runs.iter().filter(|run| run.text("status") == status.name()).count();
        if count > 0 {
            let kept = if status == Status::Mismatch {
                "; such rows stay until a sweep with --fresh"
            } else {
                ""
            };
            let error = Error::failure(format!("{name}: {count} of {} runs {what}", runs.len()));
            errors.push(error.help(format!("{see_the_file}{kept}")));
        }
    }
    errors
}
