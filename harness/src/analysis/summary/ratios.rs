//! Joins each configuration with those that it is measured against.

use super::repeats::Measured;
use crate::analysis::frame::Frame;
use crate::base::{BASELINE, Estimate, Row};
use crate::experiment::{Columns, RELATIVE, RELATIVE_TO, WEAK};
use crate::store::{CHECKED, flags};

/// The column that says what `speedup` and `pi` are against: `sequential` or `itself`.
pub const AGAINST: &str = "speedup_against";

/// For each configuration, another one, if there is one.
type Partners<'a> = Vec<Option<&'a Measured>>;

pub fn with_ratios(all: &[Measured], columns: &Columns) -> Vec<Row> {
    let same_case = columns.of_case();
    let mut same_engine = columns.of_configuration();
    same_engine.retain(|&name| name != "workers");
    let time_alone = |each: &Measured| {
        if each.row.number("workers") == Some(1.0) { Some(each.wall?.value) } else { None }
    };
    let time_of_baseline = |each: &Measured| {
        if each.row.text("backend") == BASELINE { time_alone(each) } else { None }
    };
    let time_of_one_thread_of_ours = |each: &Measured| {
        let is_one_thread = each.row.number("total_threads") == Some(1.0);
        if is_one_thread && !columns.is_outside(&each.row) { time_alone(each) } else { None }
    };
    let baseline = least(all, &same_case, time_of_baseline);
    let itself = least(all, &same_engine, time_alone);
    let best = least(all, &same_case, time_of_one_thread_of_ours);
    let mut rows = Vec::new();
    for (place, own) in all.iter().enumerate() {
        let references =
            References { own, baseline: baseline[place], itself: itself[place], best: best[place] };
        rows.push(references.row(columns));
    }
    if columns.scale().is_some() {
        add_weak_efficiency(&mut rows, all, columns);
    } else if columns.lacks_baseline {
        let fewest = least(all, &same_engine, |each| each.wall.and(each.row.number("workers")));
        add_relative(&mut rows, all, &fewest);
    }
    confirm_first_answers(&mut rows, all, columns);
    rows
}

/// Of those that are equal to each in the `keys`, the one with the least `number`.
fn least<'a>(
    all: &'a [Measured],
    keys: &[&str],
    number: impl Fn(&Measured) -> Option<f64>,
) -> Partners<'a> {
    let rows: Vec<&Row> = all.iter().map(|each| &each.row).collect();
    let candidates =
        Frame::new(&rows, keys).with("#number", all.iter().map(number)).least("#number");
    Frame::new(&rows, keys).join(&candidates).into_iter().map(|place| Some(&all[place?])).collect()
}

/// A configuration, and the runs on one worker that it is measured against.
struct References<'a> {
    own: &'a Measured,
    baseline: Option<&'a Measured>,
    itself: Option<&'a Measured>,
    /// The fastest of simbench's own engines.
    best: Option<&'a Measured>,
}

impl References<'_> {
    fn row(&self, columns: &Columns) -> Row {
        let Self { own, baseline, itself, best } = *self;
        let is_outside = columns.is_outside(&own.row);
        let serial = if is_outside { itself } else { baseline };
        let speedup = ratio(serial, Some(own));
        let self_speedup = ratio(itself, Some(own));
        let vs_best = ratio(best, Some(own));
        let events = own.row.number("n_events");
        let serial_share = own.row.number("l_cp").zip(events).map(|(l_cp, events)| l_cp / events);
        let per = |count| Some(1.0 / own.row.number(count)?.min(own.row.number("parallelism")?));

        let mut row = own.row.clone();
        row.set("serial_wall_s", serial.and_then(|serial| Some(serial.wall?.value)));
        row.set(AGAINST, speedup.map(|_| if is_outside { "itself" } else { BASELINE }));
        row.set_estimate("speedup", speedup);
        row.set_estimate("pi", times(speedup, serial_share));
        row.set_estimate("efficiency", times(speedup, per("workers")));
        row.set_estimate("efficiency_per_thread", times(speedup, per("total_threads")));
        row.set_estimate("self_speedup", self_speedup);
        row.set_estimate("scaling_efficiency", times(self_speedup, per("workers")));
        row.set_estimate("one_worker_gain", own.wall.and(ratio(baseline, itself)));
        row.set_estimate("speedup_vs_best", vs_best);
        row.set_estimate("pi_vs_best", times(vs_best, serial_share));
        row.set_estimate(
            "events_per_s",
            own.wall.zip(events).map(|(wall, events)| rate(events, wall)),
        );
        row.set_estimate("time_vs_sequential", ratio(Some(own), baseline));
        row.set_estimate("time_vs_best", ratio(Some(own), best));

        // A ratio is no surer than its other side.
        let has = |other: Option<&Measured>, flag| {
            other.is_some_and(|other| flags::has(&other.row, flag))
        };
        if speedup.is_some() && has(serial, flags::STORED) {
            flags::raise(&mut row, flags::STORED);
        }
        if own.wall.is_some() && (has(serial, "few-repeats") || has(itself, "few-repeats")) {
            flags::raise(&mut row, "few-repeats");
        }
        row
    }
}

/// One time over another. Over itself, a time is 1 exactly.
fn ratio(above: Option<&Measured>, below: Option<&Measured>) -> Option<Estimate> {
    let ratio = above?.wall?.over(below?.wall?);
    let is_same = std::ptr::eq(above?, below?);
    Some(if is_same { ratio.exact() } else { ratio })
}

fn times(ratio: Option<Estimate>, factor: Option<f64>) -> Option<Estimate> {
    Some(ratio?.times(factor?))
}

fn rate(events: f64, wall: Estimate) -> Estimate {
    let interval = wall.interval.map(|[low, high]| [events / high, events / low]);
    Estimate { value: events / wall.value, interval }
}

/// Without a baseline, an engine is measured against itself on its `fewest` workers.
fn add_relative(rows: &mut [Row], all: &[Measured], fewest: &Partners) {
    for ((row, own), &fewest) in rows.iter_mut().zip(all).zip(fewest) {
        let base = own.wall.and(fewest).and_then(|fewest| fewest.row.number("workers"));
        let speedup = ratio(fewest, Some(own));
        let share_of_workers = base.zip(row.number("workers")).map(|(base, own)| base / own);
        row.set(RELATIVE_TO, base.map(|count| count as u64));
        row.set_estimate(RELATIVE[0], speedup);
        row.set_estimate(RELATIVE[1], times(speedup, share_of_workers));
    }
}

/// The time of an engine's smallest size over its time at each size.
fn add_weak_efficiency(rows: &mut [Row], all: &[Measured], columns: &Columns) {
    let mut any_size = columns.of_configuration();
    any_size.retain(|&name| {
        name != "workers" && name != "scale" && !columns.scaled.iter().any(|scaled| scaled == name)
    });
    let smallest = least(all, &any_size, |each| each.row.number("scale"));
    for ((row, own), smallest) in rows.iter_mut().zip(all).zip(smallest) {
        let has_grown = row.get("workers") == row.get("scale");
        row.set_estimate(WEAK, if has_grown { ratio(smallest, Some(own)) } else { None });
    }
}

/// The run that came first had nothing to be compared with, but the others were compared with it.
fn confirm_first_answers(rows: &mut [Row], all: &[Measured], columns: &Columns) {
    let mut same_answer = columns.of_case();
    same_answer.push("digest");
    let is_checked = |row: &Row| row.is_ok() && row.text(CHECKED) == "digest";
    let confirming = least(all, &same_answer, |each| is_checked(&each.row).then_some(0.0));
    for (row, other) in rows.iter_mut().zip(confirming) {
        if other.is_some() && row.is_ok() && flags::is_unchecked(row) {
            row.set(CHECKED, "digest");
            flags::set(row, "unchecked", false);
        }
    }
}
