//! `simbench sweep`: runs each configuration in a process of its own, and saves what it measured.

mod child;
mod progress;
mod store;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Instant;

use simbench_kernel::{Error, Notes, Result, cores};

use crate::experiment::{self, Experiment};
use crate::registry::BASELINE;
use crate::row::Row;
use crate::{Registry, console, plots, summary, tables};
use progress::Progress;
use store::Store;

#[derive(clap::Args)]
pub struct Arguments {
    /// The experiment file; `simbench init` writes one
    file: PathBuf,
    /// Where results/ and plots/ go
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    /// Run only this experiment; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Move earlier results aside and run everything anew, as a sweep also does without this
    #[arg(long)]
    fresh: bool,
    /// Check the file and list its runs, without running any
    #[arg(long)]
    dry_run: bool,
}

pub fn sweep(registry: &Registry, arguments: &Arguments) -> Result<(), Vec<Error>> {
    let mut notes = Notes::default();
    let experiments = experiment::load(registry, &arguments.file, &arguments.only, &mut notes)?;
    let (cores, engines) = (cores(), experiments.iter().flat_map(|e| &e.engines));
    if engines.clone().any(|engine| engine.backend.threads(&engine.options, engine.workers) > cores)
    {
        notes.add(format!("runs with more workers than cores ({cores}) are marked oversubscribed"));
    }
    let mut skipped = Notes::default();
    for error in engines.filter_map(|engine| engine.backend.check_ready(&engine.options).err()) {
        skipped.add(format!("some runs are skipped: {}", one_line(&error)));
    }
    if cfg!(debug_assertions) {
        notes.add("this is a debug build; build with --release for times that mean something");
    }
    console::tell_notes(&notes);
    let problems = match arguments.dry_run {
        true => list_runs(&experiments).map(|()| Vec::new()),
        false => run_all(&experiments, arguments),
    };
    console::tell_notes(&skipped);
    let problems = problems.unwrap_or_else(|error| vec![error]);
    if problems.is_empty() { Ok(()) } else { Err(problems) }
}

fn list_runs(experiments: &[Experiment]) -> Result<()> {
    for experiment @ Experiment { name, cases, engines, columns, .. } in experiments {
        for (repeat, case, engine) in experiment.runs() {
            let label = columns.label(&columns.configuration(&cases[case], &engines[engine]));
            console::print(format!("{name}: {label} repeat={repeat}"))?;
        }
    }
    Ok(())
}

/// Returns what went wrong without stopping the sweep.
fn run_all(experiments: &[Experiment], arguments: &Arguments) -> Result<Vec<Error>> {
    let out = arguments.out.strip_prefix(".").unwrap_or(&arguments.out);
    let _lock = store::lock(out)?;
    let folder = arguments.file.parent().unwrap_or(Path::new(""));
    let mut progress = Progress::new(experiments);
    let (mut problems, mut reports, mut written) = (Vec::new(), Vec::new(), Vec::new());
    for experiment in experiments {
        let (name, columns) = (&experiment.name, &experiment.columns);
        let mut store = Store::create(out, experiment, &progress)?;
        let runs = run_experiment(experiment, folder, &mut store, &mut progress)?;
        for (status, what) in [
            ("failed", "failed"),
            ("timeout", "timed out"),
            ("mismatch", "disagreed with sequential"),
        ] {
            let count = runs.iter().filter(|run| run.text("status") == status).count();
            if count > 0 {
                let error =
                    Error::failure(format!("{name}: {count} of {} runs {what}", runs.len()));
                problems
                    .push(error.help(format!("see `error` in {}", store.runs_path().display())));
            }
        }
        let summary = summary::summarise(&runs, columns);
        let (table, files) = tables::write(&store.results, &summary, columns)?;
        reports.push(format!("{name}\n{table}"));
        written.extend(
            [store.runs_path(), store.meta_path()]
                .into_iter()
                .chain(files)
                .map(|path| path.display().to_string()),
        );
        match plots::write(&store.plots, &summary, columns) {
            Ok(0) => {}
            Ok(count) => {
                written.push(format!("{} ({count} figures)", store.plots.join("*.svg").display()))
            }
            Err(error) => problems.push(error),
        }
    }
    drop(progress);
    console::print(format!("{}\n\nwrote\n  {}", reports.join("\n\n"), written.join("\n  ")))?;
    Ok(problems)
}

fn run_experiment(
    experiment: &Experiment,
    folder: &Path,
    store: &mut Store,
    progress: &mut Progress,
) -> Result<Vec<Row>> {
    let answer = &experiment.columns.answer;
    let (mut runs, mut answers) = (Vec::new(), HashMap::new());
    for (repeat, case_number, engine) in experiment.runs() {
        let (case, engine) = (&experiment.cases[case_number], &experiment.engines[engine]);
        let mut row = experiment.columns.configuration(case, engine);
        row.set("repeat", repeat);
        let label = format!("{}: {}", experiment.name, experiment.columns.label(&row));
        progress.begin(&label);
        let started = Instant::now();
        let ready = engine.backend.check_ready(&engine.options);
        let ready = ready.map_err(|error| ("skipped", one_line(&error)));
        let problem =
            match ready.and_then(|()| child::run(case, engine, folder, experiment.timeout)) {
                Ok(results) => {
                    results.iter().for_each(|(name, value)| row.set(name, value.clone()));
                    if engine.backend.name() == BASELINE {
                        answers.entry(case_number).or_insert_with(|| row.key(answer));
                    }
                    let expected = answers.get(&case_number);
                    expected
                        .and_then(|expected| disagreement(&row, answer, expected))
                        .map(|d| ("mismatch", d))
                }
                Err(problem) => Some(problem),
            };
        row.set("status", problem.as_ref().map_or("ok", |problem| problem.0));
        if let Some((status, cause)) = problem {
            if status != "skipped" {
                progress.tell(&format!("{status}: {label}: {cause}"));
            }
            row.set("error", &*cause);
        }
        store.append(&row)?;
        progress.finish(label, started.elapsed());
        runs.push(row);
    }
    Ok(runs)
}

fn disagreement(row: &Row, answer: &[&str], expected: &[String]) -> Option<String> {
    let (name, expected) = answer.iter().zip(expected).find(|(name, e)| row.text(name) != **e)?;
    Some(format!("{name} is {}, but {BASELINE} gave {expected}", row.text(name)))
}

fn one_line(error: &Error) -> String {
    error.to_string().replace("\n  help: ", "; ")
}
