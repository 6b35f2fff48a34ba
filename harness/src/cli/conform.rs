//! `simbench conform`.

use std::mem::discriminant;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use simbench_kernel::{Error, Kind, Notes, Param, Result, Scratch, cannot_write};

use super::arguments::EngineArguments;
use crate::base::{Registry, Setting, console, shell_word, this_program, write_whole};
use crate::experiment::RunPolicy;
use crate::measure::{Conformance, Grade, Judge, Trial, end_tidily_on_signals, suite};

/// How long to look for a smaller scenario that fails.
const SHRINK_FOR: Duration = Duration::from_secs(60);
const TIMEOUT: Param = Param::new("timeout", Kind::Time, "").range(1e9, f64::INFINITY);

#[derive(clap::Args)]
#[command(
    mut_arg("backend", |backend| backend.required(true).default_value(None)),
    after_help = "Examples:
  simbench conform --backend threaded-lp --workers 4
  simbench conform --backend mine --engines experiments.toml
  simbench conform --backend command -o 'command=./engine {scenario}'"
)]
pub struct Arguments {
    #[command(flatten)]
    engine: EngineArguments,
    /// Where to make the folder with the scenario that fails
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    /// The longest that one scenario may take
    #[arg(long, value_name = "TIME", default_value = "120s")]
    timeout: String,
}

pub fn conform(registry: &Registry, arguments: &Arguments) -> Result<()> {
    end_tidily_on_signals();
    let mut notes = Notes::default();
    let engine = arguments.engine.engine(registry, &mut notes)?;
    engine.check_ready()?;
    console::tell_notes(&notes);
    let timeout_s =
        TIMEOUT.parse(&arguments.timeout)?.number().map(|picoseconds| picoseconds / 1e12);
    let program = this_program()?;
    let policy = RunPolicy { timeout_s, ..RunPolicy::default() };
    let is_named = registry.backend(engine.backend.name()).is_err();
    let engines_file = if is_named { arguments.engine.engines_file() } else { None };
    let mut judge = Judge { registry, program, engine, engines_file, policy, has_trace: true };
    let scratch = Scratch::new()?;
    let grades = suite();
    // An engine that fails when it is asked for a trace may simply have none.
    match judge.judge(&grades[0].trials[0], scratch.path())? {
        Conformance::Refused(cause) => return Err(Error::input(cause)),
        Conformance::Failed(cause) if !cause.starts_with("it took longer") => {
            judge.has_trace = false;
        }
        _ => {}
    }
    let mut passed = 0;
    let mut compared_by = "";
    'grades: for grade in &grades {
        for trial in &grade.trials {
            match judge.judge(trial, scratch.path())? {
                Conformance::Agrees(by) => compared_by = by,
                Conformance::Refused(cause) => {
                    console::print(format!("skipped  {}: {cause}", grade.name))?;
                    continue 'grades;
                }
                found => {
                    let failure = Failure { grade, trial, found };
                    return report(judge, &failure, scratch.path(), &arguments.out);
                }
            }
        }
        passed += 1;
        console::print(format!("ok       {}", grade.name))?;
    }
    let backend = judge.engine.backend.name();
    if passed == 0 {
        return Err(Error::failure(format!("{backend} ran no grade, so nothing was tested")));
    }
    let all = grades.len();
    let extent = if passed < all { " as far as it ran" } else { "" };
    console::print(format!(
        "{backend} conforms{extent}: {passed} of {all} grades passed, compared by {compared_by}"
    ))
}

struct Failure<'a> {
    grade: &'a Grade,
    trial: &'a Trial,
    found: Conformance,
}

impl Failure<'_> {
    /// The smallest trial that fails in the same way.
    fn shrink(&self, judge: &Judge, scratch: &Path) -> Trial {
        let started = Instant::now();
        let is_alike = |found: Conformance| discriminant(&found) == discriminant(&self.found);
        self.trial.clone().shrink(&mut |smaller| {
            started.elapsed() < SHRINK_FOR && judge.judge(smaller, scratch).is_ok_and(is_alike)
        })
    }
}

/// Names the rule that is broken, and leaves the smallest scenario that breaks it in a new folder.
fn report(mut judge: Judge, failure: &Failure, scratch: &Path, out: &Path) -> Result<()> {
    let (name, rule) = match &failure.found {
        Conformance::WrongDigest(_) => {
            ("digest", "the digest is the specified hash of each node's events")
        }
        _ => (failure.grade.name, failure.grade.rule),
    };
    console::print(format!("FAILED   {name}\n  the rule: {rule}"))?;
    let smallest = failure.shrink(&judge, scratch);
    let folder = new_folder(out)?;
    let again = command_line(&judge, &smallest.write(&folder)?);
    write_whole(&folder.join("run.txt"), format!("{again}\n"))?;
    keep_scenario_in(&folder, &mut judge)?;
    for line in explanation(judge.judge(&smallest, &folder)?) {
        console::print(format!("  {line}"))?;
    }
    let size = smallest.describe();
    let shown = folder.display();
    console::print(format!(
        "  the smallest scenario that fails has {size}, and is in {shown}\n  run it with: {again}"
    ))?;
    Err(Error::failure(format!("{} breaks the rule `{name}`", judge.engine.backend.name())))
}

/// What runs the engine on the model `file` with these parameters.
fn command_line(judge: &Judge, params: &[Setting]) -> String {
    let engine = &judge.engine;
    let mut line = format!(
        "simbench run file --backend {} --workers {}",
        engine.backend.name(),
        engine.workers
    );
    let mut add = |flag: &str, value: String| line += &format!(" {flag} {}", shell_word(&value));
    for (flag, settings) in [("-p", params), ("-o", &engine.settings)] {
        for Setting { key, value } in settings {
            add(flag, format!("{}={}", key.text, value.text));
        }
    }
    if let Some(path) = judge.engines_file {
        add("--engines", path.display().to_string());
    }
    line
}

/// The files that an outside program was given are what its author needs.
fn keep_scenario_in(folder: &Path, judge: &mut Judge) -> Result<()> {
    if judge.engine.backend.options().iter().any(|option| option.name() == "keep") {
        let kept = folder.canonicalize().map_err(cannot_write(folder))?.join("scenario");
        let value = (&*kept.to_string_lossy()).into();
        judge.engine.settings.retain(|setting| setting.key.text != "keep");
        judge.engine.settings.push(Setting { key: "keep".into(), value });
    }
    Ok(())
}

fn explanation(found: Conformance) -> Vec<String> {
    match found {
        Conformance::Differs(lines) => lines,
        Conformance::Failed(cause)
        | Conformance::WrongDigest(cause)
        | Conformance::Refused(cause) => vec![cause],
        Conformance::Agrees(_) => {
            vec!["it passed when it was run again, so its answer varies from run to run".into()]
        }
    }
}

/// An earlier failure's folder stays as it is.
fn new_folder(out: &Path) -> Result<PathBuf> {
    let name = |number| {
        if number == 1 { "conform-failure".into() } else { format!("conform-failure-{number}") }
    };
    let mut folders =
        (1..u32::MAX).map(|number| out.strip_prefix(".").unwrap_or(out).join(name(number)));
    let folder = folders.find(|folder| !folder.exists()).unwrap_or_default();
    std::fs::create_dir_all(&folder).map_err(cannot_write(&folder))?;
    Ok(folder)
}
