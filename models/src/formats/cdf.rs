//! Distributions of flow sizes, in the dialects of Unison, HPCC, pFabric and Homa.

use simbench_kernel::{Error, Kind, Notes, Param, Result, TextFile};

use super::cells::{check_comments, with_decimal_point};
use super::line::{Line, lines};

const SIZE: Param = Param::new("size", Kind::Size, "");

/// A point of a cumulative distribution.
#[derive(Clone, Copy, Default)]
pub struct Point {
    pub size: f64,
    pub probability: f64,
}

/// The mean of sizes that are spread evenly between the points.
pub fn mean(points: &[Point]) -> f64 {
    let of_segment = |[low, high]: &[Point; 2]| {
        low.size.midpoint(high.size) * (high.probability - low.probability)
    };
    points.array_windows().map(of_segment).sum()
}

/// The same distribution, with all the probability of each segment at its upper size.
fn as_steps(points: &[Point]) -> Vec<Point> {
    let step = |[low, high]: &[Point; 2]| [Point { probability: low.probability, ..*high }, *high];
    points.array_windows().flat_map(step).collect()
}

/// Points in bytes whose probabilities rise from 0 to 1. What the user has not chosen, the file must
/// tell.
pub fn read(
    file: &TextFile,
    unit: Option<u64>,
    in_steps: Option<bool>,
    most_bytes: u64,
    notes: &mut Notes,
) -> Result<Vec<Point>> {
    let layout = Layout::of(file, notes)?;
    let unit = if unit.is_some() { unit } else { layout.unit()? };
    let bytes = unit.unwrap_or(1);
    let mut points = layout.points(most_bytes as f64 / bytes as f64)?;
    let in_steps = match in_steps {
        Some(chosen) => chosen,
        None => layout.means_steps(&points)?,
    };
    if in_steps {
        points = as_steps(&points);
    }

    let how = if in_steps { "steps" } else { "linear" };
    let remark = match unit {
        None => "; if its sizes are not bytes, set `size_unit`".into(),
        Some(1) => String::new(),
        Some(_) => format!(", or {:.2} of {bytes}B", mean(&points)),
    };
    let unused = if layout.has_three_columns() { "; the middle column is not used" } else { "" };
    let in_bytes = mean(&points) * bytes as f64;
    notes.add(format!(
        "{}: the mean flow has {in_bytes:.2} bytes ({how}){remark}{unused}",
        file.name()
    ));
    for point in &mut points {
        point.size *= bytes as f64;
    }
    Ok(points)
}

struct Row<'a> {
    line: Line<'a>,
    cells: Vec<f64>,
}

struct Layout<'a> {
    heading: Option<Line<'a>>,
    /// A first line with one number, which is the mean.
    stated_mean: Option<Row<'a>>,
    /// Not empty.
    rows: Vec<Row<'a>>,
}

impl<'a> Layout<'a> {
    fn of(file: &'a TextFile, notes: &mut Notes) -> Result<Self> {
        let is_blank = |line: &Line| line.text.chars().all(|c| ",;\" \t".contains(c));
        let all: Vec<Line> = lines(file).filter(|line| !is_blank(line)).collect();
        let is_text = |line: &&Line| {
            line.text.trim_start_matches(['"', ' ']).starts_with(char::is_alphabetic)
        };
        let (above, body) = all.split_at(all.iter().take_while(is_text).count());
        check_comments(file)?;
        let heading = above.last().copied();
        if let Some(damaged) = heading.filter(|line| ends_with_a_share(line.text)) {
            return Err(damaged.error("this looks like a point whose size is not a number"));
        }
        if above.len() > 1 {
            notes.add(format!("{}: the text above the header was skipped", file.name()));
        }

        let row = |&line| Ok(Row { line, cells: numbers(line)? });
        let mut rows = body.iter().map(row).collect::<Result<Vec<_>>>()?;
        let has_mean = rows.first().is_some_and(|first| first.cells.len() == 1);
        let stated_mean = if has_mean { Some(rows.remove(0)) } else { None };
        let Some(first) = rows.first() else {
            return Err(Error::input(format!("{} has no points", file.name())));
        };
        let width = first.cells.len();
        let is_unfit = |row: &&Row| row.cells.len() != width || !(2..=3).contains(&width);
        if let Some(Row { line, .. }) = rows.iter().find(is_unfit) {
            return Err(
                line.error("expected a size and a cumulative probability, alike on every line")
            );
        }
        Ok(Self { heading, stated_mean, rows })
    }

    fn has_three_columns(&self) -> bool {
        self.rows[0].cells.len() == 3
    }

    /// The bytes in a unit of size, if the heading gives them.
    fn unit(&self) -> Result<Option<u64>> {
        let unit = self.heading.map_or(Ok(None), unit_of_heading)?;
        if unit.is_none() && self.has_three_columns() {
            return Err(self.rows[0]
                .line
                .error("a CDF of three columns, as ns-2 takes it, does not say its unit")
                .help("set `size_unit` to packets (1460B), as pFabric has it, or to bytes"));
        }
        Ok(unit)
    }

    /// Whether the stated mean is that of steps, and not that of lines between the points.
    fn means_steps(&self, points: &[Point]) -> Result<bool> {
        const TOLERANCE: f64 = 0.01;
        let Some(stated) = &self.stated_mean else { return Ok(false) };
        let of_steps = mean(&as_steps(points));
        let miss_of_steps = (of_steps / stated.cells[0] - 1.0).abs();
        let miss_of_lines = (mean(points) / stated.cells[0] - 1.0).abs();
        if miss_of_steps > TOLERANCE && miss_of_lines > TOLERANCE {
            let message =
                format!("if this is the mean, it is not that of the points below, {of_steps:.2}");
            let help = "is the file whole? Set `sampling` to use it as it is";
            return Err(stated.line.error(message).help(help));
        }
        Ok(miss_of_steps < miss_of_lines)
    }

    /// In the file's unit of size, and with probabilities from 0 to 1.
    fn points(&self, largest: f64) -> Result<Vec<Point>> {
        let is_swapped = self.heading.is_some_and(puts_the_size_last);
        let mut points: Vec<Point> = Vec::new();
        for Row { line, cells } in &self.rows {
            let mut point = Point { size: cells[0], probability: cells[cells.len() - 1] };
            if is_swapped {
                std::mem::swap(&mut point.size, &mut point.probability);
            }
            let before = points.last().copied().unwrap_or_default();
            if !(before.size..=largest).contains(&point.size)
                || !(before.probability..=100.1).contains(&point.probability)
            {
                return Err(line.error("this point is out of range, or below the one before it"));
            }
            points.push(point);
        }
        let last = points[points.len() - 1];
        let ends_at = |full: f64| (last.probability / full - 1.0).abs() <= 1e-5;
        if last.size == 0.0 || !(ends_at(1.0) || ends_at(100.0)) {
            return Err(self.rows[self.rows.len() - 1]
                .line
                .error("a CDF ends at a size above 0, and a probability of 1 or 100")
                .help("is the file cut short?"));
        }
        for point in &mut points {
            point.probability /= last.probability;
        }
        // A first probability above 0 is the share of flows with just the first size.
        points.insert(0, Point { probability: 0.0, ..points[0] });
        Ok(points)
    }
}

fn ends_with_a_share(line: &str) -> bool {
    let last = line
        .rsplit([' ', '\t', ',', ';'])
        .next()
        .and_then(|cell| cell.trim_matches('"').parse().ok());
    last.is_some_and(|last: f64| (0.0..=100.0).contains(&last))
}

fn numbers(line: Line) -> Result<Vec<f64>> {
    let text = line.text.split('#').next().unwrap_or_default().replace('"', " ").replace('%', "");
    let has_gaps =
        text.split_whitespace().nth(1).is_some() && !text.contains(", ") && !text.contains(" ,");
    let is_separator =
        |c: char| c.is_whitespace() || c == ';' || (c == ',' && !has_gaps && !text.contains(';'));
    let number = |cell: &str| {
        let thousands = cell
            .split_once(',')
            .is_some_and(|(whole, rest)| rest.len() == 3 && !whole.starts_with('0'));
        if thousands && !text.contains(';') {
            return Err(Error::input(format!(
                "the comma in `{cell}` could mark decimals or thousands"
            )));
        }
        let plain =
            if text.contains(';') { with_decimal_point(cell)? } else { cell.replace(',', ".") };
        let number = plain.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| Error::input(format!("`{cell}` is not a number")))
    };
    line.at(
        line.text,
        text.split(is_separator).filter(|cell| !cell.is_empty()).map(number).collect(),
    )
}

fn words(heading: Line<'_>) -> impl Iterator<Item = &str> {
    heading.text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty())
}

fn unit_of_heading(heading: Line) -> Result<Option<u64>> {
    let bytes_in = |word: &str| SIZE.parse(&format!("1{word}")).ok()?.number();
    let hints_at_a_unit = |word: &str| {
        let lower = word.to_lowercase();
        ["packet", "pkt", "bit", "kilo", "mega"].iter().any(|part| lower.contains(part))
            || ["kb", "mb", "gb", "kib", "mib"].iter().any(|end| lower.ends_with(end))
            || ["k", "m"].contains(&&*lower)
    };
    if words(heading).any(|word| hints_at_a_unit(word) && bytes_in(word).is_none()) {
        return Err(heading
            .error("this does not say plainly how many bytes a unit of size is")
            .help("set `size_unit`"));
    }
    Ok(words(heading).find_map(bytes_in).map(|bytes| bytes as u64))
}

fn puts_the_size_last(heading: Line) -> bool {
    let place = |starts: &[&str]| {
        words(heading).position(|w| starts.iter().any(|s| w.to_lowercase().starts_with(s)))
    };
    place(&["cdf", "prob", "percent", "cum"])
        .zip(place(&["size", "byte"]))
        .is_some_and(|(share, size)| share < size)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mean_of(text: &str, unit: Option<u64>) -> Result<f64> {
        let file = TextFile::decode("cdf".into(), text.as_bytes(), &mut Notes::default())?;
        read(&file, unit, None, 1 << 40, &mut Notes::default()).map(|points| mean(&points))
    }

    #[test]
    fn every_dialect_gives_the_mean_of_its_points() {
        // Half are 100, and half lie between 100 and 300.
        for text in [
            "100 0.5\n300 1\n",
            "Flows of 2024\nbytes, percent\n100,50\n,\n300, 100%",
            "\"size\";\"cdf\"\n\"100\";\"0,5\"\n300;1",
            "100\t0,5\n3e2\t1,0",
            "\"100\",\"0.5\"\n\"300\",\"1\"",
            "cdf,size_kB\n0.5,0.1\n1,0.3",
            "150\n100 0.5\n300 1",
        ] {
            assert_eq!(mean_of(text, None), Ok(150.0), "{text}");
        }
        assert_eq!(mean_of("200.0\n100 0.5\n300 1", None), Ok(200.0));
        assert_eq!(mean_of("10 1 0\n10 1 0.5\n30 1 1\n\n", Some(1460)), Ok(15.0 * 1460.0));
    }

    #[test]
    fn what_is_doubtful_is_refused_with_its_cause() {
        for (text, cause) in [
            ("", "no points"),
            ("1 0.5\n2 0.9", "cut short"),
            ("2 0.5\n1 1", "below the one before"),
            ("1 0.6\n2 0.5\n3 1", "below the one before"),
            ("1 1 0.5\n2 1 1", "size_unit"),
            ("packets cdf\n1 0.5\n2 1", "size_unit"),
            ("1 0.5\n2 inf", "not a number"),
            ("1,000 0.5\n2,000 1", "thousands"),
            ("100,0,5\n300,1", "alike on every line"),
            ("size_kB,cdf\nNaN,0\n1,1", "not a number"),
            ("size,cdf\n#REF!,0\n1,1", "spreadsheet's error"),
            ("sizeKB,cdf\n1,0\n2,1", "size_unit"),
            ("7\n100 0.5\n300 1", "if this is the mean"),
        ] {
            let message = mean_of(text, None).unwrap_err().to_string();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
