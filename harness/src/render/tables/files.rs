//! Which tables an experiment gets, and in which files.

use simbench_kernel::{Notes, Result};

use super::columnar::parquet_of;
use super::pivot::PivotTable;
use super::view::View;
use super::{footnotes, latex, markdown, summary};
use crate::analysis::{FORECAST_ERROR, Table, across_seeds, by_size, summary_header, with_errors};
use crate::base::{Row, csv_of_rows};
use crate::experiment::{Columns, TableSpec, is_safe_name};
use crate::render::labels::Labels;
use crate::store::{Results, runs_header};

pub struct File {
    pub name: String,
    pub content: Vec<u8>,
}

#[derive(Default)]
struct Files(Vec<File>);

impl Files {
    /// The first of a name stays, so a user's table takes the place of ours.
    fn add(&mut self, name: String, content: impl Into<Vec<u8>>) {
        if self.0.iter().all(|earlier| !earlier.name.eq_ignore_ascii_case(&name)) {
            self.0.push(File { name, content: content.into() });
        }
    }

    fn add_views(&mut self, name: &str, views: &[View]) {
        let in_markdown: Vec<String> = views.iter().map(markdown::table).collect();
        self.add(format!("{name}.md"), in_markdown.join("\n"));
        self.add(format!("{name}.tex"), latex::tables(views));
    }
}

/// The summary's CSV comes first.
pub fn files(results: &Results, summary: &[Row], notes: &mut Notes) -> Result<Vec<File>> {
    let Results { meta, runs, forecasts, .. } = results;
    let columns = &meta.columns;
    let header = summary_header(columns);
    let name = if columns.source().is_some() { "comparison" } else { "summary" };
    let mut files = Files::default();
    files.add(format!("{name}.csv"), csv_of_rows(&header, summary));
    for spec in meta.experiment.outputs.tables.iter().filter(|spec| is_safe_name(&spec.name)) {
        for label in add_asked(&mut files, spec, summary, columns) {
            notes.add(format!(
                "{}: the table {} has no text `{label}` for `labels` to replace",
                results.name, spec.name
            ));
        }
    }
    files.add_views(name, &[summary::of_summary(summary, columns)]);
    files.add(format!("{name}.parquet"), parquet_of(&header, summary, columns)?);
    if columns.source().is_none() {
        let pi = PivotTable::new(summary, "pi", columns);
        files.add("pi.csv".into(), pi.csv());
        files.add_views("pi", &pi.views());
        files.add("runs.parquet".into(), parquet_of(&runs_header(columns), runs, columns)?);
    }
    if let Some(Table { header, rows }) = across_seeds(summary, columns) {
        files.add("across-seeds.csv".into(), csv_of_rows(&header, &rows));
    }
    if let Some(Table { header, rows }) = by_size(runs, columns) {
        let mut view = View::of_columns(&header, &rows, columns);
        footnotes::add_flags(&mut view, &rows, false);
        files.add("by-size.csv".into(), csv_of_rows(&header, &rows));
        files.add_views("by-size", &[view]);
    }
    if let Some(Table { header, rows }) = forecast_errors(forecasts, summary, columns) {
        files.add("forecast-error.csv".into(), csv_of_rows(&header, &rows));
    }
    Ok(files.0)
}

/// Returns the labels that replaced nothing.
fn add_asked(
    files: &mut Files,
    spec: &TableSpec,
    summary: &[Row],
    columns: &Columns,
) -> Vec<String> {
    let rows: Vec<Row> = summary.iter().filter(|row| spec.only.matches(row)).cloned().collect();
    let mut views = match &spec.pivot {
        Some(metric) => {
            let pivot = PivotTable::new(&rows, metric, columns);
            files.add(format!("{}.csv", spec.name), pivot.csv());
            pivot.views()
        }
        None => vec![summary::as_asked(spec, &rows, columns)],
    };
    let mut labels = Labels::new(&spec.labels);
    for view in &mut views {
        view.relabel(&mut labels);
    }
    // A pivot names its result only at the start of its first footnote.
    if let Some(metric) = &spec.pivot
        && let Some(label) = labels.find(metric)
    {
        let note = &mut views[0].footnotes[0];
        *note = note.replacen(if metric == "pi" { "π" } else { metric }, &label, 1);
    }
    files.add_views(&spec.name, &views);
    labels.unused().map(String::from).collect()
}

fn forecast_errors(forecasts: &[Row], summary: &[Row], columns: &Columns) -> Option<Table> {
    let [_, error] = FORECAST_ERROR;
    let mut rows = with_errors(forecasts, summary, columns);
    rows.retain(|row| row.number(error).is_some());
    let header =
        [&columns.of_configuration()[..], &["forecast_self_speedup"], &FORECAST_ERROR].concat();
    (!rows.is_empty())
        .then(|| Table { header: header.into_iter().map(String::from).collect(), rows })
}
