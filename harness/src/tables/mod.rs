//! An experiment's tables: CSV and Parquet for programs, and Markdown, LaTeX and text for people.

mod latex;
pub mod markdown;
mod view;

use std::fs::File;
use std::path::Path;

use polars::prelude::{Column, DataFrame, ParquetCompression, ParquetWriter};
use simbench_kernel::{Measure, Result};

use crate::console::cannot_write;
use crate::csv_file::CsvFile;
use crate::results::{self, Results};
use crate::row::Row;
use crate::summary;
pub use view::{View, significant};

/// Writes the tables into `folder`, and returns their names.
pub fn write(folder: &Path, results: &Results, summary: &[Row]) -> Result<Vec<&'static str>> {
    let (columns, mut names) = (&results.meta.columns, Vec::new());
    let mut path = |name| {
        names.push(name);
        folder.join(name)
    };
    let (header, view) = (summary::header(columns), View::of(summary, columns));
    write_csv(&path("summary.csv"), &header, summary)?;
    results::write_whole(&path("summary.md"), markdown::table(&view))?;
    results::write_whole(&path("summary.tex"), latex::table(&view))?;
    if let Some((header, rows)) = summary::across_seeds(summary, columns) {
        write_csv(&path("across-seeds.csv"), &header, &rows)?;
    }
    write_parquet(&path("summary.parquet"), &header, summary)?;
    write_parquet(&path("runs.parquet"), &results::header(columns), &results.runs)?;
    Ok(names)
}

fn write_csv(path: &Path, header: &[String], rows: &[Row]) -> Result<()> {
    let mut file = CsvFile::create(path, header)?;
    rows.iter().try_for_each(|row| file.write(&row.key(header)))?;
    file.flush()
}

fn write_parquet(path: &Path, header: &[impl AsRef<str>], rows: &[Row]) -> Result<()> {
    let columns = header.iter().map(|name| column(name.as_ref(), rows)).collect();
    let mut frame = DataFrame::new(rows.len(), columns).map_err(cannot_write(path))?;
    let writer = ParquetWriter::new(File::create(path).map_err(cannot_write(path))?);
    let written = writer.with_compression(ParquetCompression::Snappy).finish(&mut frame);
    written.map(drop).map_err(cannot_write(path))
}

/// A column of the narrowest type that holds its values.
fn column(name: &str, rows: &[Row]) -> Column {
    let values: Vec<&Measure> = rows.iter().map(|row| row.get(name)).collect();
    fn all<T>(values: &[&Measure], take: impl Fn(&Measure) -> Option<T>) -> Option<Vec<Option<T>>> {
        let cell = |value: &&Measure| {
            if **value == Measure::Undefined { Some(None) } else { take(value).map(Some) }
        };
        values.iter().map(cell).collect()
    }
    let counts =
        all(&values, |value| if let Measure::Count(count) = value { Some(*count) } else { None });
    let flags =
        || all(&values, |value| if let Measure::Flag(flag) = value { Some(*flag) } else { None });
    if let Some(counts) = counts.filter(|_| !name.ends_with("_s")) {
        Column::new(name.into(), counts)
    } else if let Some(reals) = all(&values, crate::row::number) {
        Column::new(name.into(), reals)
    } else if let Some(flags) = flags() {
        Column::new(name.into(), flags)
    } else {
        let text = |row: &Row| Some(row.text(name)).filter(|text| !text.is_empty());
        Column::new(name.into(), rows.iter().map(text).collect::<Vec<_>>())
    }
}
