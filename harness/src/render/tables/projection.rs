//! The table that `simbench project` prints, and what it means.

use crate::base::{Row, aligned, significant};

pub fn projection_for_terminal(backend: &str, rows: &[Row]) -> String {
    let header = [
        "workers",
        "speedup",
        "π",
        "scaling, timed",
        "counted",
        "processing",
        "waiting",
        "messaging",
        "limit",
    ];
    let mut lines = vec![header.map(String::from).to_vec()];
    lines.extend(rows.iter().map(line));
    let table = aligned(&lines, |column| header[column] != "limit");
    let mut sentences = vec![useful_workers(rows), limit(rows)];
    if let Some(active) = few_active_workers(most_workers(rows)) {
        sentences.push(format!("The engine keeps only {active:.0} of them at work."));
    }
    sentences.push(CLOCKS.into());
    sentences.extend(cut_off(rows, "self_speedup"));
    sentences.push(costs(&rows[0]));
    format!(
        "A forecast for {backend} on virtual cores, not a measurement\n{table}\n\n{}",
        sentences.join("\n")
    )
}

/// What a table of forecasts says of its two columns of scaling.
pub const CLOCKS: &str =
    "Timed clocks tend to err low and counted ones high; expect a real machine between them.";

/// Says so if the timed scaling, in this `column`, has come out above the workers.
pub fn cut_off(rows: &[Row], column: &str) -> Option<String> {
    let is_cut = |row: &Row| {
        row.number("workers") > Some(1.0) && row.number(column) == row.number("workers")
    };
    rows.iter().any(is_cut).then(|| {
        "A timed scaling that equals the workers was above them, by noise or the cache, and is cut off."
            .into()
    })
}

/// The workers that were active, if over a fifth were left idle.
fn few_active_workers(row: &Row) -> Option<f64> {
    let active = row.number("active_workers")?;
    (active < 0.8 * row.number("workers")?).then_some(active)
}

fn line(row: &Row) -> Vec<String> {
    let number = |name| row.number(name).unwrap_or(0.0);
    let ratio = |name| significant(number(name), 3);
    let all_time = number("p_s") + number("s_s") + number("m_s");
    let share = |name| format!("{:.0}%", 100.0 * number(name) / all_time);
    vec![
        row.text("workers"),
        ratio("speedup"),
        ratio("pi"),
        ratio("self_speedup"),
        ratio("self_speedup_counted"),
        share("p_s"),
        share("s_s"),
        share("m_s"),
        row.text("limit"),
    ]
}

fn most_workers(rows: &[Row]) -> &Row {
    let workers = |row: &&Row| row.number("workers").unwrap_or(0.0) as u64;
    rows.iter().max_by_key(workers).unwrap_or(&rows[0])
}

fn useful_workers(rows: &[Row]) -> String {
    let useful = rows[0].text("useful_workers");
    let most = most_workers(rows);
    if most.text("workers") != useful {
        format!("By timed clocks, more workers than {useful} gain under 10% for each doubling.")
    } else if few_active_workers(most).is_some() {
        format!("Of the counts that were tried {useful} is the fastest, but fewer would do.")
    } else {
        format!("Workers pay up to {useful}, the most that were tried.")
    }
}

fn limit(rows: &[Row]) -> String {
    let row = most_workers(rows);
    let parallelism = significant(row.number("parallelism").unwrap_or(0.0), 3);
    let cause = match &*row.text("limit") {
        "workers" => format!("their number is the limit; the model's parallelism is {parallelism}"),
        "parallelism" => format!("the limit is the model's parallelism of {parallelism}"),
        "busiest worker" => "the limit is the busiest worker, which has more than its share".into(),
        "messages" => "the limit is the time that messages and barriers take".into(),
        _ => "the limit is the lookahead: workers can do too little before they must wait".into(),
    };
    format!("On {} workers {cause}.", row.text("workers"))
}

fn costs(row: &Row) -> String {
    let shown = |name, unit: f64| significant(row.number(name).unwrap_or(0.0) / unit, 2);
    format!(
        "The timed clocks assume a latency of {} µs and {} Gbps between workers.",
        shown("latency_s", 1e-6),
        shown("bandwidth_bps", 1e9),
    )
}

/// What a stored forecast of an earlier release says of its own error.
pub fn known_error(row: &Row) -> Option<String> {
    Some(format!(
        "On two workers, such forecasts have been off by {:.0}% at the median and {:.0}% at worst; \
         beyond two the error is unknown.",
        100.0 * row.number("forecast_known_error")?,
        100.0 * row.number("forecast_worst_known_error")?
    ))
}
