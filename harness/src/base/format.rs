//! Numbers, errors and columns as text.

use simbench_kernel::Error;

/// An error as one line, without the picture of its place.
pub fn one_line(error: &Error) -> String {
    let text = error.to_string().replace("\n  help: ", "; ");
    text.lines().take(2).map(str::trim).collect::<Vec<_>>().join(" ")
}

/// Lines of cells in columns, two spaces apart. `right` tells which columns are flush right.
pub fn aligned(lines: &[Vec<String>], right: impl Fn(usize) -> bool) -> String {
    let width_of = |column: usize| {
        lines.iter().filter_map(|line| line.get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<usize> = (0..).map_while(width_of).collect();
    let mut texts = Vec::new();
    for line in lines {
        let mut text = String::new();
        for (column, cell) in line.iter().enumerate() {
            let width = widths[column];
            text += &if right(column) {
                format!("{cell:>width$}  ")
            } else {
                format!("{cell:<width$}  ")
            };
        }
        texts.push(text.trim_end().to_string());
    }
    texts.join("\n")
}

/// A size in two or three digits.
pub fn show_bytes(bytes: f64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB")];
    let (size, unit) = units.into_iter().find(|&(size, _)| bytes >= size).unwrap_or((1e6, "MB"));
    format!("{} {unit}", significant(bytes / size, 2))
}

/// A time in up to three digits.
pub fn show_seconds(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")];
    let fitting = units.into_iter().find(|&(size, _)| seconds >= 0.9995 * size || seconds == 0.0);
    let (size, unit) = fitting.unwrap_or((1e-12, "ps"));
    let rounded = significant(seconds / size, 3).parse().unwrap_or(seconds / size);
    format!("{rounded} {unit}")
}

/// `1 link` or `2 links`.
pub fn counted(count: usize, what: &str) -> String {
    format!("{count} {what}{}", if count == 1 { "" } else { "s" })
}

/// A share of 0.25 is `25%`.
pub fn percent(share: f64) -> String {
    let decimals = usize::from(share < 0.0995);
    format!("{:.decimals$}%", 100.0 * share)
}

/// The width that text in the terminal keeps to.
pub const TERMINAL_WIDTH: usize = 100;

/// A paragraph in lines that fit the terminal, each indented as the first is.
pub fn wrapped(text: &str) -> String {
    let words = text.trim_start_matches(' ');
    let indent = &text[..text.len() - words.len()];
    let mut lines: Vec<String> = Vec::new();
    for word in words.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < TERMINAL_WIDTH => {
                line.extend([" ", word]);
            }
            _ => lines.push(format!("{indent}{word}")),
        }
    }
    lines.join("\n")
}

/// A number with so many significant digits, or more if it has more before the point.
pub fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    let exponent = scientific.rsplit('e').next().and_then(|e| e.parse().ok()).unwrap_or(0);
    format!("{value:.*}", (digits as i32 - 1 - exponent).max(0) as usize)
}

/// The text as one word of a POSIX shell.
pub fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-+=./,:%@".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// A ratio of 1.25 is `+25.0%`.
pub fn as_change(ratio: f64) -> String {
    format!("{:+.1}%", 100.0 * (ratio - 1.0))
}

/// The number without the noise of binary fractions.
pub fn plain(value: f64) -> String {
    format!("{value:.9e}").parse().unwrap_or(value).to_string()
}

/// A quantity as it is set in print: `100us` becomes `100 µs`. Other text stays as it is.
pub fn typeset(text: &str) -> String {
    let unit = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number = &text[..text.len() - unit.len()];
    let unit = unit.trim_start();
    let base =
        unit.trim_start_matches(['p', 'n', 'u', 'µ', 'μ', 'm', 'k', 'K', 'M', 'G', 'T', 'i']);
    if !number.is_empty()
        && unit.len() - base.len() <= 2
        && ["s", "B", "bps", "b/s", "bit", "bit/s"].contains(&base)
    {
        format!("{number} {}", unit.replace("us", "µs"))
    } else {
        text.into()
    }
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
