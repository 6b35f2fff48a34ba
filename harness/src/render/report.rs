//! Tables, figures and the page, from saved results.

use std::path::Path;

use simbench_kernel::{Error, Notes, Result};

use super::page::{self, Section};
use super::tables::{self, View};
use super::{figures, history};
use crate::analysis::{SCORED, SCORES, SideBySide, overview, scorecard};
use crate::base::{csv_of_rows, one_line};
use crate::experiment::Format;
use crate::store::{Generated, Results};

/// The text for the terminal, and the figures' failures, which cost nothing else.
type Published = Result<(String, Vec<Error>)>;

/// Writes all that follows from the results.
pub fn publish(out: &Path, all: &[Results], formats: &[Format], notes: &mut Notes) -> Published {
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
) -> Published {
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

fn for_terminal(
    Section { results: Results { name, meta, forecasts, .. }, summary, changes, .. }: &Section,
) -> String {
    let mut text = format!("{name}\n{}\n\n", View::of(summary, &meta.columns).for_terminal());
    if let Some(changes) = changes {
        text += &format!("{}\n\n", history::sentences(changes).join("\n"));
    }
    if !forecasts.is_empty() {
        let table = View::of_forecasts(forecasts, summary, &meta.columns).for_terminal();
        text += &format!("{name}: forecasts, not measurements\n{table}\n\n");
    }
    text
}

/// Only the first `count` sections get files of their own.
fn write(
    out: &Path,
    mut sections: Vec<Section>,
    count: usize,
    formats: &[Format],
    notes: &mut Notes,
) -> Published {
    let (mut text, mut written, mut problems) = (String::new(), String::new(), Vec::new());
    for section in &mut sections[..count] {
        let Results { name, meta, .. } = section.results;
        let (mut generated, [folder, plots]) = (
            Generated::open(out, name),
            ["results", "plots"].map(|kind| Path::new(kind).join(name)),
        );
        let mut tables = tables::files(section.results, &section.summary)?;
        tables.extend(section.changes.map(|changes| ("changes.csv".into(), history::csv(changes))));
        tables
            .iter()
            .try_for_each(|(file, content)| generated.write(&folder.join(file), content, notes))?;
        written += &format!("\n  {}", out.join(folder.join(&tables[0].0)).display());
        let formats = [formats, &meta.experiment.outputs.formats].concat();
        let drawn = section.draw(notes).and_then(|drawings| {
            section.drawings = drawings;
            figures::write(&mut generated, &plots, &section.drawings, &formats, notes)
        });
        match drawn {
            Ok(()) if section.drawings.is_empty() => {}
            Ok(()) => {
                written += &format!(
                    ", and {} figures in {}",
                    section.drawings.len(),
                    out.join(plots).display()
                )
            }
            Err(error) => problems.push(error),
        }
        text += &for_terminal(section);
    }
    for other in &mut sections[count..] {
        other.drawings = other.draw(&mut Notes::default()).unwrap_or_default();
    }
    let scored: Vec<_> = sections
        .iter()
        .map(|section| (&*section.results.name, &section.results.meta, &*section.summary))
        .collect();
    let (mut generated, page, card) =
        (Generated::open(out, ""), Path::new("results/report.html"), scorecard(&scored));
    generated.write(page, page::page(&sections, &card), notes)?;
    let page = out.join(page).display().to_string();
    if sections[..count]
        .iter()
        .any(|section| section.results.meta.experiment.outputs.digest.is_some())
    {
        let (view, path) = (View::of_scores(&card), Path::new("results/scorecard.csv"));
        generated.write(
            path,
            csv_of_rows(
                &[&SCORED[..], &SCORES].concat().into_iter().map(String::from).collect::<Vec<_>>(),
                &card,
            ),
            notes,
        )?;
        generated.write(&path.with_extension("md"), tables::markdown::table(&view), notes)?;
        text += &format!(
            "The scorecard\n{}\n\nwrote {} and {page}",
            view.for_terminal(),
            out.join(path).display()
        );
    } else if count > 1 {
        let table = View::of_scores(&overview(&scored[..count])).for_terminal();
        text += &format!(
            "The fastest run of each experiment, and whether all its answers were correct\n{table}\n\nOpen {page} for every table and figure."
        );
    } else {
        text += &format!("wrote{written}\n  {page}");
    }
    Ok((text, problems))
}
