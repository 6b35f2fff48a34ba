//! A table that fits the terminal.

use super::view::{Column, Kind, OWN_BASELINE, View};
use crate::base::{TERMINAL_WIDTH, aligned, wrapped};

const GAP: usize = 2;
/// A last column of text that is wider than this goes under its row.
const WIDEST_LAST: usize = 36;

/// One that is too wide first loses the columns that matter least. If it must still be split, each
/// part has the columns that tell the rows apart.
pub fn table(view: &View) -> String {
    let mut columns: Vec<&Column> = view.columns.iter().collect();
    for name in dispensable(view) {
        if width_of_all(&columns) > TERMINAL_WIDTH {
            columns.retain(|column| column.name != name);
        }
    }
    let is_too_wide = width_of_all(&columns) > TERMINAL_WIDTH;
    // Without keys, the rows of a second part could not be told apart.
    let can_be_split = columns.iter().any(|column| column.kind == Kind::Key);
    let is_remarks =
        |last: &Column| last.kind == Kind::Text && (width(last) > WIDEST_LAST || !can_be_split);
    let remarks = columns.pop_if(|last| is_too_wide && is_remarks(last));
    let parts = split(&columns);
    let mut texts: Vec<String> = parts.iter().map(|part| lines(part)).collect();
    if let (Some(remarks), Some(last)) = (remarks, texts.last_mut()) {
        *last = with_remarks(last, remarks);
    }
    let mut text = texts.join("\n\n");
    for footnote in &view.footnotes {
        text += &format!("\n{}", wrapped(footnote));
    }
    text
}

/// The files of a table always have these.
fn dispensable(view: &View) -> Vec<&'static str> {
    let mut names = vec!["scaling_efficiency", "predicted_speedup", "peak_rss_bytes"];
    let mut cells = view.columns.iter().flat_map(|column| &column.cells);
    // Where baselines differ, it is the only π that compares the rows.
    if !cells.any(|cell| cell.ends_with(OWN_BASELINE)) {
        names.push("pi_vs_best");
    }
    names
}

fn width(column: &Column) -> usize {
    let cells = column.cells.iter().map(|cell| cell.chars().count());
    cells.fold(column.whole_heading().chars().count(), usize::max)
}

fn width_of_all(columns: &[&Column]) -> usize {
    columns.iter().map(|column| width(column) + GAP).sum::<usize>().saturating_sub(GAP)
}

fn split<'a>(columns: &[&'a Column]) -> Vec<Vec<&'a Column>> {
    let (keys, others): (Vec<&Column>, Vec<&Column>) =
        columns.iter().partition(|column| column.kind == Kind::Key);
    // With keys this wide, no split would fit either.
    if width_of_all(columns) <= TERMINAL_WIDTH || width_of_all(&keys) > TERMINAL_WIDTH - 16 {
        return vec![columns.to_vec()];
    }
    let mut parts = vec![keys.clone()];
    for column in others {
        let is_full = |part: &Vec<&Column>| {
            part.len() > keys.len() && width_of_all(part) + GAP + width(column) > TERMINAL_WIDTH
        };
        if parts.last().is_some_and(is_full) {
            parts.push(keys.clone());
        }
        parts.last_mut().expect("one at least").push(column);
    }
    parts
}

fn lines(columns: &[&Column]) -> String {
    let mut lines = vec![columns.iter().map(|column| column.whole_heading()).collect()];
    for row in 0..columns.first().map_or(0, |column| column.cells.len()) {
        lines.push(columns.iter().map(|column| column.cells[row].clone()).collect());
    }
    aligned(&lines, |place| columns[place].is_flush_right())
}

fn with_remarks(table: &str, remarks: &Column) -> String {
    let mut lines = table.split('\n');
    let mut text = lines.next().unwrap_or_default().to_string();
    for (line, remark) in lines.zip(&remarks.cells) {
        text += &format!("\n{line}");
        if !remark.is_empty() {
            text += &format!("\n{}", wrapped(&format!("    {remark}")));
        }
    }
    text
}
