//! Numbers, errors and columns as text.

use simbench_kernel::Error;

/// An error as one line, without the picture of its place.
pub fn one_line(error: &Error) -> String {
    let text = error.to_string().replace("\n  help: ", "; ");
    text.lines().take(2).map(str::trim).collect::<Vec<_>>().join(" ")
}

/// Lines of cells in columns, two spaces apart. `right` tells which columns are flush right.
pub fn aligned(lines: &[Vec<String>], right: impl Fn(usize) -> bool) -> String {
    let width = |column: usize| {
        lines.iter().filter_map(|line| line.get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let pad = |(column, cell): (usize, &String)| match right(column) {
        true => format!("{cell:>0$}", widths[column]),
        false => format!("{cell:<0$}", widths[column]),
    };
    let join = |line: &Vec<String>| {
        line.iter().enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end().to_string()
    };
    lines.iter().map(join).collect::<Vec<_>>().join("\n")
}

/// A size in two or three digits.
pub fn show_bytes(bytes: f64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB")];
    let (size, unit) = units.into_iter().find(|unit| bytes >= unit.0).unwrap_or((1e6, "MB"));
    format!("{} {unit}", significant(bytes / size, 2))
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
    match !text.is_empty() && text.chars().all(is_plain) {
        true => text.into(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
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
