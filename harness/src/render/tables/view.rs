//! A table for people, whatever it is then written as.

use simbench_kernel::Measure;

use crate::base::{Row, show_bytes, significant};
use crate::experiment::Columns;
use crate::render::labels::Labels;
use crate::store::flags;

/// Follows the worker count of an oversubscribed row.
pub const CROWDED: &str = "*";
/// Follows a ratio that is against the engine itself.
pub const OWN_BASELINE: &str = "†";

#[derive(Clone, Default)]
pub struct View {
    pub columns: Vec<Column>,
    pub footnotes: Vec<String>,
}

#[derive(Clone, Default)]
pub struct Column {
    /// The name of a setting or result, or a user's label.
    pub name: String,
    /// A heading above it, which its neighbours may share.
    pub group: Option<String>,
    pub kind: Kind,
    /// An undefined value is an empty cell.
    pub cells: Vec<String>,
    /// The rows in which it has the best value.
    pub bold: Vec<usize>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Kind {
    /// It tells the rows apart, and is repeated where a table is split.
    Key,
    #[default]
    Text,
    Number,
}

impl Column {
    pub fn new(name: &str, kind: Kind, cells: Vec<String>) -> Self {
        Self { name: name.into(), kind, cells, ..Self::default() }
    }

    pub fn is_flush_right(&self) -> bool {
        self.kind == Kind::Number || ["seed", "workers"].contains(&&*self.name)
    }

    /// In plain text, and without its group.
    pub fn heading(&self) -> &str {
        match &*self.name {
            "pi" => "π",
            "one_worker_gain" => "gain on 1",
            "self_speedup" => "scaling",
            "scaling_efficiency" => "efficiency of scaling",
            name => name,
        }
    }

    /// For a format that has only one row of headings.
    pub fn whole_heading(&self) -> String {
        match &self.group {
            Some(group) => format!("{group} {}", self.heading()),
            None => self.heading().into(),
        }
    }
}

impl View {
    /// A table whose first columns are text, and whose others are numbers.
    pub fn of_cells(names: &[&str], text_columns: usize, rows: Vec<Vec<String>>) -> Self {
        let column = |(place, name): (usize, &&str)| {
            let kind = if place < text_columns { Kind::Text } else { Kind::Number };
            Column::new(name, kind, rows.iter().map(|row| row[place].clone()).collect())
        };
        Self { columns: names.iter().enumerate().map(column).collect(), footnotes: Vec::new() }
    }

    /// These columns of some rows. Those that hold no number are text.
    pub fn of_columns(names: &[String], rows: &[Row], columns: &Columns) -> Self {
        let column = |name: &String| {
            let kind = if rows.iter().any(|row| row.number(name).is_some()) {
                Kind::Number
            } else {
                Kind::Text
            };
            Column::new(name, kind, cells(rows, name, columns))
        };
        Self { columns: names.iter().map(column).collect(), footnotes: Vec::new() }
    }

    pub fn height(&self) -> usize {
        self.columns.first().map_or(0, |column| column.cells.len())
    }

    pub fn has(&self, name: &str) -> bool {
        self.columns.iter().any(|column| column.name == name)
    }

    pub fn add(&mut self, name: &str, kind: Kind, cells: Vec<String>) {
        self.columns.push(Column::new(name, kind, cells));
    }

    pub fn add_unless_empty(&mut self, name: &str, kind: Kind, cells: Vec<String>) {
        if cells.iter().any(|cell| !cell.is_empty()) {
            self.add(name, kind, cells);
        }
    }

    pub fn relabel(&mut self, labels: &mut Labels) {
        for column in &mut self.columns {
            for cell in &mut column.cells {
                if let Some(label) = labels.find_setting(&column.name, cell) {
                    *cell = label;
                }
            }
            if let Some(group) = &mut column.group {
                let name = group.trim_end_matches(OWN_BASELINE);
                if let Some(label) = labels.find(name) {
                    group.replace_range(..name.len(), &label);
                }
            } else if let Some(label) =
                labels.find(&column.name).or_else(|| labels.find(column.heading()))
            {
                column.name = label;
            }
        }
    }
}

pub fn cells(rows: &[Row], name: &str, columns: &Columns) -> Vec<String> {
    rows.iter().map(|row| cell(row, name, columns)).collect()
}

pub fn cell(row: &Row, name: &str, columns: &Columns) -> String {
    match (name, row.get(name)) {
        ("workers", _) if flags::has(row, "oversubscribed") => row.text(name) + CROWDED,
        ("peak_rss_bytes", Measure::Count(bytes)) => show_bytes(*bytes as f64),
        (_, Measure::Real(real)) => significant(*real, 3),
        _ => columns.as_written(row, name).replace(char::is_control, " "),
    }
}

/// A rate of events, which would otherwise have eight or nine digits.
pub fn in_millions(rate: f64) -> String {
    format!("{} million", significant(rate / 1e6, 3))
}
