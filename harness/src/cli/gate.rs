//! `simbench gate`: fails when results have got worse.

use std::path::{Path, PathBuf};
use std::time::Duration;

use simbench_kernel::{Error, Kind, Notes, Param, Result, cannot_write};

use super::arguments::{SelectionFlags, load_experiments, one_of, selection_exists};
use crate::analysis::{Check, Findings, judge, suspects};
use crate::base::{Located, MemoryCheck, Registry, check_writable, console};
use crate::measure::{Further, measure_in_pairs};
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
  simbench gate reference current --check answer")]
pub struct Arguments {
    /// The --out folder of the sweep to compare with; with --paired, a simbench program
    #[arg(value_name = "BASELINE_DIR")]
    baseline: PathBuf,
    /// The --out folder of the sweep to judge; with --paired, a simbench program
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
    #[command(flatten)]
    selection: SelectionFlags,
    /// Run this experiment file on two programs, which take turns, and compare them pair by pair
    #[arg(long, value_name = "FILE")]
    paired: Option<PathBuf>,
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
    let one = |error| vec![error];
    let threshold = arguments.threshold.as_deref().map(threshold).transpose().map_err(one)?;
    let findings = Findings::new(threshold, arguments.strict);
    let files = [&arguments.markdown, &arguments.junit];
    files.into_iter().flatten().try_for_each(|path| check_writable(path)).map_err(one)?;
    let [baseline, current] = match &arguments.paired {
        Some(file) => {
            let mut experiments =
                load_experiments(registry, file, &arguments.selection, MemoryCheck(true))?;
            let wants = |check| arguments.check.is_empty() || arguments.check.contains(&check);
            if !wants(Check::Scaling) && !wants(Check::Expect) {
                experiments.iter_mut().for_each(|experiment| experiment.forecast = None);
            }
            let out = arguments.out.as_deref().unwrap_or(Path::new("results/paired"));
            let budget = Located::from(&*arguments.budget).real(&BUDGET).map_err(one)?;
            let checks_time = wants(Check::Time);
            let further = Further {
                budget: Duration::from_secs_f64(if checks_time { budget / 1e12 } else { 0.0 }),
                wanted: &|results| suspects(results, findings.threshold),
            };
            measure_in_pairs(
                &experiments,
                [&arguments.baseline, &arguments.current],
                file,
                out,
                further,
            )
            .map_err(one)?
        }
        None => load(arguments).map_err(one)?,
    };
    conclude(&judge(&baseline, &current, &arguments.check, findings), arguments).map_err(one)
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
    let (mut notes, only) = (Notes::default(), &selection.only);
    let sides = [
        Results::load_all(baseline, only, &mut notes)?,
        Results::load_all(current, only, &mut notes)?,
    ];
    console::tell_notes(&notes);
    selection_exists(baseline, only).map(|()| sides)
}

fn conclude(findings: &Findings, arguments: &Arguments) -> Result<()> {
    findings.warnings.iter().for_each(|warning| console::tell(format!("warning: {warning}")));
    console::print(findings_for_terminal(findings))?;
    let formats = [
        (&arguments.markdown, findings_as_markdown as fn(_) -> _),
        (&arguments.junit, findings_as_junit),
    ];
    for (path, format) in formats {
        path.iter().try_for_each(|path| {
            std::fs::write(path, format(findings)).map_err(cannot_write(path))
        })?;
    }
    if findings.trips() { Err(Error::failure("the gate tripped")) } else { Ok(()) }
}
