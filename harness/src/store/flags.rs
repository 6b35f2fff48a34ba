//! Reasons to doubt a row. They go in the column `flags`, with a space between them.

use super::checked::{CHECKED, NOTHING};
use super::meta::Meta;
use crate::base::{ENOUGH_REPEATS, Row};
use crate::experiment::RunPolicy;

pub const STORED: &str = "stored-baseline";
const SHORTEST_S: f64 = 0.01;

/// Each flag, with what it means.
pub const ALL: [(&str, &str); 10] = [
    ("debug-build", "simbench was built without --release, or ns-3 with its debug profile"),
    ("oversubscribed", "more threads than cores"),
    ("busy", "other processes were using the machine"),
    ("too-short", "under 10 ms, which is too short to time well"),
    ("outliers", "some repeats were far from the rest"),
    ("few-repeats", "with under 6 repeats, an interval covers 95% only if the noise is log-normal"),
    ("imprecise", "the budget ran out before the interval was as narrow as asked"),
    ("unchecked", "its answer was compared with nothing"),
    ("hardware-threads", "some threads shared a physical core"),
    (STORED, "the baseline was measured in another sweep"),
];

fn named(raised: [bool; ALL.len()]) -> String {
    let names = ALL.iter().zip(raised).filter(|(_, raised)| *raised).map(|(flag, _)| flag.0);
    names.collect::<Vec<_>>().join(" ")
}

pub fn has(row: &Row, flag: &str) -> bool {
    row.text("flags").split(' ').any(|raised| raised == flag)
}

pub fn is_unchecked(row: &Row) -> bool {
    row.text(CHECKED) == NOTHING
}

fn is_short(row: &Row) -> bool {
    row.number("wall_s").is_some_and(|wall| wall < SHORTEST_S)
}

pub fn of_run(run: &Row, meta: &Meta) -> String {
    let is_busy = run.number("other_load") > Some((0.1 * meta.machine.cores as f64).max(0.4));
    let crowded = run.text("oversubscribed") == "true";
    let is_debug = meta.build.debug || run.text("ns3_profile") == "debug";
    let shares_cores = !crowded
        && run.number("cores_used").is_some_and(|used| Some(used) < run.number("total_threads"));
    named([
        is_debug,
        crowded,
        is_busy,
        is_short(run),
        false,
        false,
        false,
        is_unchecked(run),
        shares_cores,
        false,
    ])
}

/// A flag of the runs counts if it could have moved their median.
pub fn of_configuration(summary: &Row, runs: &[&Row], policy: &RunPolicy) -> String {
    let common = |flag| 2 * runs.iter().filter(|run| has(run, flag)).count() >= runs.len();
    let error = summary.estimate("wall_s").and_then(|wall| wall.relative_error());
    named([
        common("debug-build"),
        common("oversubscribed"),
        common("busy"),
        is_short(summary),
        summary.number("outliers") > Some(0.0),
        runs.len() < ENOUGH_REPEATS,
        policy.precision.is_some_and(|asked| error.is_none_or(|error| error > asked)),
        is_unchecked(summary),
        common("hardware-threads"),
        common(STORED),
    ])
}

pub fn raise(row: &mut Row, flag: &str) {
    row.set("flags", &*named(ALL.map(|known| known.0 == flag || has(row, known.0))));
}

pub fn lower(row: &mut Row, flag: &str) {
    row.set("flags", &*named(ALL.map(|known| known.0 != flag && has(row, known.0))));
}
