//! Tables, figures and the page, from saved results.

use std::path::{Path, PathBuf};

use simbench_kernel::{Error, Notes, Result};

use super::page::{self, Section};
use super::tables::{self, File, PivotTable, View, markdown, summary, terminal};
use super::{figures, history};
use crate::analysis::{
    FURTHER_SCORES, OF_THE_MODEL, SCORED, SCORES, Scored, SideBySide, overview, scorecard,
};
use crate::base::{Row, counted, csv_of_rows, one_line};
use crate::experiment::{Columns, Format};
use crate::store::{Generated, Results};

const PAGE: &str = "results/report.html";
const SCORECARD: &str = "results/scorecard.csv";

pub struct Published {
    /// For the terminal.
    pub text: String,
    /// The figures' failures, which cost nothing else.
    pub problems: Vec<Error>,
}

/// Writes all that follows from the results.
pub fn publish(
    out: &Path,
    all: &[Results],
    formats: &[Format],
    notes: &mut Notes,
) -> Result<Published> {
    // The page also has the folder's other experiments, as after a sweep with --only.
    let mut others = Vec::new();
    for name in
        Results::names(out).iter().filter(|name| all.iter().all(|known| known.name != **name))
    {
        match Results::load(out, name, &mut Notes::default()) {
            Ok(results) => others.push(results),
            Err(error) => notes.add(format!("the page leaves out {name}: {}", one_line(&error))),
        }
    }
    write(
        out,
        all.iter().chain(&others).map(Section::of_sweep).collect(),
        all.len(),
        formats,
        notes,
    )
}

pub fn publish_comparisons(
    out: &Path,
    all: &[SideBySide],
    formats: &[Format],
    notes: &mut Notes,
) -> Result<Published> {
    let sections = all.iter().map(|SideBySide { results, summary, sources, changes }| Section {
        changes: changes.as_deref(),
        results,
        summary: summary.clone(),
        sources: sources.clone(),
        drawings: Vec::new(),
    });
    write(out, sections.collect(), all.len(), formats, notes)
}

pub fn summaries_for_terminal(all: &[Results]) -> String {
    all.iter().map(|results| for_terminal(&Section::of_sweep(results))).collect()
}

fn for_terminal(Section { results, summary, changes, .. }: &Section) -> String {
    let Results { name, meta, forecasts, .. } = results;
    let mut view = summary::of_summary(summary, &meta.columns);
    let mut text = format!("{name}\n");
    if let Some(model) = take_out_the_model(&mut view, summary, &meta.columns) {
        text += &(terminal::table(&model) + "\n\n");
    }
    text += &(terminal::table(&view) + "\n\n");
    if let Some(changes) = changes {
        text += &format!("{}\n\n", history::sentences(changes).join("\n"));
    }
    if !forecasts.is_empty() {
        let table = terminal::table(&summary::of_forecasts(forecasts, summary, &meta.columns));
        text += &format!("{name}: forecasts, not measurements\n{table}\n\n");
    }
    text
}

/// What is the same for every engine takes too much room beside each, and gets a table of its own.
fn take_out_the_model(view: &mut View, summary: &[Row], columns: &Columns) -> Option<View> {
    if !view.has("n_events") {
        return None;
    }
    view.columns.retain(|column| !OF_THE_MODEL.contains(&&*column.name));
    let mut model = PivotTable::new(summary, "pi", columns).views().swap_remove(0);
    model.columns.retain(|column| column.group.is_none());
    model.footnotes.clear();
    Some(model)
}

/// Only the first `count` sections get files of their own.
fn write(
    out: &Path,
    mut sections: Vec<Section>,
    count: usize,
    formats: &[Format],
    notes: &mut Notes,
) -> Result<Published> {
    let mut text = String::new();
    let mut written = String::new();
    let mut problems = Vec::new();
    for section in &mut sections[..count] {
        let mut generated = Generated::open(out, &section.results.name);
        written +=
            &format!("\n  {}", out.join(write_tables(&mut generated, section, notes)?).display());
        let plots = Path::new("plots").join(&section.results.name);
        match write_figures(&mut generated, &plots, section, formats, notes) {
            Ok(0) => {}
            Ok(figures) => {
                written += &format!(
                    ", and {} in {}",
                    counted(figures, "figure"),
                    out.join(plots).display()
                );
            }
            Err(error) => problems.push(error),
        }
        text += &for_terminal(section);
    }
    for other in &mut sections[count..] {
        other.drawings = other.draw(&mut Notes::default()).unwrap_or_default();
    }

    let scored: Vec<Scored> = sections.iter().map(Section::scored).collect();
    let card = scorecard(&scored);
    let mut generated = Generated::open(out, "");
    generated.write(Path::new(PAGE), page::page(&sections, &card), notes)?;
    let with_digests: Vec<_> =
        scored[..count].iter().filter(|scored| scored.has_known_digest()).collect();
    if !with_digests.is_empty() {
        write_scorecard(&mut generated, &card, notes)?;
    }
    let page = out.join(PAGE).display().to_string();
    text += &if with_digests.iter().any(|scored| is_of_the_suite(scored.name)) {
        let table = terminal::table(&summary::of_scores(&card));
        format!("The scorecard\n{table}\n\nwrote {} and {page}", out.join(SCORECARD).display())
    } else if count > 1 {
        let table = terminal::table(&summary::of_scores(&overview(&scored[..count])));
        format!(
            "The fastest run of each experiment, and whether all its answers were correct\n{table}\n\nOpen {page} for every table and figure."
        )
    } else {
        format!("wrote{written}\n  {page}")
    };
    Ok(Published { text, problems })
}

/// The standard suite's experiments carry its version, as in `v1-barnes`.
fn is_of_the_suite(name: &str) -> bool {
    let version = name.strip_prefix('v').and_then(|rest| rest.split_once('-'));
    version.is_some_and(|(number, _)| number.parse::<u32>().is_ok())
}

/// Returns the path of the main one.
fn write_tables(
    generated: &mut Generated,
    section: &Section,
    notes: &mut Notes,
) -> Result<PathBuf> {
    let folder = Path::new("results").join(&section.results.name);
    let mut files = tables::files(section.results, &section.summary, notes)?;
    if let Some(changes) = section.changes {
        files.push(File { name: "changes.csv".into(), content: history::csv(changes) });
    }
    for File { name, content } in &files {
        generated.write(&folder.join(name), content, notes)?;
    }
    Ok(folder.join(&files[0].name))
}

/// Returns how many there are.
fn write_figures(
    generated: &mut Generated,
    folder: &Path,
    section: &mut Section,
    formats: &[Format],
    notes: &mut Notes,
) -> Result<usize> {
    let formats = [formats, &section.results.meta.experiment.outputs.formats].concat();
    section.drawings = section.draw(notes)?;
    figures::write(generated, folder, &section.drawings, &formats, notes)?;
    Ok(section.drawings.len())
}

fn write_scorecard(generated: &mut Generated, card: &[Row], notes: &mut Notes) -> Result<()> {
    let header: Vec<String> =
        SCORED.into_iter().chain(SCORES).chain(FURTHER_SCORES).map(String::from).collect();
    let path = Path::new(SCORECARD);
    generated.write(path, csv_of_rows(&header, card), notes)?;
    generated.write(&path.with_extension("md"), markdown::table(&summary::of_scores(card)), notes)
}
