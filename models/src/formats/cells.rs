//! What headings, cells and comments mean, in any kind of file.

use simbench_kernel::{Error, Kind, Param, Result, TextFile, Value};

/// Where semicolons part the cells, a comma is the decimal mark and a point may part thousands.
pub fn with_decimal_point(text: &str) -> Result<String> {
    let groups = text.split_once('.').is_some_and(|(whole, rest)| {
        let decimals = rest.chars().take_while(char::is_ascii_digit).count();
        decimals == 3 && whole.len() <= 3 && !whole.starts_with('0')
    });
    if groups {
        return Err(Error::input(format!(
            "the point in `{text}` could mark decimals or thousands"
        ))
        .help("write decimals with a comma, and thousands without a mark"));
    }
    Ok(text.replace(',', "."))
}

/// If `heading` names the column, the unit that it gives: `ps` for `delay_ps` or `Delay (ps)`.
pub fn unit_in(heading: &str, column: &Param) -> Option<String> {
    let heading = heading.trim_matches(|c: char| c == '"' || c.is_whitespace());
    let is_name = |text: &str| {
        let letters = text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase);
        column.names().any(|name| letters.clone().eq(name.chars().filter(|&c| c != '_')))
    };
    if is_name(heading) {
        return Some(String::new());
    }
    let has_units = column.kind().unit_for(1.0).is_some();
    if !has_units {
        return None;
    }
    // igraph writes `delayms`. But `delays` is a plural.
    let glued = column
        .names()
        .find_map(|name| heading.get(name.len()..).filter(|_| is_name(&heading[..name.len()])));
    let is_glued_unit = |unit: &&str| {
        unit.len() > 1
            && unit.starts_with(char::is_alphabetic)
            && is_unit(unit, column)
            && !is_statistic(unit, column)
    };
    if let Some(unit) = glued.filter(is_glued_unit) {
        return Some(unit.into());
    }
    let (name, unit) =
        heading.trim_end_matches([')', ']']).rsplit_once(['_', ' ', '(', '[', '-'])?;
    // Any short word counts as the unit, so that a mistyped one is an error and not a lost column.
    let could_be_a_unit = unit.len() <= 4 || is_unit(unit, column);
    (is_name(name) && could_be_a_unit && !is_statistic(unit, column)).then(|| unit.to_string())
}

/// Of a link's values, `delay_min` is the least delay, and not one in minutes.
fn is_statistic(word: &str, column: &Param) -> bool {
    const WORDS: [&str; 18] = [
        "min", "max", "avg", "mean", "med", "std", "sd", "var", "h", "hi", "high", "lo", "low",
        "p50", "p95", "p99", "up", "down",
    ];
    ["delay", "bandwidth"].contains(&column.name())
        && WORDS.iter().any(|known| word.eq_ignore_ascii_case(known))
}

pub fn is_unit(unit: &str, column: &Param) -> bool {
    parse_cell(&Param::new("", column.kind(), ""), &format!("8{unit}")).is_ok()
}

/// A quantity in a file is rounded, and a rate may be written as `tc` and Mininet do: `10Mbit`.
pub fn parse_cell(column: &Param, text: &str) -> Result<Value> {
    let is_as_by_tc = column.kind() == Kind::Rate && text.to_ascii_lowercase().ends_with("bit");
    if is_as_by_tc {
        return column.rounding().parse(&format!("{text}/s"));
    }
    column.rounding().parse(text)
}

/// What a spreadsheet shows for a formula that fails, in any language: `#DIV/0!`, `#N/A`, `#WERT!`.
pub fn is_spreadsheet_error(cell: &str) -> bool {
    let Some(word) = cell.trim_matches(['"', ' ']).strip_prefix('#') else { return false };
    let is_plain =
        word.chars().all(|c| c.is_uppercase() || c.is_ascii_digit() || "/!?¡¿_.".contains(c));
    is_plain
        && ((word.len() > 1 && word.ends_with(['!', '?']))
            || ["N/A", "NV", "N/D", "N/B"].contains(&word))
}

/// Refuses a line that would pass for a comment only because it starts with such an error.
pub fn check_comments(file: &TextFile) -> Result<()> {
    let first_cells = file
        .text()
        .lines()
        .filter(|line| line.starts_with('#'))
        .filter_map(|line| line.split([',', ';', '\t', '|', ' ']).next());
    match first_cells.into_iter().find(|cell| is_spreadsheet_error(cell)) {
        Some(cell) => Err(spreadsheet_error(cell).at(file.place_of(cell))),
        None => Ok(()),
    }
}

pub fn spreadsheet_error(cell: &str) -> Error {
    Error::input(format!("`{cell}` is a spreadsheet's error, and not a value"))
        .help("correct the formula, or remove the row")
}

/// The trimmed lines that are neither empty nor comments.
pub fn content_lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['#', '%']))
}
