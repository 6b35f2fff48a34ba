//! The part of a summary that people read: what varies, and the main results, rounded.

use super::footnotes::{self, mark_baselines};
use super::projection::{CLOCKS, cut_off, known_error};
use super::view::{Kind, View, cell, cells, in_millions};
use crate::analysis::{FORECAST_ERROR, SCORED, SCORES, with_errors, with_seeds_combined};
use crate::base::{Row, as_change, group_by, show_bytes, significant};
use crate::experiment::{
    CACHE_MISSES, COUNTED_SCALING, Columns, INSTRUCTIONS, RATIO, RELATIVE, RELATIVE_TO,
    SAME_ANSWER, TableSpec, WAITING,
};
use crate::store::CHECKED;

/// Not a column of the summary: the interval of the result before it.
const INTERVAL: &str = "95% interval";

/// The results that a summary shows, if any row has them.
const RESULTS: [&str; 19] = [
    "n_events",
    "l_cp",
    "parallelism",
    "wall_s",
    "one_worker_gain",
    "self_speedup",
    RELATIVE_TO,
    RELATIVE[0],
    RELATIVE[1],
    "speedup",
    INTERVAL,
    "predicted_speedup",
    "pi",
    "pi_vs_best",
    "scaling_efficiency",
    "weak_efficiency",
    "time_vs_best",
    INSTRUCTIONS,
    CACHE_MISSES,
];
const COMPARED: [&str; 8] = [
    "wall_s",
    RATIO,
    INTERVAL,
    "events_per_s",
    "self_speedup",
    "pi_vs_best",
    "peak_rss_bytes",
    SAME_ANSWER,
];
/// These have their columns even if they are empty.
const ALWAYS: [&str; 5] = ["n_events", "l_cp", "wall_s", "speedup", "pi"];

pub fn of_summary(summary: &[Row], columns: &Columns) -> View {
    let mut view = settings(summary, columns);
    let names = if columns.source().is_some() { &COMPARED[..] } else { &RESULTS };
    for (place, &name) in names.iter().enumerate() {
        let shown = |row: &Row| match name {
            INTERVAL => interval(row, names[place - 1]),
            // An outside engine's speedup is not this gain times its scaling.
            "one_worker_gain" if columns.is_outside(row) => String::new(),
            _ => cell(row, name, columns),
        };
        let cells = summary.iter().map(shown).collect();
        match name {
            "time_vs_best" if columns.outside.is_empty() => {}
            SAME_ANSWER if summary.iter().all(|row| row.text(name) != "false") => {}
            SAME_ANSWER => view.add(name, Kind::Text, cells),
            _ if ALWAYS.contains(&name) && !columns.lacks_baseline => {
                view.add(name, Kind::Number, cells);
            }
            _ => view.add_unless_empty(name, Kind::Number, cells),
        }
    }
    for name in columns.rates() {
        view.add_unless_empty(name, Kind::Number, cells(summary, name, columns));
    }
    if !columns.outside.is_empty() {
        view.add_unless_empty(CHECKED, Kind::Text, cells(summary, CHECKED, columns));
    }
    view.add_unless_empty(
        "status",
        Kind::Text,
        summary.iter().map(|row| row.text("status").replace("ok", "")).collect(),
    );
    view.footnotes = footnotes::agreement(summary, columns);
    mark_baselines(&mut view, summary, columns);
    view.footnotes.extend(footnotes::speedup(summary, columns));
    let own_flags = footnotes::add_flags(&mut view, summary, true);
    view.add_unless_empty("flags", Kind::Text, own_flags);
    view
}

/// The table that an experiment asks for, of the rows that it asks for.
pub fn as_asked(spec: &TableSpec, rows: &[Row], columns: &Columns) -> View {
    if spec.columns.is_empty() {
        return of_summary(rows, columns);
    }
    let names_seeds = spec.columns.iter().any(|name| name == "seed");
    let shown = if names_seeds { rows.to_vec() } else { with_seeds_combined(rows, columns) };
    let has_combined_seeds = shown.len() < rows.len();
    let names = with_missing_settings(&spec.columns, &shown, columns);
    let shown = distinct(shown, &names);
    let mut view = View::of_columns(&names, &shown, columns);
    if has_combined_seeds {
        view.footnotes.push(footnotes::SEEDS.into());
    }
    mark_baselines(&mut view, &shown, columns);
    footnotes::add_flags(&mut view, &shown, false);
    view
}

/// Leaves out the rows that would only repeat another.
fn distinct(rows: Vec<Row>, names: &[String]) -> Vec<Row> {
    group_by(rows, |row| row.key(names)).into_iter().map(|mut alike| alike.swap_remove(0)).collect()
}

/// The `asked` columns, after any settings that the reader needs to tell two rows apart.
fn with_missing_settings(asked: &[String], rows: &[Row], columns: &Columns) -> Vec<String> {
    let settings = columns.of_configuration();
    let mut keys: Vec<&str> =
        asked.iter().map(String::as_str).filter(|name| settings.contains(name)).collect();
    let mut missing = Vec::new();
    let mut candidates = columns.varying_params();
    candidates.push("backend");
    candidates.extend(columns.swept_options.iter().map(String::as_str));
    candidates.push("workers");
    for setting in candidates {
        let is_needed = group_by(rows, |row| row.key(&keys)).iter().any(|alike| {
            let has_other_results = alike.iter().any(|row| row.key(asked) != alike[0].key(asked));
            has_other_results && alike.iter().any(|row| row.get(setting) != alike[0].get(setting))
        });
        if is_needed {
            keys.push(setting);
            missing.push(setting.to_string());
        }
    }
    [missing, asked.to_vec()].concat()
}

/// The rows of a scorecard or an overview.
pub fn of_scores(rows: &[Row]) -> View {
    let columns = Columns::default();
    let mut view = View::default();
    for name in SCORED.into_iter().chain(SCORES) {
        let shown = |row: &Row| match (name, row.number(name)) {
            ("events_per_s", Some(rate)) => in_millions(rate),
            ("peak_rss_bytes", Some(bytes)) => show_bytes(bytes),
            _ => cell(row, name, &columns),
        };
        let kind = match name {
            "correct" => Kind::Text,
            _ if SCORES.contains(&name) => Kind::Number,
            _ => Kind::Key,
        };
        view.add_unless_empty(name, kind, rows.iter().map(shown).collect());
    }
    mark_baselines(&mut view, rows, &columns);
    view
}

pub fn of_forecasts(forecasts: &[Row], summary: &[Row], columns: &Columns) -> View {
    let forecasts = &with_errors(forecasts, summary, columns);
    let [measured, error] = FORECAST_ERROR;
    let mut view = settings(forecasts, columns);
    for (name, heading) in [
        ("forecast_speedup", "speedup"),
        ("forecast_pi", "pi"),
        ("forecast_self_speedup", "scaling, timed"),
        (COUNTED_SCALING, "counted"),
        (&format!("forecast_{WAITING}"), "waiting"),
        ("forecast_useful_workers", "useful workers"),
        (measured, "measured"),
    ] {
        view.add_unless_empty(heading, Kind::Number, cells(forecasts, name, columns));
    }
    let change =
        |row: &Row| row.number(error).map(|error| as_change(1.0 + error)).unwrap_or_default();
    view.add_unless_empty(error, Kind::Number, forecasts.iter().map(change).collect());
    view.add_unless_empty("limit", Kind::Text, cells(forecasts, "forecast_limit", columns));
    if view.has("counted") {
        view.footnotes.push(CLOCKS.into());
        view.footnotes.extend(cut_off(forecasts, "forecast_self_speedup"));
    }
    for rows in group_by(forecasts, |row| row.text("backend")) {
        let backend = rows[0].text("backend");
        view.footnotes.extend(known_error(rows[0]).map(|known| format!("{backend}: {known}")));
    }
    view
}

/// The settings that tell the rows apart.
fn settings(rows: &[Row], columns: &Columns) -> View {
    let mut names = columns.varying_params();
    if rows.iter().any(|row| row.get("seed") != rows[0].get("seed")) {
        names.push("seed");
    }
    names.push("backend");
    names.extend(columns.swept_options.iter().map(String::as_str));
    names.push("workers");
    names.extend(columns.source());
    let mut view = View::default();
    for name in names {
        view.add(name, Kind::Key, cells(rows, name, columns));
    }
    view
}

fn interval(row: &Row, name: &str) -> String {
    match row.estimate(name).and_then(|estimate| estimate.interval) {
        Some([low, high]) if low < high => {
            format!("{}–{}", significant(low, 3), significant(high, 3))
        }
        _ => String::new(),
    }
}
