//! `runs.csv`: a row for each run.

use std::path::Path;

use simbench_kernel::{Error, Measure, Notes, Result, TextFile};

use super::checked::CHECKED;
use crate::base::{Row, as_written};
use crate::experiment::{COUNTS, Columns, ENGINE_CHECKSUM, ENGINE_COMMIT, forecast_header};

/// The 0th to the 100th percentile of the flows' completion times, in a first repeat's row.
pub const PERCENTILES: &str = "fct_percentiles_s";
/// For each class of flow sizes, `bytes:median:p99` of the slowdown, in a first repeat's row.
pub const SLOWDOWNS: &str = "slowdown_by_size";
/// The same of the completion time.
pub const COMPLETION_TIMES: &str = "fct_by_size_s";
/// The columns that hold many numbers each.
pub const DISTRIBUTIONS: [&str; 3] = [PERCENTILES, SLOWDOWNS, COMPLETION_TIMES];
/// Those that stay text even where they look like a number.
const TEXT_RESULTS: [&str; 8] =
    ["status", "digest", "flags", "host", "error", PERCENTILES, ENGINE_CHECKSUM, ENGINE_COMMIT];
const STATUSES: [&str; 5] = ["ok", "failed", "timeout", "skipped", "mismatch"];

pub fn runs_header(columns: &Columns) -> Vec<&str> {
    let has_flows = columns.measures.iter().any(|name| name == "fct_mean_s");
    let mut header = vec!["status", "repeat"];
    header.extend(columns.of_configuration());
    header.extend(columns.measures.iter().map(String::as_str));
    header.extend(["elapsed_s", "other_load", "host", "flags"]);
    if has_flows {
        header.extend(DISTRIBUTIONS);
    }
    header.extend([CHECKED, "error"]);
    header
}

pub fn read(path: &Path, columns: &Columns, notes: &mut Notes) -> Result<Vec<Row>> {
    let schema = Schema {
        settings: columns.of_configuration(),
        known: runs_header(columns),
        required: &["status", "repeat", "wall_s"],
        flaw,
    };
    schema.read(path, notes)
}

/// Forecasts are stored in the same way.
pub fn read_forecasts(path: &Path, columns: &Columns, notes: &mut Notes) -> Result<Vec<Row>> {
    let header = forecast_header(columns);
    let schema = Schema {
        settings: columns.of_configuration(),
        known: header.iter().map(String::as_str).collect(),
        required: &["forecast_speedup"],
        flaw: |_| None,
    };
    schema.read(path, notes)
}

/// What a file must hold. It may have been saved by a spreadsheet, with its own delimiter and
/// decimal mark, and with columns of the user's.
struct Schema<'a> {
    settings: Vec<&'a str>,
    /// The columns that simbench wrote.
    known: Vec<&'a str>,
    /// Those that must be there, beside the settings.
    required: &'a [&'a str],
    /// What is wrong with a row, if anything is.
    flaw: fn(&Row) -> Option<String>,
}

struct Column {
    name: String,
    is_known: bool,
    is_text: bool,
    may_have_decimal_comma: bool,
}

impl Schema<'_> {
    /// Leaves out a last row that was cut short, with a note.
    fn read(&self, path: &Path, notes: &mut Notes) -> Result<Vec<Row>> {
        let file = read_text(path, notes)?;
        let unreadable = |cause| Error::input(format!("{}: {cause}", file.name()));
        let text = without_delimiter_hint(file.text());
        let delimiter = delimiter_of(text);
        let mut reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .flexible(true)
            .from_reader(text.as_bytes());
        let columns = self.columns(reader.headers().map_err(unreadable)?, delimiter);
        self.check_required(&columns, &file)?;

        // In a text editor, a column of the user's is filled in only where there is something to say.
        let least_cells =
            columns.iter().rposition(|column| column.is_known).map_or(0, |last| last + 1);
        let records: Vec<_> = reader.records().collect::<Result<_, _>>().map_err(unreadable)?;
        let mut rows = Vec::new();
        for (number, record) in records.iter().enumerate() {
            if record.iter().all(str::is_empty) {
                continue;
            }
            if record.len() < least_cells && number + 1 == records.len() {
                notes.add(format!("{}: the last row was cut short, and is left out", file.name()));
                break;
            }
            let row = row_of(record, &columns);
            let flaw = if (least_cells..=columns.len()).contains(&record.len()) {
                (self.flaw)(&row)
            } else {
                Some(format!("it has {} cells, and the header {}", record.len(), columns.len()))
            };
            if let Some(flaw) = flaw {
                let hint = file.text().len() - text.len();
                let start = record.position().map_or(0, |position| hint + position.byte() as usize);
                return Err(Error::input(format!("this row is damaged: {flaw}"))
                    .at(file.place(start..start)));
            }
            rows.push(row);
        }
        Ok(rows)
    }

    fn columns(&self, header: &csv::StringRecord, delimiter: u8) -> Vec<Column> {
        let mut columns: Vec<Column> = Vec::new();
        for name in header.iter().map(as_written) {
            let is_taken = name.is_empty() || columns.iter().any(|earlier| earlier.name == name);
            let name = if is_taken { format!("{name}_{}", columns.len() + 1) } else { name.into() };
            let is_known = self.known.contains(&&*name);
            let is_word = self.settings.contains(&&*name) || TEXT_RESULTS.contains(&&*name);
            columns.push(Column {
                is_known,
                is_text: !is_known || (is_word && !COUNTS.contains(&&*name)),
                may_have_decimal_comma: is_known && delimiter != b',',
                name,
            });
        }
        columns
    }

    fn check_required(&self, columns: &[Column], file: &TextFile) -> Result<()> {
        for name in self.required.iter().chain(&self.settings) {
            if columns.iter().all(|column| column.name != *name) {
                let error = Error::input(format!("{} has no column `{name}`", file.name()));
                return Err(error.help("it must keep the columns that the sweep wrote"));
            }
        }
        Ok(())
    }
}

fn read_text(path: &Path, notes: &mut Notes) -> Result<TextFile> {
    let name = path.display().to_string();
    let mut bytes = std::fs::read(path)
        .map_err(|cause| Error::input(format!("cannot read {name}: {cause}")))?;
    // A crash can end the file inside a character, or with zeros.
    if let Err(cause) = std::str::from_utf8(&bytes)
        && cause.error_len().is_none()
    {
        bytes.truncate(cause.valid_up_to());
    }
    if bytes.ends_with(&[0, 0]) {
        bytes.truncate(bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1));
    }
    // Earlier releases stored any NUL that an engine had printed. In UTF-16, they are half of the header.
    if !bytes.iter().take(8).any(|&byte| byte == 0) {
        for byte in bytes.iter_mut().filter(|byte| **byte == 0) {
            *byte = b' ';
        }
    }
    TextFile::decode(name, &bytes, notes)
}

/// Excel may start a file with a line such as `sep=;`.
fn without_delimiter_hint(text: &str) -> &str {
    if text.starts_with("sep=") { text.split_once('\n').map_or("", |(_, rest)| rest) } else { text }
}

fn delimiter_of(text: &str) -> u8 {
    let header = text.lines().next().unwrap_or_default();
    let uses = |&mark: &u8| header.matches(char::from(mark)).count();
    b"\t;,".iter().copied().max_by_key(uses).unwrap_or(b',')
}

fn row_of(record: &csv::StringRecord, columns: &[Column]) -> Row {
    let cells = record.iter().chain(std::iter::repeat(""));
    columns.iter().zip(cells).map(|(column, text)| (&*column.name, column.read(text))).collect()
}

impl Column {
    fn read(&self, text: &str) -> Measure {
        if self.may_have_decimal_comma {
            let with_point = text.replacen(',', ".", 1);
            if with_point.parse::<f64>().is_ok() {
                return self.measure(&with_point);
            }
        }
        self.measure(text)
    }

    fn measure(&self, text: &str) -> Measure {
        if text.is_empty() {
            Measure::Undefined
        } else if self.is_text {
            as_written(text).into()
        } else if let Ok(count) = text.parse() {
            Measure::Count(count)
        } else if let Ok(real) = text.parse::<f64>() {
            real.into()
        } else if let Ok(flag) = text.to_lowercase().parse() {
            Measure::Flag(flag)
        } else {
            as_written(text).into()
        }
    }
}

fn flaw(row: &Row) -> Option<String> {
    if !STATUSES.contains(&&*row.text("status")) {
        return Some(format!("`status` is none of {}", STATUSES.join(", ")));
    }
    let mut needed = vec!["repeat", "workers", "seed"];
    if row.is_ok() {
        needed.push("wall_s");
    }
    let unsound = needed.iter().find(|name| row.number(name).is_none_or(|number| number < 0.0))?;
    Some(format!("`{unsound}` is not a number of 0 or more"))
}

#[cfg(test)]
mod tests {
    use super::*;

    use crate::base::mutation::fuzz;

    #[test]
    fn fuzz_a_damaged_record_gives_an_error_or_sound_rows() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut columns = Columns::default();
        columns.measures.push("wall_s".into());
        let sample = "status,repeat,model,backend,workers,seed,wall_s,error\nok,1,grid,elp,2,1,0.5,\nfailed,2,grid,elp,2,1,,\"a, b\"\n";
        let mut rows_read = 0;
        fuzz(&[sample], 1000, |bytes, _| {
            std::fs::write(file.path(), bytes).unwrap();
            let rows = read(file.path(), &columns, &mut Notes::default()).unwrap_or_default();
            assert!(rows.iter().all(|row| !row.is_ok() || row.number("wall_s") >= Some(0.0)));
            rows_read += rows.len();
        });
        assert!(rows_read > 100, "only {rows_read} rows got through");
    }
}
