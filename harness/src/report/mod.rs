//! `simbench report`, and the end of a sweep: tables, figures and the page, from saved results.

mod page;

use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Notes, Result};

use crate::memory::Room;
use crate::plots::{self, Drawing, Format};
use crate::results::{self, FORECASTS, META, RUNS, Results};
use crate::row::Row;
use crate::tables::View;
use crate::{Registry, console, experiment, summary, tables};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  simbench report . --format pdf,png
  simbench report cluster-results --figures experiments.toml")]
pub struct Arguments {
    /// The folder that the sweep had as --out
    dir: PathBuf,
    /// Draw the figures that this experiment file asks for, in place of the saved ones
    #[arg(long, value_name = "FILE")]
    figures: Option<PathBuf>,
    #[command(flatten)]
    formats: Formats,
}

#[derive(clap::Args)]
pub struct Formats {
    /// Write the figures in these formats, beside SVG
    #[arg(long = "format", value_name = "FORMAT", value_delimiter = ',')]
    formats: Vec<Format>,
}

/// An experiment's results, ready to show.
struct Section<'a> {
    results: &'a Results,
    summary: Vec<Row>,
    drawings: Vec<Drawing>,
}

impl<'a> Section<'a> {
    fn new(results: &'a Results, notes: &mut Notes, problems: &mut Vec<Error>) -> Self {
        let summary = summary::summarise(&results.runs, &results.meta);
        let drawings = plots::draw(results, &summary, notes).map_err(|error| problems.push(error));
        Self { results, summary, drawings: drawings.unwrap_or_default() }
    }
}

pub fn report(registry: &Registry, arguments: &Arguments) -> Result<(), Vec<Error>> {
    let (out, mut notes) =
        (arguments.dir.strip_prefix(".").unwrap_or(&arguments.dir), Notes::default());
    let mut all = Results::load_all(&arguments.dir, &mut notes).map_err(|error| vec![error])?;
    if let Some(file) = &arguments.figures {
        for experiment in
            experiment::load(registry, file, &Default::default(), Room::UNCHECKED, &mut notes)?
        {
            match all.iter_mut().find(|results| results.name == experiment.name) {
                Some(results) => results.meta.experiment.outputs = experiment.outputs,
                None => notes.add(format!("there are no results of {}", experiment.name)),
            }
        }
    }
    console::tell_notes(&notes);
    let problems = results::lock(out).and_then(|_lock| publish(out, &all, &arguments.formats));
    let problems = problems.unwrap_or_else(|error| vec![error]);
    if problems.is_empty() { Ok(()) } else { Err(problems) }
}

/// Writes and prints all that follows from the results. Returns the figures' failures, which cost
/// nothing else.
pub fn publish(out: &Path, all: &[Results], Formats { formats }: &Formats) -> Result<Vec<Error>> {
    let (mut notes, mut problems) = (Notes::default(), Vec::new());
    let (mut sections, mut written) = (Vec::new(), Vec::new());
    for results @ Results { name, meta, .. } in all {
        let section = Section::new(results, &mut notes, &mut problems);
        let [folder, plots] = ["results", "plots"].map(|kind| out.join(kind).join(name));
        let tables = tables::write(&folder, results, &section.summary)?;
        written.extend(
            [RUNS, META].iter().chain(&tables).map(|file| folder.join(file).display().to_string()),
        );
        match plots::write(
            &plots,
            &section.drawings,
            &[&formats[..], &meta.experiment.outputs.formats].concat(),
        ) {
            Ok(()) if section.drawings.is_empty() => {}
            Ok(()) => {
                written.push(format!("{} ({} figures)", plots.display(), section.drawings.len()))
            }
            Err(error) => problems.push(error),
        }
        console::print(format!(
            "{name}\n{}\n",
            View::of(&section.summary, &meta.columns).for_terminal()
        ))?;
        if !results.forecasts.is_empty() {
            let table = View::of_forecasts(&results.forecasts, &meta.columns).for_terminal();
            console::print(format!("{name}: forecasts, not measurements\n{table}\n"))?;
            written.push(folder.join(FORECASTS).display().to_string());
        }
        sections.push(section);
    }

    // The page also has the folder's other experiments, as after a sweep with --only.
    let mut others = Vec::new();
    for name in
        Results::names(out).iter().filter(|name| all.iter().all(|known| known.name != **name))
    {
        match Results::load(out, name, &mut Notes::default()) {
            Ok(results) => others.push(results),
            Err(error) => {
                notes.add(format!("the page leaves out {name}: {}", console::one_line(&error)))
            }
        }
    }
    sections.extend(
        others.iter().map(|other| Section::new(other, &mut Notes::default(), &mut Vec::new())),
    );
    let path = out.join("results").join("report.html");
    results::write_whole(&path, page::page(&sections))?;
    console::print(format!("wrote\n  {}\n  {}", written.join("\n  "), path.display()))?;
    console::tell_notes(&notes);
    Ok(problems)
}
