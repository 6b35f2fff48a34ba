//! CSV as people and spreadsheets write it, with columns found by their headings.

use csv::{Reader, ReaderBuilder, StringRecord, Trim};
use simbench_kernel::{Error, Kind, Notes, Param, Place, Result, TextFile, Value};

use super::cells::{
    check_comments, content_lines, is_spreadsheet_error, is_unit, parse_cell, spreadsheet_error,
    unit_in, with_decimal_point,
};

/// How many lines of title and comment may stand above the header.
const HEADER_WITHIN: usize = 50;
const LONGEST_HEADER: usize = 100_000;

/// A table's header, and a reader of its rows. Each column is declared as a [`Param`], whose names
/// are the headings that it answers to.
pub struct Table<'a> {
    file: &'a TextFile,
    /// The text from the header on.
    body: &'a str,
    delimiter: u8,
    width: usize,
    /// Each declared column's position, and the unit in its heading.
    columns: Vec<(Param, Option<(usize, String)>)>,
    others: Vec<String>,
}

/// One row of a [`Table`].
pub struct Row<'a> {
    table: &'a Table<'a>,
    record: &'a StringRecord,
}

impl<'a> Table<'a> {
    /// Finds the first line that has a heading for each of the `required` columns. A comment
    /// counts only if no other line does, and the first row has as many cells.
    pub fn find(file: &'a TextFile, required: &[Param], optional: &[Param]) -> Option<Self> {
        let mut rest = file.text();
        let mut bodies: Vec<&str> = std::iter::from_fn(|| {
            let body = rest;
            rest = rest.split_once('\n').map_or("", |(_, rest)| rest);
            Some(body).filter(|body| !body.is_empty())
        })
        .take(HEADER_WITHIN)
        .collect();
        bodies.sort_by_key(|body| body.starts_with('#'));
        bodies.into_iter().find_map(|body| {
            let headed = |delimiter| {
                Self::headed(file, body.trim_start_matches('#'), delimiter, required, optional)
            };
            let fits = |table: &Self| {
                let first = || reader(table.body, table.delimiter).records().nth(1)?.ok();
                !body.starts_with('#') || first().is_some_and(|row| row.len() == table.width)
            };
            [b',', b';', b'\t', b'|'].into_iter().filter_map(headed).find(fits)
        })
    }

    fn headed(
        file: &'a TextFile,
        body: &'a str,
        delimiter: u8,
        required: &[Param],
        optional: &[Param],
    ) -> Option<Self> {
        let line = body.lines().next().filter(|line| line.len() <= LONGEST_HEADER)?;
        // A CSV reader takes far longer to build than a line to look through.
        if line.bytes().filter(|&byte| byte == delimiter).count() + 1 < required.len()
            || !required.iter().all(|column| mentions(line, column))
        {
            return None;
        }
        let headings = reader(line, delimiter).records().next()?.ok()?;
        let locate = |column: &Param| {
            let unit = |(at, heading)| Some((at, unit_in(heading, column)?));
            (*column, headings.iter().enumerate().find_map(unit))
        };
        let columns: Vec<_> = required.iter().chain(optional).map(locate).collect();
        let taken = |at| columns.iter().any(|(_, found)| matches!(found, Some(f) if f.0 == at));
        let others = (headings.iter().enumerate())
            .filter(|&(at, heading)| !heading.is_empty() && !taken(at))
            .map(|(_, heading)| heading.to_string())
            .collect();
        let is_header = columns[..required.len()].iter().all(|(_, found)| found.is_some());
        is_header.then(|| Self { file, body, delimiter, width: headings.len(), columns, others })
    }

    /// As [`find`](Self::find), with an error if there is no such line and a note on what is
    /// unused.
    pub fn open(
        file: &'a TextFile,
        required: &[Param],
        optional: &[Param],
        notes: &mut Notes,
    ) -> Result<Self> {
        let Some(table) = Self::find(file, required, optional) else {
            let names: Vec<&str> = required.iter().map(Param::name).collect();
            return Err(Error::input(format!(
                "{} has no header with these columns: {}",
                file.name(),
                names.join(", ")
            ))
            .help(format!("start it with the line `{}`", names.join(",")))
            .at(file.place_of(file.text().lines().next().unwrap_or(file.text()))));
        };
        check_comments(file)?;
        if reader(table.body, table.delimiter)
            .records()
            .skip(1)
            .flatten()
            .all(|row| row.iter().all(str::is_empty))
        {
            notes.add(format!("{} has a header, but no rows", file.name()));
        }
        for other in &table.others {
            if let Some((column, _)) = table.columns.iter().find(|c| unit_in(other, &c.0).is_some())
            {
                return Err(Error::input(format!("two columns give `{}`", column.name()))
                    .help(format!("remove or rename `{other}`"))
                    .at(file.place_of(table.header())));
            }
        }
        for (column, found) in &table.columns {
            let Some((_, unit)) = found.as_ref().filter(|(_, unit)| !unit.is_empty()) else {
                continue;
            };
            if !is_unit(unit, column) {
                return Err(Error::input(format!(
                    "`{}` has an unknown or ambiguous unit, `{unit}`",
                    column.name()
                ))
                .help("write the heading like delay_ms or bandwidth_Mbps")
                .at(file.place_of(table.header())));
            }
            if column.kind() == Kind::Rate && unit.contains('B') {
                notes
                    .add(format!("{}: `{unit}` was read as bytes a second, not bits", file.name()));
            }
        }
        if table.body.lines().skip(1).any(|line| line == table.header()) {
            notes.add(format!(
                "{}: the header is repeated below, where it counts as a row",
                file.name()
            ));
        }
        let is_row = |line: &&str| {
            line.starts_with('#')
                && line.bytes().filter(|&byte| byte == table.delimiter).count() + 1 >= table.width
        };
        if let skipped @ 1.. = table.body.lines().filter(is_row).count() {
            notes.add(format!(
                "{}: rows that start with # are comments, and were skipped ({skipped})",
                file.name()
            ));
        }
        if !table.others.is_empty() {
            notes.add(format!("{}: columns not used: {}", file.name(), table.others.join(", ")));
        }
        let above = &file.text()[..file.text().len() - table.body.len()];
        if content_lines(above).next().is_some() {
            let line = above.lines().count() + 1;
            notes.add(format!(
                "{}: the text above the header on line {line} was skipped",
                file.name()
            ));
        }
        Ok(table)
    }

    /// Sets the unit of a column's bare numbers, unless its heading has one.
    pub fn assume_unit(&mut self, column: &Param, unit: &str) {
        let own = self.columns.iter_mut().filter(|(known, _)| known.name() == column.name());
        for (_, given) in own.flat_map(|(_, found)| found).filter(|found| found.1.is_empty()) {
            *given = unit.into();
        }
    }

    pub fn has(&self, column: &Param) -> bool {
        self.columns.iter().any(|(known, found)| known.name() == column.name() && found.is_some())
    }

    /// The heading of a column that is not used, and that seems to hold times.
    pub fn unused_times(&self) -> Option<String> {
        const TIME: Param = Param::new("", Kind::Time, "");
        const WORDS: [&str; 6] = ["time", "start", "begin", "arriv", "release", "when"];
        let mut records = reader(self.body, self.delimiter).into_records().flatten();
        let headings = records.next()?;
        let rows: Vec<StringRecord> = records.take(100).collect();
        let holds_times = |place: usize, heading: &str| {
            let ends_in_a_unit =
                heading.rsplit_once('_').is_some_and(|(_, unit)| is_unit(unit, &TIME));
            let is_time = |row: &StringRecord| {
                row.get(place).is_some_and(|cell| parse_cell(&TIME, cell).is_ok())
            };
            ends_in_a_unit
                || WORDS.iter().any(|word| heading.to_lowercase().contains(word))
                || rows.iter().any(is_time)
        };
        let mut unused = headings
            .iter()
            .enumerate()
            .filter(|(_, heading)| self.others.iter().any(|other| other == heading));
        unused
            .find(|&(place, heading)| holds_times(place, heading))
            .map(|(_, heading)| heading.into())
    }

    /// The header's line.
    pub fn header(&self) -> &'a str {
        self.body.lines().next().unwrap_or_default()
    }

    /// Calls `each` for every row that is not empty. Its errors get the row's place.
    pub fn for_each(&self, mut each: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let mut reader = reader(self.body, self.delimiter);
        let mut record = StringRecord::new();
        let unreadable = |cause| Error::input(format!("{}: {cause}", self.file.name()));
        reader.read_record(&mut record).map_err(unreadable)?;
        while reader.read_record(&mut record).map_err(unreadable)? {
            let row = Row { table: self, record: &record };
            if record.iter().all(str::is_empty) {
                continue;
            }
            let surplus = record.iter().skip(self.width).any(|cell| !cell.is_empty());
            let result = match () {
                _ if surplus => Err(Error::input("this row has more cells than the header")
                    .help("put a cell that holds the delimiter in double quotes")),
                _ if record.as_slice().contains('\n') && row.spills_over() => {
                    Err(Error::input("a quote in this row is not closed on its line"))
                }
                _ => each(&row),
            };
            result.map_err(|error| error.at(row.place()))?;
        }
        Ok(())
    }
}

impl Row<'_> {
    fn cell(&self, column: &Param) -> Option<(&str, &str)> {
        let (_, found) = self.table.columns.iter().find(|known| known.0.name() == column.name())?;
        let (at, unit) = found.as_ref()?;
        self.record.get(*at).filter(|cell| !cell.is_empty()).map(|cell| (cell, unit.as_str()))
    }

    /// A cell that must not be empty.
    pub fn text(&self, column: &Param) -> Result<&str> {
        let (cell, _) = self.cell(column).ok_or_else(|| empty(column))?;
        if is_spreadsheet_error(cell) {
            return Err(spreadsheet_error(cell));
        }
        // An export puts an apostrophe before a name that a spreadsheet would run as a formula.
        Ok(cell
            .strip_prefix('\'')
            .filter(|name| name.trim_start_matches('\'').starts_with(['=', '+', '-', '@']))
            .unwrap_or(cell))
    }

    /// As [`text`](Self::text), but empty if the cell is, or the column is absent.
    pub fn optional_text(&self, column: &Param) -> Result<&str> {
        self.cell(column).map_or(Ok(""), |_| self.text(column))
    }

    /// As [`text`](Self::text), with a point for the table's decimal mark.
    pub fn decimal(&self, column: &Param) -> Result<String> {
        self.with_point(self.text(column)?.into())
    }

    fn with_point(&self, text: String) -> Result<String> {
        if self.table.delimiter == b';' { with_decimal_point(&text) } else { Ok(text) }
    }

    /// A quantity in its base unit, which must be there.
    pub fn whole(&self, column: &Param) -> Result<u64> {
        self.optional_whole(column)?.ok_or_else(|| empty(column))
    }

    /// A quantity in its base unit, unless the cell is empty or the column is absent.
    pub fn optional_whole(&self, column: &Param) -> Result<Option<u64>> {
        let Some((cell, unit)) = self.cell(column) else { return Ok(None) };
        let unit = if cell.ends_with(|c: char| c.is_ascii_digit() || c == '.') { unit } else { "" };
        let text = self.with_point(format!("{cell}{unit}"))?;
        Ok(if let Value::Whole(whole) = parse_cell(column, &text)? { Some(whole) } else { None })
    }

    /// Whether a cell that is read holds a line break, or the last quote of the file is open.
    fn spills_over(&self) -> bool {
        let read = self.table.columns.iter().filter_map(|(column, _)| self.cell(column));
        let rest = &self.table.body[self.start()..];
        read.into_iter().any(|cell| cell.0.contains('\n')) || rest.split('"').nth(2).is_none()
    }

    fn start(&self) -> usize {
        self.record.position().map_or(0, |position| position.byte() as usize)
    }

    fn place(&self) -> Place {
        let rest = &self.table.body[self.start()..];
        let line = rest.lines().find(|line| !line.is_empty() && !line.starts_with('#'));
        self.table.file.place_of(line.unwrap_or(rest))
    }
}

fn empty(column: &Param) -> Error {
    Error::input(format!("this row has no `{}`", column.name()))
}

fn reader(text: &str, delimiter: u8) -> Reader<&[u8]> {
    let mut builder = ReaderBuilder::new();
    builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .comment(Some(b'#'));
    builder.from_reader(text.as_bytes())
}

/// Whether one of the column's names is among the line's letters.
fn mentions(line: &str, column: &Param) -> bool {
    let letters: String =
        line.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    column.names().any(|name| letters.contains(&name.replace('_', "")))
}
