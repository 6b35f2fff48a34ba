//! `simbench gate`: fails when results have got worse.

use std::path::{Path, PathBuf};
use std::time::Duration;

use simbench_kernel::{Error, Kind, Notes, Param, Result, cannot_write};

use super::arguments::{SelectionFlags, load_experiments, one_of, selection_exists};
use crate::analysis::{Check, Findings, Verdict, judge, suspects};
use crate::base::{Located, MemoryCheck, Registry, check_writable, console, this_program};
use crate::experiment::{EngineBuild, Experiment, UNCOUNTABLE};
use crate::measure::{Further, Side, measure_in_pairs};
use crate::render::{findings_as_junit, findings_as_markdown, findings_for_terminal};
use crate::store::Results;

const THRESHOLD: Param = Param::new("--threshold", Kind::Fraction, "").range(0.0, 10.0);

const BUDGET: Param = Param::new("--budget", Kind::Time, "").range(0.0, f64::INFINITY);
const CHECKS: [(&str, &str, Check); 6] = [
    ("answer", "The digest, the counts and the statistics of the model", Check::Answer),
    ("time", "wall_s", Check::Time),
    ("memory", "peak_rss_bytes", Check::Memory),
    (
        "instructions",
        "Of runs on one thread, where the experiment has `counters = true`",
        Check::Instructions,
    ),
    ("scaling", "self_speedup_counted, where the experiment has `forecast`", Check::Scaling),
    ("expect", "The expectations of the current experiment file", Check::Expect),
];

#[derive(clap::Args)]
#[command(after_help = "Examples:
  simbench gate main-results pr-results --threshold 5% --markdown gate.md --junit gate.xml
  simbench gate ./old/simbench ./new/simbench --paired experiments.toml --out gate
  simbench gate old/ross new/ross --paired experiments.toml --engine ross
  simbench gate reference current --check answer")]
pub struct Arguments {
    /// The --out folder of the sweep to compare with; with --paired, a program
    #[arg(value_name = "BASELINE_DIR")]
    baseline: PathBuf,
    /// The --out folder of the sweep to judge; with --paired, a program
    #[arg(value_name = "CURRENT_DIR")]
    current: PathBuf,
    /// The change that is let through [default: 10% in time and memory, 1% in instructions, and 3%
    /// in scaling]
    #[arg(long, value_name = "SHARE")]
    threshold: Option<String>,
    /// What to check; by default, everything. Missing and failed configurations always trip
    #[arg(long, value_name = "WHAT", value_delimiter = ',', value_parser = one_of(&CHECKS))]
    check: Vec<Check>,
    /// Also trip where the noise leaves a comparison unsure
    #[arg(long)]
    strict: bool,
    /// Exit as `git bisect run` expects: with 125 if unsure, and with 128 on an error
    #[arg(long, conflicts_with = "strict")]
    pub bisect: bool,
    #[command(flatten)]
    selection: SelectionFlags,
    /// Run this experiment file on two programs, which take turns, and compare them pair by pair
    #[arg(long, value_name = "FILE")]
    paired: Option<PathBuf>,
    /// Take the two programs as builds of this [engine.NAME], and judge only that engine
    #[arg(long, value_name = "NAME", requires = "paired")]
    engine: Option<String>,
    /// How long --paired may go on measuring what the repeats leave in doubt
    #[arg(long, value_name = "TIME", default_value = "600s", requires = "paired")]
    budget: String,
    /// Where --paired writes baseline/ and current/ [default: results/paired]
    #[arg(long, value_name = "DIR", requires = "paired")]
    out: Option<PathBuf>,
    /// Write the findings as Markdown, for a pull request
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    /// Write the findings as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
}

pub fn gate(registry: &Registry, arguments: &Arguments) -> Result<(), Vec<Error>> {
    if findings(registry, arguments)?.trips() {
        return Err(vec![Error::failure("the gate tripped")]);
    }
    Ok(())
}

/// The exit status that `git bisect run` understands.
pub fn bisection_status(registry: &Registry, arguments: &Arguments) -> Result<u8, Vec<Error>> {
    const GOOD: u8 = 0;
    const BAD: u8 = 1;
    const CANNOT_TELL: u8 = 125;
    let findings = findings(registry, arguments)?;
    if findings.count(Verdict::Tripped) > 0 {
        return Ok(BAD);
    }
    Ok(if findings.trips() || findings.count(Verdict::Unsure) > 0 { CANNOT_TELL } else { GOOD })
}

/// Compares the two sides, and prints and writes what is found.
fn findings(registry: &Registry, arguments: &Arguments) -> Result<Findings, Vec<Error>> {
    let one = |error| vec![error];
    let threshold = arguments.threshold.as_deref().map(threshold).transpose().map_err(one)?;
    let mut findings = Findings::new(threshold, arguments.strict);
    findings.only_engine.clone_from(&arguments.engine);
    findings.folders =
        [&arguments.baseline, &arguments.current].map(|path| path.display().to_string());
    for path in [&arguments.markdown, &arguments.junit].into_iter().flatten() {
        check_writable(path).map_err(one)?;
    }
    let [baseline, current] = match &arguments.paired {
        Some(file) => measure(registry, arguments, file, &findings)?,
        None => load(arguments).map_err(one)?,
    };
    let findings = judge(&baseline, &current, &arguments.check, findings);
    publish(&findings, arguments).map_err(one)?;
    Ok(findings)
}

impl Arguments {
    fn wants(&self, check: Check) -> bool {
        self.check.is_empty() || self.check.contains(&check)
    }

    /// The experiments for the side whose program is `given`.
    fn plan<'a>(
        &self,
        registry: &'a Registry,
        file: &Path,
        given: &Path,
    ) -> Result<Vec<Experiment<'a>>, Vec<Error>> {
        let mut selection = self.selection.selection();
        if let Some(name) = &self.engine {
            let program = given.canonicalize().ok().filter(|path| path.is_file());
            let missing = || vec![Error::input(format!("there is no program {}", given.display()))];
            let program = program.ok_or_else(missing)?.to_string_lossy().into();
            selection.build = Some(EngineBuild { name: name.clone(), program });
        }
        let mut experiments = load_experiments(registry, file, &selection, MemoryCheck::On)?;
        if !self.wants(Check::Scaling) && !self.wants(Check::Expect) {
            for experiment in &mut experiments {
                experiment.forecast = None;
            }
        }
        Ok(experiments)
    }
}

fn measure(
    registry: &Registry,
    arguments: &Arguments,
    file: &Path,
    findings: &Findings,
) -> Result<[Vec<Results>; 2], Vec<Error>> {
    let one = |error| vec![error];
    if arguments.engine.is_some() && arguments.check.contains(&Check::Instructions) {
        let error = Error::input(format!("instructions cannot be checked: {UNCOUNTABLE}"));
        return Err(one(error.help("use --check answer,time; the pairs cancel most of the noise")));
    }
    let budget_s = Located::from(&*arguments.budget).real(&BUDGET).map_err(one)? / 1e12;
    let current = arguments.plan(registry, file, &arguments.current)?;
    let baseline = match arguments.engine {
        Some(_) => &arguments.plan(registry, file, &arguments.baseline)?,
        None => &current,
    };
    // Two builds of an outside engine are both run by this program.
    let simbench = |given: &PathBuf| match arguments.engine {
        Some(_) => this_program().map_err(one),
        None => Ok(given.clone()),
    };
    let sides = [
        Side { program: simbench(&arguments.baseline)?, experiments: baseline },
        Side { program: simbench(&arguments.current)?, experiments: &current },
    ];
    let further = Further {
        budget: Duration::from_secs_f64(if arguments.wants(Check::Time) { budget_s } else { 0.0 }),
        wanted: &|results| suspects(results, findings),
    };
    let out = arguments.out.as_deref().unwrap_or(Path::new("results/paired"));
    measure_in_pairs(sides, file, out, further).map_err(one)
}

fn threshold(text: &str) -> Result<f64> {
    match Located::from(text).real(&THRESHOLD)? {
        1.0.. if !text.contains('%') => {
            Err(Error::input(format!("--threshold {text} needs a percent sign"))
                .help("write it as 10% or 0.1"))
        }
        share => Ok(share),
    }
}

fn load(Arguments { baseline, current, selection, .. }: &Arguments) -> Result<[Vec<Results>; 2]> {
    let mut notes = Notes::default();
    let only = &selection.only;
    let sides = [
        Results::load_all(baseline, only, &mut notes)?,
        Results::load_all(current, only, &mut notes)?,
    ];
    console::tell_notes(&notes);
    selection_exists(baseline, only)?;
    Ok(sides)
}

fn publish(findings: &Findings, arguments: &Arguments) -> Result<()> {
    for warning in findings.warnings.iter() {
        console::tell(format!("warning: {warning}"));
    }
    console::print(findings_for_terminal(findings))?;
    if let Some(path) = &arguments.markdown {
        std::fs::write(path, findings_as_markdown(findings)).map_err(cannot_write(path))?;
    }
    if let Some(path) = &arguments.junit {
        std::fs::write(path, findings_as_junit(findings)).map_err(cannot_write(path))?;
    }
    Ok(())
}
