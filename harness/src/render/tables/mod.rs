//! An experiment's tables: CSV and Parquet for programs, and Markdown, LaTeX and text for people.

mod columnar;
mod latex;
pub mod markdown;
mod projection;
mod view;

use simbench_kernel::Result;

use crate::analysis::{FORECAST_ERROR, across_seeds, summary_header, with_errors};
use crate::base::{Row, csv_of_rows};
use crate::experiment::is_safe_name;
use crate::store::{Results, runs_header};
use columnar::parquet_of;

pub use projection::projection_for_terminal;
pub use view::View;

/// Each table's file name and content.
pub fn files(results: &Results, summary: &[Row]) -> Result<Vec<(String, Vec<u8>)>> {
    let (columns, asked) = (&results.meta.columns, &results.meta.experiment.outputs.tables);
    let (header, name) = (
        summary_header(columns),
        if columns.source().is_some() { "comparison" } else { "summary" },
    );
    let mut files = vec![(format!("{name}.csv"), csv_of_rows(&header, summary))];
    let own =
        asked.iter().all(|spec| spec.name != name).then(|| (name, View::of(summary, columns)));
    let asked = asked
        .iter()
        .filter(|spec| is_safe_name(&spec.name))
        .map(|spec| (&*spec.name, View::asked(spec, summary, columns)));
    for (name, view) in own.into_iter().chain(asked) {
        files.push((format!("{name}.md"), markdown::table(&view).into()));
        files.push((format!("{name}.tex"), latex::table(&view).into()));
    }
    files.extend(
        across_seeds(summary, columns)
            .map(|(header, rows)| ("across-seeds.csv".into(), csv_of_rows(&header, &rows))),
    );
    let mut checked = with_errors(&results.forecasts, summary, columns);
    checked.retain(|row| row.number(FORECAST_ERROR[1]).is_some());
    if !checked.is_empty() {
        let header =
            [&columns.of_configuration()[..], &["forecast_self_speedup"], &FORECAST_ERROR].concat();
        files.push((
            "forecast-error.csv".into(),
            csv_of_rows(&header.into_iter().map(String::from).collect::<Vec<_>>(), &checked),
        ));
    }
    files.push((format!("{name}.parquet"), parquet_of(&header, summary)?));
    if columns.source().is_none() {
        files.push(("runs.parquet".into(), parquet_of(&runs_header(columns), &results.runs)?));
    }
    Ok(files)
}
