//! `simbench gate`: fails when results have got worse.

mod answers;
mod costs;
mod expect;
mod findings;
mod matching;
mod output;
mod paired;

use std::path::PathBuf;

use simbench_kernel::{Error, Kind, Notes, Param, Result};

use crate::case::Written;
use crate::experiment::Selection;
use crate::results::Results;
use crate::{Registry, commands, console};
use costs::{Candidate, Cost};
pub use expect::shortfalls;
use findings::{Findings, Verdict};

const THRESHOLD: Param = Param::new("--threshold", Kind::Fraction, "").range(0.0, 10.0);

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
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    check: Vec<Check>,
    /// Also trip where the noise leaves a comparison unsure
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    selection: Selection,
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

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Check {
    /// The digest, the counts and the statistics of the model
    Answer,
    /// wall_s
    Time,
    /// peak_rss_bytes
    Memory,
    /// The expectations of the current experiment file
    Expect,
}

impl Arguments {
    fn checks(&self, check: Check) -> bool {
        self.check.is_empty() || self.check.contains(&check)
    }
}

pub fn gate(registry: &Registry, arguments: &Arguments) -> Result<(), Vec<Error>> {
    let one = |error| vec![error];
    let threshold = Written::from(&*arguments.threshold).real(&THRESHOLD).map_err(one)?;
    if threshold >= 1.0 && !arguments.threshold.contains('%') {
        let error =
            Error::input(format!("--threshold {} needs a percent sign", arguments.threshold));
        return Err(one(error.help("write it as 10% or 0.1")));
    }
    let files = [&arguments.markdown, &arguments.junit];
    files.into_iter().flatten().try_for_each(|path| commands::check_writable(path)).map_err(one)?;
    let [baseline, current] = match &arguments.paired {
        Some(file) => paired::measure(registry, file, arguments)?,
        None => load(arguments).map_err(one)?,
    };
    conclude(&compare(&baseline, &current, threshold, arguments), arguments).map_err(one)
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

fn compare(
    baseline: &[Results],
    current: &[Results],
    threshold: f64,
    arguments: &Arguments,
) -> Findings {
    let (mut findings, mut candidates) = (Findings::new(threshold, arguments.strict), Vec::new());
    let costs = [(Check::Time, Cost::Time), (Check::Memory, Cost::Memory)];
    let costs: Vec<Cost> =
        costs.iter().filter(|cost| arguments.checks(cost.0)).map(|cost| cost.1).collect();
    for old in baseline {
        let Some(new) = current.iter().find(|new| new.name == old.name) else {
            findings.add(&old.name, "", "present", Verdict::Tripped, "the experiment is missing");
            continue;
        };
        if !costs.is_empty() {
            findings.warn_of_differences(old, new);
        }
        let is_paired = old.meta.paired.is_some() && old.meta.paired == new.meta.paired;
        for pair in matching::pairs(old, new) {
            if !answers::check_status(&pair, &mut findings) {
                continue;
            }
            if arguments.checks(Check::Answer) {
                answers::check_answer(&pair, [old, new], &mut findings);
            }
            candidates
                .extend(costs.iter().filter_map(|&cost| Candidate::new(&pair, cost, is_paired)));
        }
    }
    for new in current.iter().filter(|new| baseline.iter().all(|old| old.name != new.name)) {
        matching::all_new(new)
            .iter()
            .for_each(|pair| _ = answers::check_status(pair, &mut findings));
    }
    costs::judge(&candidates, &mut findings);
    current
        .iter()
        .filter(|_| arguments.checks(Check::Expect))
        .for_each(|new| expect::check(new, &mut findings));
    findings
}

fn conclude(findings: &Findings, arguments: &Arguments) -> Result<()> {
    findings.warnings.iter().for_each(|warning| console::tell(format!("warning: {warning}")));
    console::print(output::terminal(findings))?;
    let formats =
        [(&arguments.markdown, output::markdown as fn(_) -> _), (&arguments.junit, output::junit)];
    for (path, format) in formats {
        path.iter().try_for_each(|path| {
            std::fs::write(path, format(findings)).map_err(console::cannot_write(path))
        })?;
    }
    if findings.trips() { Err(Error::failure("the gate tripped")) } else { Ok(()) }
}
