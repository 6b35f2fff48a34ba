//! The columns that summaries and forecasts add to the measures.

use super::columns::Columns;
use crate::base::ends;

/// The ratios that a summary adds to the measures. Each has an interval.
const RATIOS: [&str; 10] = [
    "speedup",
    "pi",
    "efficiency",
    "self_speedup",
    "speedup_vs_best",
    "events_per_s",
    "one_worker_gain",
    "pi_vs_best",
    "efficiency_per_thread",
    "scaling_efficiency",
];

/// Those that are against `sequential`, but for an outside simulator against itself.
pub const AGAINST_SERIAL: [&str; 4] = ["speedup", "pi", "efficiency", "efficiency_per_thread"];

/// With outside simulators: `wall_s` over that of the baseline, and of the best in-house thread.
const TIMES: [&str; 2] = ["time_vs_sequential", "time_vs_best"];

/// In a comparison of folders: `wall_s` over that of the first, and whether the digests are equal.
pub const RATIO: &str = "ratio";
pub const SAME_ANSWER: &str = "same_answer";

/// Without a baseline: against the same engine on its fewest workers, and their number.
pub const RELATIVE: [&str; 2] = ["relative_speedup", "relative_efficiency"];
pub const RELATIVE_TO: &str = "relative_to";

pub const WEAK: &str = "weak_efficiency";

/// The columns that have intervals.
pub fn estimated(columns: &Columns) -> impl Iterator<Item = &'static str> + Clone + use<> {
    let mut names = vec!["wall_s"];
    names.extend(RATIOS);
    if !columns.outside.is_empty() {
        names.extend(TIMES);
    }
    if columns.lacks_baseline {
        names.extend(RELATIVE);
    }
    if columns.scale().is_some() {
        names.push(WEAK);
    }
    if columns.source().is_some() {
        names.push(RATIO);
    }
    names.into_iter()
}

/// The columns of a summary that hold results.
pub fn result_columns(columns: &Columns) -> Vec<String> {
    let mut names = columns.measures.clone();
    names.push("serial_wall_s".into());
    names.extend(estimated(columns).filter(|&name| name != "wall_s").map(String::from));
    names.extend(estimated(columns).flat_map(ends));
    if columns.lacks_baseline {
        names.push(RELATIVE_TO.into());
    }
    names.extend([WAITING, "outliers"].map(String::from));
    if columns.source().is_some() {
        names.push(SAME_ANSWER.into());
    }
    names
}

/// What `simbench project` gives for each worker count. Each column has `forecast_` before it.
pub const FORECAST_KEYS: [&str; 26] = [
    "speedup",
    "self_speedup",
    "pi",
    "wall_s",
    "p_s",
    "s_s",
    "m_s",
    "useful_workers",
    "barrier_s",
    "latency_s",
    "bandwidth_bps",
    "known_error",
    "worst_known_error",
    "speedup_counted",
    "self_speedup_counted",
    "pi_counted",
    "counted_wall_s",
    "waiting_share_counted",
    "limit",
    "digest",
    "active_workers",
    "rounds",
    "alpha",
    "psa",
    "null_messages",
    "committed_share",
];

/// The column of `self_speedup_counted`, which is the same in every run.
pub const COUNTED_SCALING: &str = "forecast_self_speedup_counted";

/// The share of the workers' time that goes in waiting.
pub const WAITING: &str = "waiting_share";

pub fn forecast_columns() -> impl Iterator<Item = String> {
    FORECAST_KEYS.into_iter().chain([WAITING]).map(|key| format!("forecast_{key}"))
}

pub fn forecast_header(columns: &Columns) -> Vec<String> {
    columns.of_configuration().into_iter().map(Into::into).chain(forecast_columns()).collect()
}

/// The unit that a result's name gives it.
pub fn unit_of(column: &str) -> &'static str {
    let units = [
        ("_per_s", "per second"),
        ("l_cp", "events"),
        ("_s", "s"),
        ("_bytes", "B"),
        ("_bps", "bit/s"),
    ];
    units.into_iter().find(|(suffix, _)| column.ends_with(suffix)).map_or("", |(_, unit)| unit)
}
