//! `simbench gate`: fails when results have got worse.

use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Kind, Notes, Param, Result, cannot_write};

use super::arguments::{SelectionFlags, load_experiments, one_of};
use crate::analysis::{Check, Findings, judge};
use crate::base::{Located, MemoryCheck, Registry, check_writable, console};
use crate::measure::measure_in_pairs;
use crate::render::{findings_as_junit, findings_as_markdown, findings_for_terminal};
use crate::store::Results;

const THRESHOLD: Param = Param::new("--threshold", Kind::Fraction, "").range(0.0, 10.0);

const CHECKS: [(&str, &str, Check); 4] = [
    ("answer", "The digest, the counts and the statistics of the model", Check::Answer),
    ("time", "wall_s", Check::Time),
    ("memory", "peak_rss_bytes", Check::Memory),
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
    /// The growth in time or memory that is let through
    #[arg(long, value_name = "SHARE", default_value = "10%")]
    threshold: String,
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
    let threshold = Located::from(&*arguments.threshold).real(&THRESHOLD).map_err(one)?;
    if threshold >= 1.0 && !arguments.threshold.contains('%') {
        let error =
            Error::input(format!("--threshold {} needs a percent sign", arguments.threshold));
        return Err(one(error.help("write it as 10% or 0.1")));
    }
    let files = [&arguments.markdown, &arguments.junit];
    files.into_iter().flatten().try_for_each(|path| check_writable(path)).map_err(one)?;
    let [baseline, current] = match &arguments.paired {
        Some(file) => {
            let experiments =
                load_experiments(registry, file, &arguments.selection, MemoryCheck(true))?;
            let out = arguments.out.as_deref().unwrap_or(Path::new("results/paired"));
            measure_in_pairs(&experiments, [&arguments.baseline, &arguments.current], file, out)
                .map_err(one)?
        }
        None => load(arguments).map_err(one)?,
    };
    let all = CHECKS.map(|check| check.2);
    let checks = if arguments.check.is_empty() { &all[..] } else { &arguments.check };
    let findings = judge(&baseline, &current, checks, Findings::new(threshold, arguments.strict));
    conclude(&findings, arguments).map_err(one)
}

fn load(arguments: &Arguments) -> Result<[Vec<Results>; 2]> {
    let mut notes = Notes::default();
    let mut sides = [
        Results::load_all(&arguments.baseline, &mut notes)?,
        Results::load_all(&arguments.current, &mut notes)?,
    ];
    console::tell_notes(&notes);
    let names = || sides[0].iter().map(|results| &*results.name);
    if let Some(name) =
        arguments.selection.only.iter().find(|name| !names().any(|known| known == *name))
    {
        return Err(Error::unknown("experiment", name, names()));
    }
    for side in &mut sides {
        side.retain(|results| {
            arguments.selection.only.is_empty() || arguments.selection.only.contains(&results.name)
        });
    }
    Ok(sides)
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
