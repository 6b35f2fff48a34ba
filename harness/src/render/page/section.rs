//! One experiment on the page: its π table and its most telling figures, with the rest folded away.

use simbench_kernel::{Notes, Result};

use super::html;
use super::provenance::provenance;
use crate::analysis::{Change, Scored, shortfalls, summarise};
use crate::base::{Row, group_by};
use crate::render::figures::{self, Drawing};
use crate::render::history;
use crate::render::markup::escape;
use crate::render::tables::{PivotTable, summary};
use crate::store::{Meta, Results, flags};

const MOST_FIGURES_SHOWN: usize = 3;
/// How the names of the default figures that tell most begin. Those that were asked for come first.
const TELLING: [&str; 8] = [
    "history",
    "ratio-vs-backend",
    "events_per_s-vs-workers",
    "self_speedup-vs-workers",
    "weak_efficiency",
    "speedup-vs-",
    "slowdown-by-size",
    "time-split",
];

/// An experiment's results, ready to show.
pub struct Section<'a> {
    pub results: &'a Results,
    pub summary: Vec<Row>,
    pub drawings: Vec<Drawing>,
    /// The folders of a comparison by name, or one without a name.
    pub sources: Vec<(&'a str, &'a Meta)>,
    /// Along more than two folders.
    pub changes: Option<&'a [Change]>,
}

impl<'a> Section<'a> {
    /// It has no drawings yet.
    pub fn of_sweep(results: &'a Results) -> Self {
        let summary = summarise(&results.runs, &results.meta);
        Self {
            results,
            summary,
            drawings: Vec::new(),
            sources: vec![("", &results.meta)],
            changes: None,
        }
    }

    pub fn draw(&self, notes: &mut Notes) -> Result<Vec<Drawing>> {
        let sources: Vec<&str> = self.sources.iter().map(|&(name, _)| name).collect();
        figures::draw(self.results, &self.summary, &sources, notes)
    }

    pub fn scored(&self) -> Scored<'_> {
        Scored { name: &self.results.name, meta: &self.results.meta, summary: &self.summary }
    }

    pub fn html(&self, number: usize) -> String {
        let Results { name, meta, forecasts, .. } = self.results;
        let columns = &meta.columns;
        let mut html = format!("<section id=\"e{number}\">\n<h2>{}</h2>\n", escape(name));
        if let Some(about) = &meta.experiment.outputs.about {
            html += &html::paragraph(about);
        }
        if let Some(changes) = self.changes {
            html += &html::findings(&history::sentences(changes));
        }
        let warnings = self.warnings();
        if !warnings.is_empty() {
            html += &html::list("warnings", &warnings);
        }

        let whole_table = html::table(&summary::of_summary(&self.summary, columns));
        let has_pi =
            columns.source().is_none() && self.summary.iter().any(|row| row.number("pi").is_some());
        if has_pi {
            html.extend(
                PivotTable::new(&self.summary, "pi", columns).views().iter().map(html::table),
            );
        } else {
            html += &whole_table;
        }
        let shown = self.telling_figures();
        html += &html::figures(shown.iter().copied());

        if has_pi {
            html += &html::details("Times and speedups of every configuration", &whole_table);
        }
        if !forecasts.is_empty() {
            let table = html::table(&summary::of_forecasts(forecasts, &self.summary, columns));
            html += &html::details("Forecasts, not measurements", &table);
        }
        let rest: Vec<_> = self
            .drawings
            .iter()
            .filter(|one| shown.iter().all(|other| other.name != one.name))
            .collect();
        if !rest.is_empty() {
            html += &html::details(&format!("More figures ({})", rest.len()), &html::figures(rest));
        }
        html += &html::details(
            "Build and machine",
            &self.sources.iter().map(|(name, meta)| provenance(name, meta)).collect::<String>(),
        );
        html + "</section>\n"
    }

    fn telling_figures(&self) -> Vec<&Drawing> {
        let asked = self.results.meta.experiment.outputs.figures.iter();
        let asked =
            asked.filter_map(|spec| self.drawings.iter().find(|drawing| drawing.name == spec.name));
        // The speedup against workers says little that the two figures before it have not.
        let is_new = |drawing: &&Drawing| !drawing.name.starts_with("speedup-vs-workers");
        let first_with = |start: &&str| {
            self.drawings.iter().filter(is_new).find(|drawing| drawing.name.starts_with(start))
        };
        let mut shown: Vec<&Drawing> = Vec::new();
        for drawing in asked.chain(TELLING.iter().filter_map(first_with)) {
            if shown.len() < MOST_FIGURES_SHOWN
                && shown.iter().all(|earlier| earlier.name != drawing.name)
            {
                shown.push(drawing);
            }
        }
        shown
    }

    /// Why the rows of some folder are not the whole of its last sweep.
    pub fn doubts(&self) -> impl Iterator<Item = String> {
        self.sources.iter().filter_map(|&(folder, meta)| {
            meta.doubt(if folder.is_empty() { "this folder" } else { folder })
        })
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = failures(self.results);
        warnings.extend(self.doubts());
        for (flag, meaning) in flags::ALL {
            if let count @ 1.. = self.summary.iter().filter(|row| flags::has(row, flag)).count() {
                warnings.push(format!(
                    "{flag}, in {count} of {} configurations: {meaning}",
                    self.summary.len()
                ));
            }
        }
        warnings
            .extend(shortfalls(self.results).into_iter().map(|shortfall| shortfall.description));
        warnings
    }
}

fn failures(Results { runs, meta, .. }: &Results) -> Vec<String> {
    const MOST: usize = 20;
    let causes =
        group_by(runs.iter().filter(|run| !run.is_ok()), |run| run.key(&["status", "error"]));
    let line = |runs: &Vec<&Row>| {
        let status = runs[0].text("status");
        let label = meta.columns.label(runs[0]);
        format!("{status}, in {} runs such as {label}: {}", runs.len(), runs[0].text("error"))
    };
    let mut lines: Vec<String> = causes.iter().take(MOST).map(line).collect();
    if causes.len() > MOST {
        lines.push(format!("{} more causes are in runs.csv", causes.len() - MOST));
    }
    lines
}
