//! The part of a summary that people read: what varies, and the main results, rounded.

use polars::prelude::{AnyValue, DataFrame, PolarsResult};
use simbench_kernel::Param;

use crate::console;
use crate::experiment::Columns;

const RESULTS: [&str; 7] =
    ["n_events", "l_cp", "parallelism", "wall_s", "speedup", "pi", "efficiency"];
/// Stands beside the measured speedup, where a backend has a model of its own.
const PREDICTED: &str = "predicted_speedup";
/// Follows the worker count of an oversubscribed row.
const MARK: &str = "*";

pub struct View {
    pub names: Vec<String>,
    pub is_numeric: Vec<bool>,
    /// An undefined value is an empty cell.
    pub rows: Vec<Vec<String>>,
    pub footnote: Option<String>,
}

impl View {
    pub fn of(frame: &DataFrame, columns: &Columns) -> PolarsResult<Self> {
        let cells = |name: &str| -> PolarsResult<Vec<String>> {
            let column = frame.column(name)?;
            (0..frame.height()).map(|row| column.get(row).map(cell)).collect()
        };
        let (seeds, statuses) = (cells("seed")?, cells("status")?);
        let mut names: Vec<&str> = columns.swept_params.iter().map(Param::name).collect();
        names.extend(seeds.iter().any(|seed| *seed != seeds[0]).then_some("seed"));
        names.push("backend");
        names.extend(columns.swept_options.iter().map(String::as_str));
        let workers = names.len();
        names.extend(["workers"].into_iter().chain(RESULTS));
        if cells(PREDICTED).is_ok_and(|cells| cells.iter().any(|cell| !cell.is_empty())) {
            let speedup = names.iter().position(|&name| name == "speedup").unwrap_or(0);
            names.insert(speedup + 1, PREDICTED);
        }
        names.extend(statuses.iter().any(|status| status != "ok").then_some("status"));

        let (mut rows, mut is_numeric) = (vec![Vec::new(); frame.height()], Vec::new());
        for name in &names {
            is_numeric.push(frame.column(name)?.dtype().is_primitive_numeric());
            rows.iter_mut().zip(cells(name)?).for_each(|(row, cell)| row.push(cell));
        }
        let mut footnote = None;
        for (row, _) in rows.iter_mut().zip(cells("oversubscribed")?).filter(|row| row.1 == "true")
        {
            row[workers] += MARK;
            footnote = Some(format!("{MARK} oversubscribed: more workers than cores"));
        }
        Ok(Self { names: names.into_iter().map(Into::into).collect(), is_numeric, rows, footnote })
    }

    /// The columns' headings in plain text.
    pub fn headings(&self) -> Vec<String> {
        self.names.iter().map(|name| if name == "pi" { "π".into() } else { name.clone() }).collect()
    }

    pub fn for_terminal(&self) -> String {
        let lines: Vec<_> =
            [self.headings()].into_iter().chain(self.rows.iter().cloned()).collect();
        let table = console::columns(&lines, |column| self.is_numeric[column]);
        self.footnote.iter().fold(table, |table, footnote| format!("{table}\n{footnote}"))
    }
}

fn cell(value: AnyValue) -> String {
    match value {
        AnyValue::Null => String::new(),
        AnyValue::Float64(real) => significant(real, 3),
        other => other.str_value().replace(char::is_control, " "),
    }
}

/// A number with so many significant digits, or more if it has more before the point.
pub fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    let exponent = scientific.rsplit('e').next().and_then(|e| e.parse().ok()).unwrap_or(0);
    format!("{value:.*}", (digits as i32 - 1 - exponent).max(0) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_three_digits() {
        let shown = [0.001_234_5, 0.999_7, 12.34, 123_456.7].map(|value| significant(value, 3));
        assert_eq!(shown, ["0.00123", "1.00", "12.3", "123457"]);
    }
}
