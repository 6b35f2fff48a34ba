//! From a row for each run to a row for each configuration, with the ratios.

use simbench_kernel::Measure;

use crate::experiment::Columns;
use crate::registry::BASELINE;
use crate::row::{Row, group_by};

/// The columns that a summary adds to the measures.
pub const RATIOS: [&str; 7] = [
    "serial_wall_s",
    "speedup",
    "pi",
    "efficiency",
    "self_speedup",
    "speedup_vs_best",
    "events_per_s",
];

pub fn summarise(runs: &[Row], columns: &Columns) -> Vec<Row> {
    let (of_configuration, of_case) = (columns.of_configuration(), columns.of_case());
    let configurations = group_by(runs, |run| run.key(&of_configuration));
    let rows = configurations.iter().map(|repeats| combine(repeats, columns));
    let cases = group_by(rows, |row| row.key(&of_case));
    cases.iter().flat_map(|case| case.iter().map(|row| with_ratios(row, case, columns))).collect()
}

pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let upper = values.get(values.len() / 2)?;
    Some(values[(values.len() - 1) / 2].midpoint(*upper))
}

/// The medians of the repeats that succeeded. An engine that once gave a wrong answer has none.
fn combine(repeats: &[&Row], columns: &Columns) -> Row {
    let any = |status: &&str| repeats.iter().any(|run| run.text("status") == *status);
    let status = ["mismatch", "failed", "timeout", "skipped"].into_iter().find(any).unwrap_or("ok");
    let counts = |run: &&Row| status != "mismatch" && run.text("status") == "ok";
    let good: Vec<&Row> = repeats.iter().copied().filter(counts).collect();

    let mut row = Row::default();
    row.set("status", status);
    row.set("runs", good.len() as u64);
    for name in columns.of_configuration() {
        row.set(name, repeats[0].get(name).clone());
    }
    let Some(first) = good.first() else { return row };
    for name in &columns.measures {
        let middle = median(good.iter().filter_map(|run| run.number(name)).collect());
        match (first.get(name), middle) {
            (Measure::Count(_), Some(middle)) => row.set(name, middle.round() as u64),
            (_, Some(middle)) => row.set(name, middle),
            (value, None) => row.set(name, value.clone()),
        }
    }
    row
}

/// `case` is every configuration with the same parameters and seed.
fn with_ratios(row: &Row, case: &[Row], columns: &Columns) -> Row {
    let fastest_alone = |wanted: &dyn Fn(&Row) -> bool| {
        let alone =
            case.iter().filter(|other| other.number("workers") == Some(1.0) && wanted(other));
        alone.filter_map(|other| other.number("wall_s")).reduce(f64::min).unwrap_or(f64::NAN)
    };
    let variant = |row: &Row| (row.text("backend"), row.key(&columns.options));
    let serial = fastest_alone(&|other| other.text("backend") == BASELINE);
    let itself = fastest_alone(&|other| variant(other) == variant(row));
    let best = fastest_alone(&|other| other.number("total_threads") == Some(1.0));

    // Whatever rests on a missing number is not a number, and is stored as undefined.
    let number = |name| row.number(name).unwrap_or(f64::NAN);
    let wall = if number("n_events") > 0.0 { number("wall_s") } else { f64::NAN };
    let speedup = serial / wall;
    let ratios = [
        serial,
        speedup,
        speedup * number("l_cp") / number("n_events"),
        speedup / number("workers").min(number("parallelism")),
        itself / wall,
        best / wall,
        number("n_events") / wall,
    ];
    let mut row = row.clone();
    RATIOS.into_iter().zip(ratios).for_each(|(name, ratio)| row.set(name, ratio));
    row
}

#[cfg(test)]
mod tests {
    use super::*;

    fn summary(runs: &[(&str, u64, &str, f64)], n_events: u64) -> Vec<Row> {
        let run = |&(backend, workers, status, wall): &(&str, u64, &str, f64)| {
            let mut row = Row::default();
            row.set("backend", backend);
            row.set("workers", workers);
            row.set("total_threads", if backend == "hybrid" { 2 } else { workers });
            row.set("status", status);
            row.set("wall_s", wall);
            row.set("n_events", n_events);
            row.set("l_cp", n_events / 100);
            row.set("parallelism", 100.0);
            row
        };
        let measures =
            ["wall_s", "n_events", "l_cp", "parallelism", "total_threads"].map(String::from).into();
        summarise(
            &runs.iter().map(run).collect::<Vec<_>>(),
            &Columns { measures, ..Columns::default() },
        )
    }

    #[test]
    fn ratios_follow_from_the_medians() {
        let runs = [
            ("sequential", 1, "ok", 8.0),
            ("x", 1, "ok", 6.0),
            ("y", 1, "ok", 4.0),
            ("x", 2, "ok", 1.0),
            ("x", 2, "ok", 50.0),
            ("x", 2, "ok", 2.0),
            ("hybrid", 1, "ok", 3.0),
        ];
        let row = &summary(&runs, 1000)[3];
        assert_eq!(
            RATIOS.map(|name| row.number(name).unwrap()),
            [8.0, 4.0, 0.04, 2.0, 3.0, 2.0, 500.0]
        );
    }

    #[test]
    fn ratios_are_undefined_without_events_a_baseline_or_the_right_answer() {
        for rows in [
            summary(&[("sequential", 1, "ok", 1.0), ("x", 2, "ok", 1.0)], 0),
            summary(&[("sequential", 1, "failed", 1.0), ("x", 2, "ok", 1.0)], 1000),
            summary(
                &[("sequential", 1, "ok", 1.0), ("x", 2, "ok", 1.0), ("x", 2, "mismatch", 1.0)],
                1000,
            ),
        ] {
            assert_eq!(rows[1].key(&["speedup", "pi", "efficiency"]), ["", "", ""]);
        }
    }
}
