//! One HTML page that needs no other file: figures, sortable tables, warnings and provenance.

pub mod html;

use simbench_kernel::{Notes, Result};

use super::figures::{self, Drawing};
use super::history;
use super::markup::escape;
use super::tables::View;
use crate::analysis::{Change, shortfalls, summarise};
use crate::base::{Row, group_by};
use crate::store::{Meta, Results, flags};
use html::table;

pub fn page(sections: &[Section], scorecard: &[Row]) -> String {
    let link = |(at, section): (usize, &Section)| {
        format!("<a href=\"#e{at}\">{}</a>\n", escape(&section.results.name))
    };
    let links: String = sections.iter().enumerate().map(link).collect();
    let card = (!scorecard.is_empty())
        .then(|| format!("<h2>Scorecard</h2>\n{}", table(&View::of_scores(scorecard))));
    let body: String = card
        .into_iter()
        .chain(sections.iter().enumerate().map(|(at, each)| section(at, each)))
        .collect();
    let drawings = sections.iter().flat_map(|section| &section.drawings);
    html::document("simbench results", &format!("<nav>\n{links}</nav>\n{body}"), drawings)
}

fn section(
    number: usize,
    Section { results, summary, drawings, sources, changes }: &Section,
) -> String {
    let mut html = format!("<section id=\"e{number}\">\n<h2>{}</h2>\n", escape(&results.name));
    html.extend(
        results
            .meta
            .experiment
            .outputs
            .about
            .iter()
            .map(|about| format!("<p>{}</p>\n", escape(about))),
    );
    html.extend(changes.map(|changes| html::findings(&history::sentences(changes))));
    let mut warnings = failures(results);
    warnings.extend(results.doubt("this folder"));
    for (flag, meaning) in flags::ALL {
        if let count @ 1.. = summary.iter().filter(|row| flags::has(row, flag)).count() {
            warnings
                .push(format!("{flag}, in {count} of {} configurations: {meaning}", summary.len()));
        }
    }
    warnings.extend(shortfalls(results).into_iter().map(|shortfall| shortfall.1));
    if !warnings.is_empty() {
        let items: String =
            warnings.iter().map(|warning| format!("<li>{}</li>\n", escape(warning))).collect();
        html += &format!("<h3>Warnings</h3>\n<ul class=\"warnings\">\n{items}</ul>\n");
    }
    html += &table(&View::of(summary, &results.meta.columns));
    if !results.forecasts.is_empty() {
        html += "<h3>Forecasts, not measurements</h3>\n";
        html += &table(&View::of_forecasts(&results.forecasts, summary, &results.meta.columns));
    }
    html + &html::figures(drawings)
        + &sources.iter().map(provenance).collect::<String>()
        + "</section>\n"
}

fn failures(Results { runs, meta, .. }: &Results) -> Vec<String> {
    const MOST: usize = 20;
    let causes =
        group_by(runs.iter().filter(|run| !run.is_ok()), |run| run.key(&["status", "error"]));
    let line = |runs: &Vec<&Row>| {
        let (status, label) = (runs[0].text("status"), meta.columns.label(runs[0]));
        format!("{status}, in {} runs such as {label}: {}", runs.len(), runs[0].text("error"))
    };
    let more = (causes.len() > MOST)
        .then(|| format!("{} more causes are in runs.csv", causes.len() - MOST));
    causes.iter().take(MOST).map(line).chain(more).collect()
}

fn provenance((source, meta): &(&str, &Meta)) -> String {
    let build = &meta.build;
    let known = [
        (
            "simbench",
            Some(format!("{}{}", build.version, if build.debug { ", debug build" } else { "" })),
        ),
        ("commit", build.commit.clone()),
        ("compiler", build.compiler.clone()),
        ("features", Some(build.features.join(", ")).filter(|list| !list.is_empty())),
        ("MPI library", build.mpi_library.clone()),
    ];
    let facts = known
        .into_iter()
        .filter_map(|(name, fact)| Some((name, fact?)))
        .chain(meta.machine.facts());
    let others =
        meta.software.iter().chain(&meta.inputs).map(|(name, fact)| (&**name, fact.clone()));
    let entry = |(name, fact): (&str, String)| {
        format!("<dt>{}</dt><dd>{}</dd>\n", escape(name), escape(&fact))
    };
    let entries: String = facts.chain(others).map(entry).collect();
    let of = if source.is_empty() { String::new() } else { format!(" of {}", escape(source)) };
    let experiment = escape(&serde_json::to_string(&meta.experiment).unwrap_or_default());
    format!(
        "<h3>Provenance{of}</h3>\n<dl>\n{entries}</dl>\n\
         <details><summary>The experiment as run</summary><code>{experiment}</code></details>\n"
    )
}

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
}
