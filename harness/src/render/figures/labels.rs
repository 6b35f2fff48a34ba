//! The words on a figure.

use crate::base::{Row, typeset};
use crate::experiment::{Chart, Columns, FigureSpec, RATIO, unit_of};
use crate::render::markup::printable;

/// A result's name and unit.
pub fn of_result(column: &str) -> (String, &'static str) {
    let measured = column.trim_start_matches("forecast_").trim_start_matches("predicted_");
    let name = match measured {
        "pi" => "parallel efficiency π",
        "pi_vs_best" => "π against the best on one worker",
        "one_worker_gain" => "gain over sequential on one worker",
        "self_speedup" => "speedup over its own one worker",
        RATIO => "wall time over the first folder's",
        "relative_speedup" => "speedup over its fewest workers",
        "relative_efficiency" => "efficiency from its fewest workers",
        "weak_efficiency" => "weak-scaling efficiency",
        "events_per_s" | "n_events" => "packet events",
        "l_cp" => "critical path",
        "wall_s" => "wall time",
        "peak_rss_bytes" => "peak memory",
        "fct_mean_s" => "mean completion time",
        _ if measured.ends_with("_per_s") => measured.trim_end_matches("_per_s"),
        _ if unit_of(measured).is_empty() => measured,
        _ => measured.rsplit_once('_').map_or(measured, |(name, _)| name),
    };
    (name.replace('_', " "), unit_of(measured))
}

/// What a figure plots, in a sentence.
pub fn caption(spec: &FigureSpec) -> String {
    let mut results: Vec<String> =
        spec.y.iter().map(|y| of_result(y)).map(|(name, _)| name).collect();
    results.dedup();
    let mut text = match &*spec.y.concat() {
        "speedup" => "The speedup over sequential".into(),
        "events_per_s" => "The packet events in a second of wall time".into(),
        _ => format!("The {}", results.join(" and the ")),
    };
    let x = if spec.x == "workers" { "the number of workers" } else { &spec.x };
    text += &match &spec.chart {
        Chart::HeatMap(down) => format!(", for each {down} and {x}."),
        Chart::Bars if spec.x == "backend" => ", for each engine.".into(),
        _ => format!(", against {x}."),
    };
    if spec.y.iter().any(|y| y.starts_with("forecast_")) {
        text += " Dashed lines and bands are forecasts on virtual cores, and no measurements.";
    }
    text
}

/// A path without its folders, and no text so long that it would crowd out the data.
pub fn short(text: &str) -> String {
    const LONGEST: usize = 40;
    const LONGEST_PATH: usize = 16;
    let name = match text.rsplit_once('/') {
        Some((_, file)) if text.chars().count() > LONGEST_PATH => printable(file),
        _ => printable(text),
    };
    match name.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &name[..end]),
        None => name,
    }
}

/// A setting's value, as the experiment has it.
pub fn value(row: &Row, name: &str, columns: &Columns) -> String {
    short(&typeset(&columns.as_written(row, name)))
}

/// The row's values of some settings: `threaded-lp`, `2 workers`, `delay = 100 µs`.
pub fn phrases(row: &Row, settings: &[&str], columns: &Columns) -> Vec<String> {
    let given = settings
        .iter()
        .map(|&name| (name, value(row, name, columns)))
        .filter(|(_, text)| !text.is_empty());
    let phrase = |(name, text): (&str, String)| match name {
        "backend" => text,
        _ if Some(name) == columns.source() => printable(&row.text(name)),
        "workers" if text == "1" => "1 worker".into(),
        "workers" => format!("{text} workers"),
        "scale" => format!("sized for {text}"),
        _ => format!("{name} = {text}"),
    };
    given.map(phrase).collect()
}

/// A user's label without its unit, which the axis adds with the right prefix.
pub fn without_unit<'a>(label: &'a str, unit: &str) -> &'a str {
    let split = label.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    let is_unit = |own: &str| {
        !unit.is_empty() && own.strip_suffix(unit).is_some_and(|prefix| prefix.chars().count() <= 1)
    };
    split.filter(|(_, own)| is_unit(own)).map_or(label, |(name, _)| name.trim_end())
}
