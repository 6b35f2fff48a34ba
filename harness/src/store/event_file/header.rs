//! Which column of an event file is which.

use std::borrow::Cow;

use csv::StringRecord;
use simbench_kernel::{Error, Kind, Notes, Param, Result, Value};
use simbench_models::with_decimal_point;

const KNOWN: [&str; 8] = ["time", "node", "kind", "message", "cost", "handler", "to", "lookahead"];
const UNITS: [&str; 6] = ["ps", "ns", "us", "µs", "ms", "s"];

pub struct Header {
    pub width: usize,
    pub time: Column,
    pub node: Column,
    pub kind: Column,
    pub message: Column,
    pub cost: Option<Column>,
    pub handler: Option<Column>,
    pub to: Option<Column>,
    pub lookahead: Option<Column>,
}

#[derive(Clone, Copy)]
pub struct Column {
    name: &'static str,
    place: usize,
    /// The unit that the header gives its cells, or nothing.
    pub unit: &'static str,
    /// As in any file with semicolons between its cells.
    has_decimal_commas: bool,
}

impl Header {
    pub fn read(record: &StringRecord, delimiter: u8, notes: &mut Notes) -> Result<Self> {
        let mut columns: Vec<Column> = Vec::new();
        for (place, heading) in record.iter().enumerate() {
            let Some(column) = Column::of(heading, place, delimiter) else {
                notes.add(format!("the column `{}` is passed over", heading.escape_debug()));
                continue;
            };
            if columns.iter().any(|earlier| earlier.name == column.name) {
                return Err(Error::input(format!("there are two columns of `{}`", column.name)));
            }
            columns.push(column);
        }
        let optional = |name| columns.iter().copied().find(|column| column.name == name);
        let required = |name| {
            optional(name).ok_or_else(|| {
                Error::input(format!("there is no column `{name}`"))
                    .help("begin the file with the line time_ns,node,kind,message")
            })
        };
        Ok(Self {
            width: record.len(),
            time: required("time")?,
            node: required("node")?,
            kind: required("kind")?,
            message: required("message")?,
            cost: optional("cost"),
            handler: optional("handler"),
            to: optional("to"),
            lookahead: optional("lookahead"),
        })
    }
}

impl Column {
    fn of(heading: &str, place: usize, delimiter: u8) -> Option<Self> {
        let heading = heading.trim().to_lowercase();
        let (name, unit) = match heading.split_once('_') {
            Some((name, unit)) => (name, UNITS.into_iter().find(|&known| known == unit)?),
            None => (&*heading, ""),
        };
        let name = KNOWN.into_iter().find(|&known| known == name)?;
        Some(Self { name, place, unit, has_decimal_commas: delimiter == b';' })
    }

    pub fn text(self, record: &StringRecord) -> &str {
        record[self.place].trim()
    }

    /// The text, unless the cell is empty.
    pub fn filled(self, record: &StringRecord) -> Option<&str> {
        Some(self.text(record)).filter(|text| !text.is_empty())
    }

    /// The text of a number, with a point for its decimal mark.
    pub fn number(self, record: &StringRecord) -> Result<Cow<'_, str>> {
        let text = self.text(record);
        Ok(if self.has_decimal_commas { with_decimal_point(text)?.into() } else { text.into() })
    }

    pub fn picoseconds(self, record: &StringRecord) -> Result<u64> {
        let text = self.number(record)?;
        let is_bare = text.ends_with(|c: char| c.is_ascii_digit() || c == '.');
        let unit = if is_bare { self.unit } else { "" };
        let param = Param::new(self.name, Kind::Time, "").rounding();
        match param.parse(&format!("{text}{unit}")) {
            Ok(Value::Whole(picoseconds)) => Ok(picoseconds),
            Ok(_) => Err(Error::input(format!("`{}` is not a time", self.name))),
            Err(error) if is_bare && unit.is_empty() => Err(error.help(format!(
                "name the column {0}_ns or {0}_s, or write each cell as 20us",
                self.name
            ))),
            Err(error) => Err(error),
        }
    }
}
