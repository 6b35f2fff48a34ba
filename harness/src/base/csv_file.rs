//! Writes CSV files in which users' text stays text.

use std::borrow::Cow;
use std::fs::File;
use std::path::{Path, PathBuf};

use simbench_kernel::{Result, cannot_write};

use super::row::Row;

pub struct CsvFile {
    path: PathBuf,
    writer: csv::Writer<File>,
}

impl CsvFile {
    pub fn create(path: &Path, header: &[impl AsRef<str>]) -> Result<Self> {
        Self::create_as(path, path, header)
    }

    /// Creates `draft`, which will be renamed to `path`.
    pub fn create_as(draft: &Path, path: &Path, header: &[impl AsRef<str>]) -> Result<Self> {
        let writer = builder().from_path(draft).map_err(cannot_write(path))?;
        let mut file = Self { path: path.into(), writer };
        file.write(header)?;
        Ok(file)
    }

    pub fn write(&mut self, cells: &[impl AsRef<str>]) -> Result<()> {
        for cell in cells {
            self.writer.write_field(&*inert(cell.as_ref())).map_err(cannot_write(&self.path))?;
        }
        let no_more_cells = None::<&[u8]>;
        self.writer.write_record(no_more_cells).map_err(cannot_write(&self.path))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.writer.flush().map_err(cannot_write(&self.path))
    }
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula. A NUL would make
/// the file no text at all, and becomes a space.
fn inert(text: &str) -> Cow<'_, str> {
    if text.contains('\0') {
        return inert(&text.replace('\0', " ")).into_owned().into();
    }
    if is_formula(text) { format!("'{text}").into() } else { text.into() }
}

/// Undoes [`inert`].
pub fn as_written(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| is_formula(text)).unwrap_or(cell)
}

/// Text that already has the apostrophe gets another, so that each can be told from the other.
fn is_formula(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
        && !text.parse().is_ok_and(f64::is_finite)
}

/// A cell with a `#` is quoted, so that its row is not read back as a comment.
fn builder() -> csv::WriterBuilder {
    let mut builder = csv::WriterBuilder::new();
    builder.comment(Some(b'#'));
    builder
}

/// A whole table, of lines that are equally long.
pub fn csv_of_lines(lines: impl Iterator<Item = Vec<String>>) -> Vec<u8> {
    let mut writer = builder().from_writer(Vec::new());
    for line in lines {
        writer.write_record(line.iter().map(|cell| inert(cell).into_owned())).expect("equal lines");
    }
    writer.into_inner().unwrap_or_default()
}

pub fn csv_of_rows(header: &[String], rows: &[Row]) -> Vec<u8> {
    csv_of_lines([header.to_vec()].into_iter().chain(rows.iter().map(|row| row.key(header))))
}
