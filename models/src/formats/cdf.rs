//! Distributions of flow sizes, in the dialects of Unison, HPCC, pFabric and Homa.

use simbench_kernel::{Error, Kind, Notes, Param, Result, TextFile};

use super::cells::{check_comments, with_decimal_point};
use super::line::{Line, lines};

const SIZE: Param = Param::new("size", Kind::Size, "");

/// A size and a cumulative probability.
type Point = (f64, f64);

/// The mean of sizes that are spread evenly between the points.
pub fn mean(points: &[Point]) -> f64 {
    points.array_windows().map(|[low, high]| low.0.midpoint(high.0) * (high.1 - low.1)).sum()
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
    let Layout { heading, stated, rows } = Layout::of(file, notes)?;
    let told = heading.filter(|_| unit.is_none()).map(unit_of_heading).transpose()?.flatten();
    if unit.or(told).is_none() && rows[0].1.len() == 3 {
        let error =
            rows[0].0.error("a CDF of three columns, as ns-2 takes it, does not say its unit");
        return Err(
            error.help("set `size_unit` to packets (1460B), as pFabric has it, or to bytes")
        );
    }
    let bytes = unit.or(told).unwrap_or(1);
    let is_swapped = heading.is_some_and(puts_the_size_last);
    let linear = points(&rows, is_swapped, most_bytes as f64 / bytes as f64)?;
    let steps: Vec<Point> =
        linear.array_windows().flat_map(|[low, high]| [(high.0, low.1), *high]).collect();

    let misses = [&linear, &steps]
        .map(|points| stated.map_or(0.0, |(_, stated)| (mean(points) / stated - 1.0).abs()));
    if let Some((line, _)) =
        stated.filter(|_| in_steps.is_none() && misses.iter().all(|&miss| miss > 0.01))
    {
        let message =
            format!("if this is the mean, it is not that of the points below, {:.2}", mean(&steps));
        return Err(line
            .error(message)
            .help("is the file whole? Set `sampling` to use it as it is"));
    }
    let (points, how) = if in_steps.unwrap_or(misses[1] < misses[0]) {
        (steps, "steps")
    } else {
        (linear, "linear")
    };
    let remark = match unit.or(told) {
        None => "; if its sizes are not bytes, set `size_unit`".into(),
        Some(1) => String::new(),
        Some(_) => format!(", or {:.2} of {bytes}B", mean(&points)),
    };
    let unused = if rows[0].1.len() == 3 { "; the middle column is not used" } else { "" };
    let in_bytes = mean(&points) * bytes as f64;
    notes.add(format!(
        "{}: the mean flow has {in_bytes:.2} bytes ({how}){remark}{unused}",
        file.name()
    ));
    Ok(points.into_iter().map(|(size, probability)| (size * bytes as f64, probability)).collect())
}

struct Layout<'a> {
    heading: Option<Line<'a>>,
    /// The mean, where the first line has it.
    stated: Option<(Line<'a>, f64)>,
    /// Not empty.
    rows: Vec<(Line<'a>, Vec<f64>)>,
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
        let damaged =
            above.last().filter(|line| ends_with_a_share(line.text)).map(|line| line.text);
        if let Some(text) = damaged {
            return Err(
                Line::new(file, text).error("this looks like a point whose size is not a number")
            );
        }
        if above.len() > 1 {
            notes.add(format!("{}: the text above the header was skipped", file.name()));
        }
        let mut rows =
            body.iter().map(|&line| Ok((line, numbers(line)?))).collect::<Result<Vec<_>>>()?;
        let stated =
            rows.first().filter(|first| first.1.len() == 1).map(|first| (first.0, first.1[0]));
        rows.drain(..usize::from(stated.is_some()));
        let width = rows
            .first()
            .ok_or_else(|| Error::input(format!("{} has no points", file.name())))?
            .1
            .len();
        match rows.iter().find(|row| row.1.len() != width || !(2..=3).contains(&width)) {
            Some((line, _)) => {
                Err(line.error("expected a size and a cumulative probability, alike on every line"))
            }
            None => Ok(Self { heading: above.last().copied(), stated, rows }),
        }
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

fn points(rows: &[(Line, Vec<f64>)], is_swapped: bool, largest: f64) -> Result<Vec<Point>> {
    let mut points: Vec<Point> = Vec::new();
    for (line, cells) in rows {
        let first = cells[0];
        let last = cells[cells.len() - 1];
        let (size, probability) = if is_swapped { (last, first) } else { (first, last) };
        let (least_size, least_probability) = points.last().copied().unwrap_or_default();
        if !(least_size..=largest).contains(&size)
            || !(least_probability..=100.1).contains(&probability)
        {
            return Err(line.error("this point is out of range, or below the one before it"));
        }
        points.push((size, probability));
    }
    let (size, whole) = points[points.len() - 1];
    if size == 0.0 || [1.0, 100.0].iter().all(|full| (whole / full - 1.0).abs() > 1e-5) {
        let error = rows[rows.len() - 1]
            .0
            .error("a CDF ends at a size above 0, and a probability of 1 or 100");
        return Err(error.help("is the file cut short?"));
    }
    for point in &mut points {
        point.1 /= whole;
    }
    // A first probability above 0 is the share of flows with just the first size.
    points.insert(0, (points[0].0, 0.0));
    Ok(points)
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
