//! CSV as people and spreadsheets write it, with columns found by their headings.

use csv::{Reader, ReaderBuilder, StringRecord, Trim};
use simbench_kernel::{Error, Kind, Notes, Param, Place, Result, TextFile, Value};

use super::cells::{
    check_comments, content_lines, is_spreadsheet_error, is_unit, parse_cell, spreadsheet_error,
    unit_in, with_decimal_point,
};

/// How many lines of title and comment may stand above the header.
const HEADER_WITHIN: usize = 50;
const DELIMITERS: [u8; 4] = [b',', b';', b'\t', b'|'];
const LONGEST_HEADER: usize = 100_000;

/// A table's header, and a reader of its rows. Each column is declared as a [`Param`], whose names
/// are the headings that it answers to.
pub struct Table<'a> {
    file: &'a TextFile,
    /// The text from the header on.
    body: &'a str,
    delimiter: u8,
    width: usize,
    /// The declared columns that the header has.
    columns: Vec<Column>,
    /// The other headings.
    others: Vec<String>,
}

struct Column {
    param: Param,
    position: usize,
    /// That of its bare numbers. Empty if there is none.
    unit: String,
}

impl Column {
    fn among(headings: &StringRecord, param: &Param) -> Option<Self> {
        headings.iter().enumerate().find_map(|(position, heading)| {
            Some(Self { param: *param, position, unit: unit_in(heading, param)? })
        })
    }

    fn is(&self, param: &Param) -> bool {
        self.param.name() == param.name()
    }
}

/// One row of a [`Table`].
pub struct Row<'a> {
    table: &'a Table<'a>,
    record: &'a StringRecord,
}

impl<'a> Table<'a> {
    /// Finds the first line that has a heading for each of the `required` columns. If there is none,
    /// a comment may be the header, provided that the first row has as many cells as it.
    pub fn find(file: &'a TextFile, required: &[Param], optional: &[Param]) -> Option<Self> {
        let text = file.text();
        let later_starts = text.match_indices('\n').map(|(end, _)| end + 1);
        // The text from each of the first lines on.
        let mut bodies: Vec<&str> = [0]
            .into_iter()
            .chain(later_starts)
            .map(|start| &text[start..])
            .take(HEADER_WITHIN)
            .collect();
        // Comments are tried last. But a `#` that is a whole cell heads a column of row numbers.
        bodies.sort_by_key(|body| match body.as_bytes() {
            [b'#', next, ..] => !DELIMITERS.contains(next),
            _ => false,
        });
        bodies.into_iter().find_map(|body| {
            let headed = |delimiter| {
                Self::headed(file, body.trim_start_matches('#'), delimiter, required, optional)
            };
            let fits = |table: &Self| {
                let first = || reader(table.body, table.delimiter).records().nth(1)?.ok();
                !body.starts_with('#') || first().is_some_and(|row| row.len() == table.width)
            };
            DELIMITERS.into_iter().filter_map(headed).find(fits)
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
        if most_cells(line, delimiter) < required.len()
            || !required.iter().all(|column| mentions(line, column))
        {
            return None;
        }
        let headings = reader(line, delimiter).records().next()?.ok()?;
        let locate = |param| Column::among(&headings, param);
        let mut columns: Vec<Column> = required.iter().map(locate).collect::<Option<_>>()?;
        columns.extend(optional.iter().filter_map(locate));
        let is_taken = |position| columns.iter().any(|column| column.position == position);
        let others = (headings.iter().enumerate())
            .filter(|&(position, heading)| !heading.is_empty() && !is_taken(position))
            .map(|(_, heading)| heading.to_string())
            .collect();
        Some(Self { file, body, delimiter, width: headings.len(), columns, others })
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
        table.check_headings(notes)?;
        table.note_what_is_passed_over(notes);
        Ok(table)
    }

    fn check_headings(&self, notes: &mut Notes) -> Result<()> {
        let place = || self.file.place_of(self.header());
        for other in &self.others {
            let gives = |column: &&Column| unit_in(other, &column.param).is_some();
            if let Some(column) = self.columns.iter().find(gives) {
                return Err(Error::input(format!("two columns give `{}`", column.param.name()))
                    .help(format!("remove or rename `{other}`"))
                    .at(place()));
            }
        }
        for Column { param, unit, .. } in &self.columns {
            if !unit.is_empty() && !is_unit(unit, param) {
                let name = param.name();
                return Err(Error::input(format!(
                    "`{name}` has an unknown or ambiguous unit, `{unit}`"
                ))
                .help("write the heading like delay_ms or bandwidth_Mbps")
                .at(place()));
            }
            if param.kind() == Kind::Rate && unit.contains('B') {
                let name = self.file.name();
                notes.add(format!("{name}: `{unit}` was read as bytes a second, not bits"));
            }
        }
        Ok(())
    }

    fn note_what_is_passed_over(&self, notes: &mut Notes) {
        let name = self.file.name();
        let mut rows = reader(self.body, self.delimiter).into_records().skip(1).flatten();
        if rows.all(|row| row.iter().all(str::is_empty)) {
            notes.add(format!("{name} has a header, but no rows"));
        }
        if self.body.lines().skip(1).any(|line| line.eq_ignore_ascii_case(self.header())) {
            notes.add(format!("{name}: the header is repeated below, where it counts as a row"));
        }
        let is_commented_row =
            |line: &&str| line.starts_with('#') && most_cells(line, self.delimiter) >= self.width;
        if let skipped @ 1.. = self.body.lines().filter(is_commented_row).count() {
            notes.add(format!(
                "{name}: rows that start with # are comments, and were skipped ({skipped})"
            ));
        }
        if let Some(line) = self.first_row_of_several_lines() {
            notes.add(format!(
                "{name}: a quote on line {line} is closed only on a later line, and all between is one cell"
            ));
        }
        if !self.others.is_empty() {
            notes.add(format!("{name}: columns not used: {}", self.others.join(", ")));
        }
        let above = &self.file.text()[..self.file.text().len() - self.body.len()];
        if content_lines(above).next().is_some() {
            let line = above.lines().count() + 1;
            notes.add(format!("{name}: the text above the header on line {line} was skipped"));
        }
    }

    /// The number of its first line. Such a row may be meant, or stray quotes may have swallowed rows.
    fn first_row_of_several_lines(&self) -> Option<usize> {
        if !self.body.contains('"') {
            return None;
        }
        let mut rows = reader(self.body, self.delimiter);
        let mut record = StringRecord::new();
        while rows.read_record(&mut record).ok()? {
            // Cells are trimmed of their line breaks, so the row's own text is looked at.
            let start = record.position()?;
            let text = &self.body[start.byte() as usize..rows.position().byte() as usize];
            let text = text.trim();
            if content_lines(text).nth(1).is_some() {
                let above = text.as_ptr().addr() - self.file.text().as_ptr().addr();
                return Some(self.file.text()[..above].matches('\n').count() + 1);
            }
        }
        None
    }

    /// Sets the unit of a column's bare numbers, unless its heading has one.
    pub fn assume_unit(&mut self, param: &Param, unit: &str) {
        if let Some(column) = self.columns.iter_mut().find(|column| column.is(param))
            && column.unit.is_empty()
        {
            column.unit = unit.into();
        }
    }

    pub fn has(&self, param: &Param) -> bool {
        self.columns.iter().any(|column| column.is(param))
    }

    /// The heading of a column that is not used, and that seems to hold times.
    pub fn unused_times(&self) -> Option<String> {
        const TIME: Param = Param::new("", Kind::Time, "");
        const WORDS: [&str; 6] = ["time", "start", "begin", "arriv", "release", "when"];
        let mut records = reader(self.body, self.delimiter).into_records().flatten();
        let headings = records.next()?;
        let rows: Vec<StringRecord> = records.take(100).collect();
        let holds_times = |position: usize, heading: &str| {
            let ends_in_a_unit =
                heading.rsplit_once('_').is_some_and(|(_, unit)| is_unit(unit, &TIME));
            let is_time = |row: &StringRecord| {
                row.get(position).is_some_and(|cell| parse_cell(&TIME, cell).is_ok())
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
            .find(|&(position, heading)| holds_times(position, heading))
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
            row.check_shape().and_then(|()| each(&row)).map_err(|error| error.at(row.place()))?;
        }
        Ok(())
    }
}

impl Row<'_> {
    /// The text of a cell that is not empty, and the unit of its column.
    fn cell(&self, param: &Param) -> Option<(&str, &str)> {
        let column = self.table.columns.iter().find(|column| column.is(param))?;
        let cell = self.record.get(column.position).filter(|cell| !cell.is_empty())?;
        Some((cell, &column.unit))
    }

    fn check_shape(&self) -> Result<()> {
        if self.record.iter().skip(self.table.width).any(|cell| !cell.is_empty()) {
            return Err(Error::input("this row has more cells than the header")
                .help("put a cell that holds the delimiter in double quotes"));
        }
        if self.record.as_slice().contains('\n') && self.spills_over() {
            return Err(Error::input("a quote in this row is not closed on its line"));
        }
        Ok(())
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

    /// Whether a cell that is read holds a line break, or no quote is left to close the one that opens.
    fn spills_over(&self) -> bool {
        let mut read =
            self.table.columns.iter().filter_map(|column| self.record.get(column.position));
        let rest = &self.table.body[self.start()..];
        read.any(|cell| cell.contains('\n')) || rest.split('"').nth(2).is_none()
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

/// A line has fewer if some of its delimiters are in quotes.
fn most_cells(line: &str, delimiter: u8) -> usize {
    line.bytes().filter(|&byte| byte == delimiter).count() + 1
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
