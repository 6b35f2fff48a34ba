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
const STATUSES: [&str; 5] = ["ok", "failed", "timeout", "skipped", "mismatch"];

pub fn runs_header(columns: &Columns) -> Vec<&str> {
    let has_flows = columns.measures.iter().any(|name| name == "fct_mean_s");
    (["status", "repeat"].into_iter().chain(columns.of_configuration()))
        .chain(columns.measures.iter().map(String::as_str))
        .chain(["elapsed_s", "other_load", "host", "flags"])
        .chain(DISTRIBUTIONS.into_iter().filter(move |_| has_flows))
        .chain([CHECKED, "error"])
        .collect()
}

pub fn read(path: &Path, columns: &Columns, notes: &mut Notes) -> Result<Vec<Row>> {
    read_rows(path, columns, &runs_header(columns), &["status", "repeat", "wall_s"], flaw, notes)
}

/// Forecasts are stored in the same way.
pub fn read_forecasts(path: &Path, columns: &Columns, notes: &mut Notes) -> Result<Vec<Row>> {
    read_rows(path, columns, &forecast_header(columns), &["forecast_speedup"], |_| None, notes)
}

/// Leaves out a last row that was cut short, with a note. The file may have been saved by a
/// spreadsheet, with its own delimiter and decimal mark, and with columns beyond the `known` ones.
fn read_rows(
    path: &Path,
    columns: &Columns,
    known: &[impl AsRef<str>],
    required: &[&str],
    flaw: fn(&Row) -> Option<String>,
    notes: &mut Notes,
) -> Result<Vec<Row>> {
    let name = path.display().to_string();
    let mut bytes =
        std::fs::read(path).map_err(|e| Error::input(format!("cannot read {name}: {e}")))?;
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
    let file = TextFile::decode(name, &bytes, notes)?;
    let hint = file
        .text()
        .split_inclusive('\n')
        .next()
        .filter(|line| line.starts_with("sep="))
        .map_or(0, str::len);
    let text = &file.text()[hint..];
    let header = file.text()[hint..].lines().next().unwrap_or_default();
    let delimiter = b"\t;,"
        .iter()
        .copied()
        .max_by_key(|&mark| header.matches(char::from(mark)).count())
        .unwrap_or(b',');
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).flexible(true).from_reader(text.as_bytes());
    let unreadable = |cause| Error::input(format!("{}: {cause}", file.name()));
    let mut names: Vec<String> = Vec::new();
    for name in reader.headers().map_err(unreadable)?.iter().map(as_written) {
        let is_taken = name.is_empty() || names.iter().any(|earlier| earlier == name);
        names.push(if is_taken { format!("{name}_{}", names.len() + 1) } else { name.into() });
    }
    let settings = columns.of_configuration();
    let mut required = required.iter().chain(&settings).copied();
    if let Some(missing) = required.find(|&column| !names.iter().any(|name| name == column)) {
        let error = Error::input(format!("{} has no column `{missing}`", file.name()));
        return Err(error.help("it must keep the columns that the sweep wrote"));
    }
    let kind = |name: &String| {
        let is_own = known.iter().all(|known| known.as_ref() != name);
        let is_word = settings.contains(&&**name)
            || [
                "status",
                "digest",
                "flags",
                "host",
                "error",
                PERCENTILES,
                ENGINE_CHECKSUM,
                ENGINE_COMMIT,
            ]
            .contains(&&**name);
        (is_own || (is_word && !COUNTS.contains(&&**name)), delimiter != b',' && !is_own)
    };
    let kinds: Vec<(bool, bool)> = names.iter().map(kind).collect();
    // In a text editor, a column of the user's is filled in only where there is something to say.
    let least = names
        .iter()
        .rposition(|name| known.iter().any(|known| known.as_ref() == name))
        .map_or(0, |last| last + 1);
    let records: Vec<_> = reader.records().collect::<Result<_, _>>().map_err(unreadable)?;
    let mut rows = Vec::new();
    for (number, record) in records.iter().enumerate() {
        if record.iter().all(str::is_empty) {
            continue;
        }
        if record.len() < least && number + 1 == records.len() {
            notes.add(format!("{}: the last row was cut short, and is left out", file.name()));
            break;
        }
        let cells = names.iter().zip(&kinds).zip(record.iter().chain(std::iter::repeat("")));
        let row: Row = cells
            .map(|((name, &(is_text, may_have_comma)), text)| {
                let with_point = may_have_comma
                    .then(|| text.replacen(',', ".", 1))
                    .filter(|text| text.parse::<f64>().is_ok());
                (&**name, cell(with_point.as_deref().unwrap_or(text), is_text))
            })
            .collect();
        let cause = if (least..=names.len()).contains(&record.len()) {
            flaw(&row)
        } else {
            Some(format!("it has {} cells, and the header {}", record.len(), names.len()))
        };
        if let Some(cause) = cause {
            let start = record.position().map_or(0, |position| hint + position.byte() as usize);
            return Err(
                Error::input(format!("this row is damaged: {cause}")).at(file.place(start..start))
            );
        }
        rows.push(row);
    }
    Ok(rows)
}

fn cell(text: &str, is_text: bool) -> Measure {
    let typed = || {
        (text.parse().map(Measure::Count).ok())
            .or_else(|| text.parse::<f64>().map(Measure::from).ok())
            .or_else(|| text.to_lowercase().parse().map(Measure::Flag).ok())
    };
    match text {
        "" => Measure::Undefined,
        _ => (!is_text).then(typed).flatten().unwrap_or_else(|| as_written(text).into()),
    }
}

fn flaw(row: &Row) -> Option<String> {
    if !STATUSES.contains(&&*row.text("status")) {
        return Some(format!("`status` is none of {}", STATUSES.join(", ")));
    }
    let needed = ["repeat", "workers", "seed"].into_iter().chain(row.is_ok().then_some("wall_s"));
    let unsound =
        needed.into_iter().find(|name| row.number(name).is_none_or(|number| number < 0.0));
    unsound.map(|name| format!("`{name}` is not a number of 0 or more"))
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
        fuzz(&[sample], 1000, |bytes, _| {
            std::fs::write(file.path(), bytes).unwrap();
            let rows = read(file.path(), &columns, &mut Notes::default()).unwrap_or_default();
            assert!(rows.iter().all(|row| !row.is_ok() || row.number("wall_s") >= Some(0.0)));
        });
    }
}
