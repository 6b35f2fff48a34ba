//! The summary as a data frame, and from that as CSV, Markdown, LaTeX and terminal text.

mod latex;
mod markdown;
mod view;

use std::fs::File;
use std::path::{Path, PathBuf};

use polars::prelude::{Column, CsvWriter, DataFrame, SerWriter};
use simbench_kernel::{Error, Measure, Result};

use crate::console::cannot_write;
use crate::csv_file::inert;
use crate::experiment::Columns;
use crate::row::Row;
use crate::summary::RATIOS;
use view::View;
pub use view::significant;

/// Writes the summary's files into `folder`. Returns the table for the terminal, and the paths.
pub fn write(folder: &Path, summary: &[Row], columns: &Columns) -> Result<(String, [PathBuf; 3])> {
    let paths =
        ["csv", "md", "tex"].map(|extension| folder.join("summary").with_extension(extension));
    let [csv, markdown, latex] = &paths;
    let unsound = |cause| Error::failure(format!("cannot make the summary table: {cause}"));

    let names = ["status", "runs"].into_iter().chain(columns.of_configuration());
    let names = names.chain(columns.measures.iter().map(String::as_str)).chain(RATIOS);
    let series = names.map(|name| column(name, summary)).collect();
    let mut frame = DataFrame::new(summary.len(), series).map_err(unsound)?;
    let file = File::create(csv).map_err(cannot_write(csv))?;
    CsvWriter::new(file).finish(&mut frame).map_err(cannot_write(csv))?;

    let view = View::of(&frame, columns).map_err(unsound)?;
    std::fs::write(markdown, markdown::table(&view)).map_err(cannot_write(markdown))?;
    std::fs::write(latex, latex::table(&view)).map_err(cannot_write(latex))?;
    Ok((view.for_terminal(), paths))
}

/// A column of the narrowest type that holds its values.
fn column(name: &str, rows: &[Row]) -> Column {
    let values = || rows.iter().map(|row| row.get(name));
    if values().all(|value| matches!(value, Measure::Count(_) | Measure::Undefined)) {
        let count = |value: &Measure| if let Measure::Count(n) = value { Some(*n) } else { None };
        Column::new(name.into(), values().map(count).collect::<Vec<_>>())
    } else if values().any(|value| matches!(value, Measure::Real(_))) {
        Column::new(name.into(), rows.iter().map(|row| row.number(name)).collect::<Vec<_>>())
    } else {
        let text = |row: &Row| Some(inert(&row.text(name)).into_owned()).filter(|t| !t.is_empty());
        Column::new(name.into(), rows.iter().map(text).collect::<Vec<_>>())
    }
}
