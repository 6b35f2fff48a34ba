//! The table that `simbench project` prints.

use crate::base::{Row, aligned, significant};

pub fn projection_for_terminal(backend: &str, rows: &[Row]) -> String {
    let line = |row: &Row| {
        let number = |name| row.number(name).unwrap_or(0.0);
        let ratios = ["speedup", "self_speedup", "pi"].map(|name| significant(number(name), 3));
        let shares = ["p_s", "s_s", "m_s"].map(|name| {
            format!("{:.0}%", 100.0 * number(name) / number("workers") / number("wall_s"))
        });
        [&[row.text("workers")][..], &ratios, &shares].concat()
    };
    let header = ["workers", "speedup", "self_speedup", "π", "processing", "waiting", "messaging"];
    let lines = [header.map(String::from).into()].into_iter().chain(rows.iter().map(line));
    let shown =
        |name, unit: f64, digits| significant(rows[0].number(name).unwrap_or(0.0) / unit, digits);
    format!(
        "A forecast for {backend}, not a measurement\n{}\n\nMore workers than {} gain little; the model's parallelism is {}.\n\
         It assumes a barrier of {} µs, a latency of {} µs and {} Gbps.\n{}",
        aligned(&lines.collect::<Vec<_>>(), |_| true),
        rows[0].text("useful_workers"),
        shown("parallelism", 1.0, 3),
        shown("barrier_s", 1e-6, 2),
        shown("latency_s", 1e-6, 2),
        shown("bandwidth_bps", 1e9, 2),
        known_error(&rows[0], "").unwrap_or_default(),
    )
}

/// `prefix` is what stands before the row's keys.
pub fn known_error(row: &Row, prefix: &str) -> Option<String> {
    let [median, worst] =
        ["known_error", "worst_known_error"].map(|key| row.number(&format!("{prefix}{key}")));
    Some(format!(
        "On two workers, such forecasts have been off by {:.0}% at the median and {:.0}% at worst; beyond two the error is unknown.",
        100.0 * median?,
        100.0 * worst?
    ))
}
