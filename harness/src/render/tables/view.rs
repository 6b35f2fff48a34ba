//! The part of a summary that people read: what varies, and the main results, rounded.

use simbench_kernel::Measure;

use crate::base::{Row, aligned, significant};
use crate::experiment::{Columns, WAITING, deviation, tolerance};
use crate::store::{CHECKED, flags};

/// Not a column of the summary: the interval of `speedup`.
const INTERVAL: &str = "95% interval";
/// Those marked false are shown only if a row has them.
const RESULTS: [(&str, bool); 10] = [
    ("n_events", true),
    ("l_cp", true),
    ("parallelism", true),
    ("wall_s", true),
    ("speedup", true),
    (INTERVAL, false),
    ("predicted_speedup", false),
    ("pi", true),
    ("efficiency", true),
    ("weak_efficiency", false),
];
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
    pub fn of(summary: &[Row], columns: &Columns) -> Self {
        let mut view = Self::of_settings(summary, columns);
        for (name, always) in RESULTS {
            let is_numeric =
                name == INTERVAL || summary.iter().any(|row| row.number(name).is_some());
            view.add(name, is_numeric, always, summary.iter().map(|row| cell(row, name)).collect());
        }
        if !columns.outside.is_empty() {
            for name in ["time_vs_sequential", "time_vs_best"] {
                view.add(name, true, false, summary.iter().map(|row| cell(row, name)).collect());
            }
            view.add(CHECKED, false, false, summary.iter().map(|row| row.text(CHECKED)).collect());
            view.footnotes = agreement(summary, columns);
        }
        view.add(
            "status",
            false,
            false,
            summary.iter().map(|row| row.text("status").replace("ok", "")).collect(),
        );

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
                _ => {
                    raised.iter().for_each(|&at| own[at].push(flag));
                    flag.into()
                }
            };
            view.footnotes.push(format!("{label}: {meaning}"));
        }
        view.add("flags", false, false, own.iter().map(|flags| flags.join(" ")).collect());
        view
    }

    pub fn of_forecasts(forecasts: &[Row], columns: &Columns) -> Self {
        let mut view = Self::of_settings(forecasts, columns);
        for name in ["speedup", "self_speedup", "pi", WAITING, "useful_workers"]
            .map(|key| format!("forecast_{key}"))
        {
            view.add(&name, true, true, forecasts.iter().map(|row| cell(row, &name)).collect());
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
        {
            view.add(
                name,
                ["seed", "workers"].contains(&name),
                true,
                rows.iter().map(|row| cell(row, name)).collect(),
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
        self.names.iter().map(|name| if name == "pi" { "π".into() } else { name.clone() }).collect()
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

fn cell(row: &Row, name: &str) -> String {
    match (name, row.get(name)) {
        (INTERVAL, _) => match row.estimate("speedup").and_then(|speedup| speedup.interval) {
            Some([low, high]) if low < high => {
                format!("{}–{}", significant(low, 3), significant(high, 3))
            }
            _ => String::new(),
        },
        ("workers", _) if flags::has(row, "oversubscribed") => row.text(name) + MARK,
        (_, Measure::Real(real)) => significant(*real, 3),
        _ => row.text(name).replace(char::is_control, " "),
    }
}
