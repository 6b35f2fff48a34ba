//! An experiment's tables: CSV and Parquet for programs, and Markdown, LaTeX and text for people.

mod columnar;
mod latex;
pub mod markdown;
mod projection;
mod view;

use std::path::Path;

use simbench_kernel::Result;

use crate::analysis::{across_seeds, summary_header};
use crate::base::{CsvFile, Row, write_whole};
use crate::store::{Results, runs_header};
use columnar::write_parquet;
pub use projection::projection_for_terminal;
pub use view::View;

/// Writes the tables into `folder`, and returns their names.
pub fn write(folder: &Path, results: &Results, summary: &[Row]) -> Result<Vec<&'static str>> {
    let (columns, mut names) = (&results.meta.columns, Vec::new());
    let mut path = |name| {
        names.push(name);
        folder.join(name)
    };
    let (header, view) = (summary_header(columns), View::of(summary, columns));
    CsvFile::write_rows(&path("summary.csv"), &header, summary)?;
    write_whole(&path("summary.md"), markdown::table(&view))?;
    write_whole(&path("summary.tex"), latex::table(&view))?;
    if let Some((header, rows)) = across_seeds(summary, columns) {
        CsvFile::write_rows(&path("across-seeds.csv"), &header, &rows)?;
    }
    write_parquet(&path("summary.parquet"), &header, summary)?;
    write_parquet(&path("runs.parquet"), &runs_header(columns), &results.runs)?;
    Ok(names)
}
