//! From a row for each run to a row for each configuration, with the ratios and their intervals.

mod seeds;

use std::collections::HashMap;

use simbench_kernel::Measure;

use crate::base::{BASELINE, Estimate, Row, group_by, median, outliers};
use crate::experiment::{
    Columns, RATIOS, RELATIVE, RELATIVE_TO, TIMES, WAITING, WEAK, deviation, result_columns,
    tolerance,
};
use crate::store::{CHECKED, Meta, NOTHING, flags};

pub use seeds::{across_seeds, combine_seeds};

pub fn summary_header(columns: &Columns) -> Vec<String> {
    let settings = ["status", "runs"].into_iter().chain(columns.of_configuration()).map(Into::into);
    settings.chain(result_columns(columns)).chain(["flags", CHECKED].map(Into::into)).collect()
}

/// A configuration's medians, and its wall time if it has a speed.
struct Measured {
    row: Row,
    wall: Option<Estimate>,
}

pub fn summarise(runs: &[Row], meta: &Meta) -> Vec<Row> {
    let columns = &meta.columns;
    let (of_configuration, of_case) = (columns.of_configuration(), columns.of_case());
    let configurations = group_by(runs, |run| run.key(&of_configuration));
    let measured = configurations.iter().map(|repeats| combine(repeats, meta));
    let cases = group_by(measured, |measured| measured.row.key(&of_case));
    let mut rows: Vec<Row> = (cases.iter())
        .flat_map(|case| case.iter().map(|measured| with_ratios(measured, case, columns)))
        .collect();
    if columns.scale().is_some() {
        add_weak_efficiency(&mut rows, &cases.iter().flatten().collect::<Vec<_>>(), columns);
    }
    rows
}

/// The medians of the repeats that succeeded. An engine that once gave a wrong answer has none.
fn combine(repeats: &[&Row], meta: &Meta) -> Measured {
    let any = |status: &&str| repeats.iter().any(|run| run.text("status") == *status);
    let status = ["mismatch", "failed", "timeout", "skipped"].into_iter().find(any).unwrap_or("ok");
    let good: Vec<&Row> =
        repeats.iter().copied().filter(|r| status != "mismatch" && r.is_ok()).collect();

    let mut row = Row::default();
    row.set("status", status);
    row.set("runs", good.len() as u64);
    for name in meta.columns.of_configuration() {
        row.set(name, repeats[0].get(name).clone());
    }
    // How far a simulator was off is worth seeing above all when it was too far.
    for name in meta.columns.compared.iter().flat_map(|name| [deviation(name), tolerance(name)]) {
        row.set(&name, repeats.iter().find_map(|run| run.number(&name)));
    }
    let least = [NOTHING, "counts", "digest"]
        .into_iter()
        .find(|by| repeats.iter().any(|run| run.text(CHECKED) == *by));
    row.set(CHECKED, least);
    let Some(first) = good.first() else { return Measured { row, wall: None } };
    let values = |name: &str| good.iter().filter_map(|run| run.number(name)).collect::<Vec<_>>();
    for name in &meta.columns.measures {
        let is_count = || good.iter().all(|run| matches!(run.get(name), Measure::Count(_)));
        match median(values(name)) {
            Some(middle) if is_count() && !name.ends_with("_s") => {
                row.set(name, middle.round() as u64)
            }
            Some(middle) => row.set(name, middle),
            None => row.set(name, first.get(name).clone()),
        }
    }
    let wall = Estimate::of_repeats(values("wall_s"), meta.experiment.policy.precision.is_some());
    row.set_estimate("wall_s", wall);
    row.set(WAITING, median(good.iter().filter_map(|run| run.waiting_share()).collect()));
    row.set("outliers", outliers(&values("wall_s")) as u64);
    row.set("flags", &*flags::of_configuration(&row, &good, &meta.experiment.policy));
    // A run without events has a time, but no speed.
    let wall = wall.filter(|wall| row.number("n_events") != Some(0.0) && wall.value > 0.0);
    Measured { row, wall }
}

/// `case` is every configuration with the same parameters and seed.
fn with_ratios(own: &Measured, case: &[Measured], columns: &Columns) -> Row {
    let row = &own.row;
    let fastest_alone = |wanted: &dyn Fn(&Row) -> bool| {
        let alone = case
            .iter()
            .filter(|other| other.row.number("workers") == Some(1.0) && wanted(&other.row));
        let timed = alone.filter_map(|other| Some((other.wall?.value, other)));
        timed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|fastest| fastest.1)
    };
    let variant = variant(row, columns);
    let baseline = fastest_alone(&|other| other.text("backend") == BASELINE);
    let itself = fastest_alone(&|other| self::variant(other, columns) == variant);
    let best = fastest_alone(&|other| {
        other.number("total_threads") == Some(1.0) && !columns.is_outside(other)
    });
    let serial = if columns.is_outside(row) { itself } else { baseline };
    let [speedup, self_speedup, vs_best] =
        [serial, itself, best].map(|other| ratio(other, Some(own)));
    let times = |ratio: Option<Estimate>, factor: Option<f64>| Some(ratio?.times(factor?));
    let events = row.number("n_events");
    let serial_share = row.number("l_cp").zip(events).map(|(l_cp, events)| l_cp / events);
    let per = |count| Some(1.0 / row.number(count)?.min(row.number("parallelism")?));
    let rate = own.wall.zip(events).map(|(wall, events)| Estimate {
        value: events / wall.value,
        interval: wall.interval.map(|[low, high]| [events / high, events / low]),
    });
    let ratios = [
        speedup,
        times(speedup, serial_share),
        times(speedup, per("workers")),
        self_speedup,
        vs_best,
        rate,
        ratio(baseline, itself).filter(|_| own.wall.is_some()),
        times(vs_best, serial_share),
        times(speedup, per("total_threads")),
        times(self_speedup, per("workers")),
    ];
    let mut row = row.clone();
    row.set("serial_wall_s", serial.and_then(|serial| Some(serial.wall?.value)));
    RATIOS.into_iter().zip(ratios).for_each(|(name, ratio)| row.set_estimate(name, ratio));
    for (name, other) in TIMES.into_iter().zip([baseline, best]) {
        row.set_estimate(name, ratio(Some(own), other));
    }
    // In weak scaling each size runs on one count of workers, which would be compared with itself.
    if columns.lacks_baseline && columns.scale().is_none() {
        let same = case
            .iter()
            .filter(|other| other.wall.is_some() && self::variant(&other.row, columns) == variant);
        let fewest = same
            .min_by_key(|other| other.row.number("workers").map(|count| count as u64))
            .filter(|_| own.wall.is_some());
        let (base, speedup) =
            (fewest.and_then(|fewest| fewest.row.number("workers")), ratio(fewest, Some(own)));
        row.set(RELATIVE_TO, base.map(|count| count as u64));
        row.set_estimate(RELATIVE[0], speedup);
        row.set_estimate(
            RELATIVE[1],
            times(speedup, base.zip(row.number("workers")).map(|(base, own)| base / own)),
        );
    }
    // The run that came first had nothing to be compared with, but the others were compared with it.
    let agrees = |other: &Measured| {
        other.row.is_ok()
            && other.row.text(CHECKED) == "digest"
            && other.row.get("digest") == own.row.get("digest")
    };
    if flags::is_unchecked(&row) && row.is_ok() && case.iter().any(agrees) {
        row.set(CHECKED, "digest");
        flags::set(&mut row, "unchecked", false);
    }
    if speedup.is_some() && serial.is_some_and(|serial| flags::has(&serial.row, flags::STORED)) {
        flags::raise(&mut row, flags::STORED);
    }
    // A ratio's interval is no better than that of its other side.
    if own.wall.is_some()
        && [serial, itself].iter().flatten().any(|other| flags::has(&other.row, "few-repeats"))
    {
        flags::raise(&mut row, "few-repeats");
    }
    row
}

/// One time over another. Over itself, a time is 1 exactly.
fn ratio(above: Option<&Measured>, below: Option<&Measured>) -> Option<Estimate> {
    let ratio = above?.wall?.over(below?.wall?);
    let is_same = std::ptr::eq(above?, below?);
    Some(if is_same { ratio.exact() } else { ratio })
}

fn variant(row: &Row, columns: &Columns) -> (String, Vec<String>) {
    (row.text("backend"), row.key(&columns.options))
}

/// The time of an engine's smallest size over its time at each size.
fn add_weak_efficiency(rows: &mut [Row], measured: &[&Measured], columns: &Columns) {
    let mut same = columns.of_configuration();
    same.retain(|&name| {
        name != "workers" && name != "scale" && !columns.scaled.iter().any(|s| s == name)
    });
    let mut smallest: HashMap<_, &Measured> = HashMap::new();
    for &each in measured {
        let least = smallest.entry(each.row.key(&same)).or_insert(each);
        if each.row.number("scale") < least.row.number("scale") {
            *least = each;
        }
    }
    for (row, each) in rows.iter_mut().zip(measured) {
        let has_grown = row.get("workers") == row.get("scale");
        let base = has_grown.then(|| smallest[&row.key(&same)]);
        row.set_estimate(WEAK, ratio(base, Some(each)));
    }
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
        let mut meta = Meta::default();
        meta.columns.measures =
            ["wall_s", "n_events", "l_cp", "parallelism", "total_threads"].map(String::from).into();
        summarise(&runs.iter().map(run).collect::<Vec<_>>(), &meta)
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
            [4.0, 0.04, 2.0, 3.0, 2.0, 500.0, 8.0 / 6.0, 0.02, 2.0, 1.5]
        );
        assert_eq!(row.text("serial_wall_s"), "8");
        let hybrid = &summary(&runs, 1000)[4];
        assert_eq!(
            ["efficiency", "efficiency_per_thread"].map(|name| hybrid.number(name).unwrap()),
            [8.0 / 3.0, 4.0 / 3.0]
        );
        assert_eq!(
            row.key(&["speedup_low", "outliers", "flags"]),
            ["", "1", "outliers few-repeats"]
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
