//! The part of a summary that people read: what varies, and the main results, rounded.

use super::projection::{CLOCKS, known_error};
use crate::analysis::{FORECAST_ERROR, SCORED, SCORES, with_errors};
use simbench_kernel::Measure;

use crate::base::{Row, aligned, as_change, group_by, show_bytes, significant};
use crate::experiment::{
    CACHE_MISSES, COUNTED_SCALING, Columns, INSTRUCTIONS, RATIO, RELATIVE, RELATIVE_TO,
    SAME_ANSWER, TableSpec, WAITING, deviation, tolerance,
};
use crate::store::{CHECKED, flags};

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

/// Follows the worker count of an oversubscribed row.
const MARK: &str = "*";

#[derive(Default)]
pub struct View {
    pub names: Vec<String>,
    pub is_numeric: Vec<bool>,
    /// An undefined value is an empty cell.
    pub rows: Vec<Vec<String>>,
    pub footnotes: Vec<String>,
}

impl View {
    /// A table whose first columns are text, and whose others are numbers.
    pub fn of_cells(names: &[&str], text_columns: usize, rows: Vec<Vec<String>>) -> Self {
        Self {
            names: names.iter().map(|&name| name.into()).collect(),
            is_numeric: (0..names.len()).map(|column| column >= text_columns).collect(),
            rows,
            footnotes: Vec::new(),
        }
    }

    pub fn of(summary: &[Row], columns: &Columns) -> Self {
        let mut view = Self::of_settings(summary, columns);
        let names = if columns.source().is_some() { &COMPARED[..] } else { &RESULTS };
        for (at, &name) in names.iter().enumerate() {
            let cell = |row| {
                if name == INTERVAL {
                    interval(row, names[at - 1])
                } else {
                    cell(row, name, columns)
                }
            };
            let is_idle = (name == "time_vs_best" && columns.outside.is_empty())
                || (name == SAME_ANSWER && summary.iter().all(|row| row.text(name) != "false"));
            if !is_idle {
                view.add(
                    name,
                    name != SAME_ANSWER,
                    ALWAYS.contains(&name) && !columns.lacks_baseline,
                    summary.iter().map(cell).collect(),
                );
            }
        }
        for name in columns.rates() {
            view.add(
                name,
                true,
                false,
                summary.iter().map(|row| cell(row, name, columns)).collect(),
            );
        }
        if !columns.outside.is_empty() {
            view.add(CHECKED, false, false, summary.iter().map(|row| row.text(CHECKED)).collect());
            view.footnotes = agreement(summary, columns);
        }
        if columns.lacks_baseline && columns.scale().is_none() {
            view.footnotes.push("there is no baseline: relative_speedup is against the same engine on its fewest workers, which are relative_to".into());
        }
        let is_parallel = |row: &&Row| {
            row.number("workers") > Some(1.0)
                && row.number("speedup").is_some()
                && !columns.is_outside(row)
        };
        let split: Vec<bool> = summary
            .iter()
            .filter(is_parallel)
            .map(|row| row.number("self_speedup").is_some())
            .collect();
        if !split.is_empty() && columns.source().is_none() {
            view.footnotes.push(match split.contains(&false) && columns.scale().is_none() {
            true => "speedup includes what an engine gains on one worker; add 1 to `workers` to see that apart",
            false => "speedup is the gain over sequential on one worker, times the scaling from there",
        }.into());
        }
        view.add(
            "status",
            false,
            false,
            summary.iter().map(|row| row.text("status").replace("ok", "")).collect(),
        );
        view.add_flags(summary, true);
        view
    }

    /// The table that an experiment asks for.
    pub fn asked(spec: &TableSpec, summary: &[Row], columns: &Columns) -> Self {
        let rows: Vec<Row> = summary.iter().filter(|row| spec.only.matches(row)).cloned().collect();
        let mut view = Self::of(&rows, columns);
        if !spec.columns.is_empty() {
            view = Self { rows: vec![Vec::new(); rows.len()], ..Self::default() };
            for name in &spec.columns {
                let is_numeric = rows.iter().any(|row| row.number(name).is_some());
                view.add(
                    name,
                    is_numeric,
                    true,
                    rows.iter().map(|row| cell(row, name, columns)).collect(),
                );
            }
            view.add_flags(&rows, false);
        }
        for text in view.names.iter_mut().chain(view.rows.iter_mut().flatten()) {
            spec.labels
                .get(text)
                .into_iter()
                .for_each(|label| *text = label.replace(char::is_control, " "));
        }
        view
    }

    /// A footnote for each flag, and with `column` the rows that have it.
    fn add_flags(&mut self, summary: &[Row], column: bool) {
        let (mut own, timed) = (
            vec![Vec::new(); summary.len()],
            summary.iter().filter(|row| row.number("wall_s").is_some()).count(),
        );
        for (flag, meaning) in flags::ALL {
            let raised: Vec<usize> =
                (0..summary.len()).filter(|&at| flags::has(&summary[at], flag)).collect();
            let label = match raised.len() {
                0 => continue,
                _ if flag == "oversubscribed" => format!("{MARK} {flag}"),
                count if count == timed => format!("{flag} (every row)"),
                count if !column => format!("{flag} (in {count} of {timed} rows)"),
                _ => {
                    raised.iter().for_each(|&at| own[at].push(flag));
                    flag.into()
                }
            };
            self.footnotes.push(format!("{label}: {meaning}"));
        }
        self.add("flags", false, false, own.iter().map(|flags| flags.join(" ")).collect());
    }

    /// The rows of a scorecard or an overview.
    pub fn of_scores(rows: &[Row]) -> Self {
        let (mut view, columns) =
            (Self { rows: vec![Vec::new(); rows.len()], ..Self::default() }, Columns::default());
        for name in SCORED.into_iter().chain(SCORES) {
            let cell = |row: &Row| match (name, row.number(name)) {
                ("events_per_s", Some(rate)) => format!("{} million", significant(rate / 1e6, 3)),
                ("peak_rss_bytes", Some(bytes)) => show_bytes(bytes),
                _ => cell(row, name, &columns),
            };
            view.add(
                name,
                name == "workers" || SCORES.contains(&name),
                false,
                rows.iter().map(cell).collect(),
            );
        }
        view
    }

    pub fn of_forecasts(forecasts: &[Row], summary: &[Row], columns: &Columns) -> Self {
        let forecasts = &with_errors(forecasts, summary, columns);
        let mut view = Self::of_settings(forecasts, columns);
        for name in ["speedup", "self_speedup", "pi", WAITING, "useful_workers"]
            .map(|key| format!("forecast_{key}"))
        {
            view.add(
                &name,
                true,
                true,
                forecasts.iter().map(|row| cell(row, &name, columns)).collect(),
            );
        }
        for name in [COUNTED_SCALING, "forecast_limit"] {
            let cells = forecasts.iter().map(|row| cell(row, name, columns)).collect();
            view.add(name, name == COUNTED_SCALING, false, cells);
        }
        if forecasts.iter().any(|row| row.number(COUNTED_SCALING).is_some()) {
            view.footnotes.push(CLOCKS.into());
        }
        let [measured, error] = FORECAST_ERROR;
        view.add(
            measured,
            true,
            false,
            forecasts.iter().map(|row| cell(row, measured, columns)).collect(),
        );
        let change =
            |row: &Row| row.number(error).map(|error| as_change(1.0 + error)).unwrap_or_default();
        view.add(error, true, false, forecasts.iter().map(change).collect());
        for rows in group_by(forecasts, |row| row.text("backend")) {
            view.footnotes.extend(
                known_error(rows[0]).map(|known| format!("{}: {known}", rows[0].text("backend"))),
            );
        }
        view
    }

    /// The settings that tell the rows apart.
    fn of_settings(rows: &[Row], columns: &Columns) -> Self {
        let mut view = Self { rows: vec![Vec::new(); rows.len()], ..Self::default() };
        let mut settings = columns.varying_params();
        settings.extend(
            rows.iter().any(|row| row.get("seed") != rows[0].get("seed")).then_some("seed"),
        );
        settings.push("backend");
        for name in settings
            .into_iter()
            .chain(columns.swept_options.iter().map(String::as_str))
            .chain(["workers"])
            .chain(columns.source())
        {
            view.add(
                name,
                ["seed", "workers"].contains(&name),
                true,
                rows.iter().map(|row| cell(row, name, columns)).collect(),
            );
        }
        view
    }

    fn add(&mut self, name: &str, is_numeric: bool, always: bool, cells: Vec<String>) {
        if always || cells.iter().any(|cell| !cell.is_empty()) {
            self.names.push(name.into());
            self.is_numeric.push(is_numeric);
            self.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.push(cell));
        }
    }

    /// The columns' headings in plain text.
    pub fn headings(&self) -> Vec<String> {
        self.names
            .iter()
            .map(|name| {
                match &**name {
                    "pi" => "π",
                    "one_worker_gain" => "gain on 1",
                    "self_speedup" => "scaling",
                    "scaling_efficiency" => "efficiency of scaling",
                    name => name,
                }
                .into()
            })
            .collect()
    }

    pub fn for_terminal(&self) -> String {
        let lines: Vec<_> =
            [self.headings()].into_iter().chain(self.rows.iter().cloned()).collect();
        let table = aligned(&lines, |column| self.is_numeric[column]);
        self.footnotes.iter().fold(table, |table, footnote| format!("{table}\n{footnote}"))
    }
}

/// For each outside simulator, its largest deviation in each result.
fn agreement(summary: &[Row], columns: &Columns) -> Vec<String> {
    let line = |(backend, with_itself): (&String, bool)| {
        let worst = |name: &String| {
            let own = summary.iter().filter(|row| {
                row.text("backend") == *backend
                    && columns.is_compared_with_itself(row) == with_itself
            });
            let shares = own
                .filter_map(|row| row.number(&deviation(name)).zip(row.number(&tolerance(name))));
            let (off, allowed) = shares.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))?;
            let off = if off == 0.0 { "equal".into() } else { format!("{:+.2}%", 100.0 * off) };
            Some(format!("{name} {off} (±{}%)", (allowed * 1e4).round() / 100.0))
        };
        let results: Vec<String> = columns.compared.iter().filter_map(worst).collect();
        (!results.is_empty()).then(|| {
            let other = if with_itself { "itself on one worker" } else { "sequential" };
            format!("{backend} against {other}, at worst (and allowed): {}", results.join(", "))
        })
    };
    let own =
        "the speedup and π of an outside simulator are against itself on one worker".to_string();
    columns
        .outside
        .iter()
        .flat_map(|backend| [(backend, false), (backend, true)])
        .filter_map(line)
        .chain([own])
        .collect()
}

fn interval(row: &Row, name: &str) -> String {
    match row.estimate(name).and_then(|estimate| estimate.interval) {
        Some([low, high]) if low < high => {
            format!("{}–{}", significant(low, 3), significant(high, 3))
        }
        _ => String::new(),
    }
}

fn cell(row: &Row, name: &str, columns: &Columns) -> String {
    match (name, row.get(name)) {
        ("workers", _) if flags::has(row, "oversubscribed") => row.text(name) + MARK,
        ("peak_rss_bytes", Measure::Count(bytes)) => show_bytes(*bytes as f64),
        (_, Measure::Real(real)) => significant(*real, 3),
        _ => columns.as_written(row, name).replace(char::is_control, " "),
    }
}
