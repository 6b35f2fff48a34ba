//! What a reader must know to read a table rightly.

use super::view::{CROWDED, Column, Kind, OWN_BASELINE, View, cells};
use crate::analysis::AGAINST;
use crate::base::Row;
use crate::experiment::{AGAINST_SERIAL, Columns, deviation, tolerance};
use crate::store::{CHECKED, flags};

pub const BASELINES: &str = "† against the same engine on one worker, where the others are against sequential; \
                             pi_vs_best has one baseline for all, the fastest of simbench's engines on one worker";
pub const SEEDS: &str =
    "each number is the geometric mean over the seeds, or their plain mean if any is 0";

pub fn is_against_itself(row: &Row) -> bool {
    row.text(AGAINST) == "itself"
}

/// Marks the ratios of outside engines. Beside π it puts the π that all engines can be compared by.
pub fn mark_baselines(view: &mut View, rows: &[Row], columns: &Columns) {
    let depends_on_it = |column: &Column| AGAINST_SERIAL.contains(&&*column.name);
    if !rows.iter().any(is_against_itself) || !view.columns.iter().any(depends_on_it) {
        return;
    }
    for column in view.columns.iter_mut().filter(|column| depends_on_it(column)) {
        for (cell, row) in column.cells.iter_mut().zip(rows) {
            if is_against_itself(row) && !cell.is_empty() {
                cell.push_str(OWN_BASELINE);
            }
        }
    }
    let comparable = cells(rows, "pi_vs_best", columns);
    let place_of_pi = view.columns.iter().position(|column| column.name == "pi");
    if let Some(place) = place_of_pi
        && !view.has("pi_vs_best")
    {
        view.columns.insert(place + 1, Column::new("pi_vs_best", Kind::Number, comparable));
    }
    view.footnotes.push(BASELINES.into());
}

/// What the speedups of simbench's own engines are made of.
pub fn speedup(summary: &[Row], columns: &Columns) -> Option<String> {
    if columns.lacks_baseline && columns.scale().is_none() {
        return Some("there is no baseline: relative_speedup is against the same engine on its fewest workers, which are relative_to".into());
    }
    let is_parallel =
        |row: &&Row| row.number("workers") > Some(1.0) && row.number("speedup").is_some();
    let parallel: Vec<&Row> =
        summary.iter().filter(is_parallel).filter(|row| !columns.is_outside(row)).collect();
    if parallel.is_empty() || columns.source().is_some() {
        return None;
    }
    let whose = if columns.outside.is_empty() { "" } else { "where it has no †, " };
    if columns.scale().is_none() && parallel.iter().any(|row| row.number("self_speedup").is_none())
    {
        return Some(format!(
            "{whose}speedup includes what an engine gains on one worker; add 1 to `workers` to see that apart"
        ));
    }
    Some(format!(
        "{whose}speedup is the gain over sequential on one worker, times the scaling from there"
    ))
}

/// Adds a footnote for each flag that bears on the table's columns. With `by_row`, a flag that only some
/// rows have is left to a column, whose cells are returned.
pub fn add_flags(view: &mut View, rows: &[Row], by_row: bool) -> Vec<String> {
    let names: Vec<&str> = view.columns.iter().map(|column| &*column.name).collect();
    let notes = flag_notes(&names, rows, by_row);
    view.footnotes.extend(notes.footnotes);
    notes.of_rows.iter().map(|flags| flags.join(" ")).collect()
}

pub struct FlagNotes {
    pub footnotes: Vec<String>,
    of_rows: Vec<Vec<&'static str>>,
}

/// For a table that shows the columns with these `names`.
pub fn flag_notes(names: &[&str], rows: &[Row], by_row: bool) -> FlagNotes {
    let has_timings = names.iter().any(|name| is_a_timing(name));
    let has_flows = by_row
        || names.iter().any(|name| name.starts_with("fct_") || name.starts_with("slowdown_"));
    let timed = rows.iter().filter(|row| row.number("wall_s").is_some()).count();
    let mut notes = FlagNotes { footnotes: Vec::new(), of_rows: vec![Vec::new(); rows.len()] };
    for (flag, meaning) in flags::ALL {
        let is_marked = flag == "oversubscribed" && names.contains(&"workers");
        let is_beside_the_point = (flags::OF_TIMING.contains(&flag) && !has_timings && !is_marked)
            || (flag == flags::UNFINISHED && !has_flows);
        let raised: Vec<usize> =
            (0..rows.len()).filter(|&place| flags::has(&rows[place], flag)).collect();
        let label = match raised.len() {
            0 => continue,
            _ if is_beside_the_point => continue,
            _ if is_marked => format!("{CROWDED} {flag}"),
            count if count == timed => format!("{flag} (every row)"),
            count if !by_row => format!("{flag} (in {count} of {timed} configurations)"),
            _ => {
                for &place in &raised {
                    notes.of_rows[place].push(flag);
                }
                flag.into()
            }
        };
        notes.footnotes.push(format!("{label}: {meaning}"));
    }
    notes
}

/// Whether the clock of this machine has gone into a column. The flows' times are simulated ones.
pub fn is_a_timing(name: &str) -> bool {
    const WHOLE: [&str; 9] =
        ["pi", "p_s", "s_s", "m_s", "cpu_s", "setup_s", "ratio", "alpha", "outliers"];
    const PARTS: [&str; 8] =
        ["wall_s", "speedup", "efficiency", "_per_s", "pi_", "time_vs_", "_gain", "waiting_share"];
    WHOLE.contains(&name) || PARTS.iter().any(|part| name.contains(part))
}

/// For each outside simulator, its largest deviation in each result. A digest allows none.
pub fn agreement(summary: &[Row], columns: &Columns) -> Vec<String> {
    let mut lines = Vec::new();
    for backend in &columns.outside {
        for (with_itself, other) in [(false, "sequential"), (true, "itself on one worker")] {
            let is_own = |row: &&Row| {
                row.text("backend") == *backend
                    && row.text(CHECKED) != "digest"
                    && columns.is_compared_with_itself(row) == with_itself
            };
            let own: Vec<&Row> = summary.iter().filter(is_own).collect();
            let results: Vec<String> =
                columns.compared.iter().filter_map(|name| worst(&own, name)).collect();
            if !results.is_empty() {
                lines.push(format!(
                    "{backend} against {other}, at worst (and allowed): {}",
                    results.join(", ")
                ));
            }
        }
    }
    lines
}

fn worst(rows: &[&Row], name: &str) -> Option<String> {
    let shares = rows
        .iter()
        .filter_map(|row| row.number(&deviation(name)).zip(row.number(&tolerance(name))));
    let (off, allowed) = shares.max_by(|(one, _), (other, _)| one.abs().total_cmp(&other.abs()))?;
    let off = if off == 0.0 { "equal".into() } else { format!("{:+.2}%", 100.0 * off) };
    Some(format!("{name} {off} (±{}%)", (allowed * 1e4).round() / 100.0))
}
