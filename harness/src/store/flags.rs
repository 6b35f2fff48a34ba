//! Reasons to doubt a row. They go in the column `flags`, with a space between them.

use simbench_models::LEAST_SHARE_FINISHED;

use super::checked::{CHECKED, NOTHING};
use super::meta::Meta;
use crate::base::{ENOUGH_REPEATS, Row};
use crate::experiment::RunPolicy;

pub const STORED: &str = "stored-baseline";
pub const UNFINISHED: &str = "unfinished-flows";
const SHORTEST_S: f64 = 0.01;

/// Flags about a row's times.
pub const OF_TIMING: [&str; 9] = [
    "debug-build",
    "oversubscribed",
    "busy",
    "too-short",
    "outliers",
    "few-repeats",
    "imprecise",
    "hardware-threads",
    STORED,
];

/// Each flag, with what it means.
pub const ALL: [(&str, &str); 11] = [
    (
        "debug-build",
        "simbench was built without --release, or ns-3 with its debug or default profile",
    ),
    ("oversubscribed", "more threads than cores"),
    ("busy", "other processes were using the machine"),
    ("too-short", "under 10 ms, which is too short to time well"),
    ("outliers", "some repeats were far from the rest"),
    ("few-repeats", "with under 6 repeats, an interval covers 95% only if the noise is log-normal"),
    ("imprecise", "the budget ran out before the interval was as narrow as asked"),
    ("unchecked", "its answer was compared with nothing"),
    ("hardware-threads", "some threads shared a physical core"),
    (STORED, "the baseline was measured in another sweep"),
    (UNFINISHED, "over a tenth of the flows did not finish, so the completion times are too low"),
];

#[derive(Default)]
struct Flags(Vec<&'static str>);

impl Flags {
    fn of(row: &Row) -> Self {
        Self(ALL.iter().map(|&(flag, _)| flag).filter(|flag| has(row, flag)).collect())
    }

    fn set(&mut self, flag: &'static str, is_raised: bool) {
        self.0.retain(|&other| other != flag);
        if is_raised {
            self.0.push(flag);
        }
    }

    /// In the order of [`ALL`].
    fn text(&self) -> String {
        ALL.iter()
            .map(|&(flag, _)| flag)
            .filter(|flag| self.0.contains(flag))
            .collect::<Vec<_>>()
            .join(" ")
    }
}

pub fn has(row: &Row, flag: &str) -> bool {
    row.text("flags").split(' ').any(|raised| raised == flag)
}

pub fn is_unchecked(row: &Row) -> bool {
    row.text(CHECKED) == NOTHING
}

pub fn is_short(row: &Row) -> bool {
    row.number("wall_s").is_some_and(|wall| wall < SHORTEST_S)
}

/// `other_load` is the cores that other processes used.
pub fn is_busy(other_load: f64, cores: f64) -> bool {
    other_load > 0.4 && other_load > 0.1 * cores
}

fn has_unfinished_flows(row: &Row) -> bool {
    let counts = row.number("flows_finished").zip(row.number("flows_started"));
    counts.is_some_and(|(finished, started)| finished < LEAST_SHARE_FINISHED * started)
}

pub fn of_run(run: &Row, meta: &Meta) -> String {
    let is_crowded = run.text("oversubscribed") == "true";
    let lacks_cores =
        run.number("cores_used").is_some_and(|used| Some(used) < run.number("total_threads"));
    let mut flags = Flags::default();
    flags.set(
        "debug-build",
        meta.build.debug || ["debug", "default"].contains(&&*run.text("ns3_profile")),
    );
    flags.set("oversubscribed", is_crowded);
    flags.set(
        "busy",
        run.number("other_load").is_some_and(|load| is_busy(load, meta.machine.cores as f64)),
    );
    flags.set("too-short", is_short(run));
    flags.set("unchecked", is_unchecked(run));
    flags.set("hardware-threads", lacks_cores && !is_crowded);
    flags.set(UNFINISHED, has_unfinished_flows(run));
    flags.text()
}

/// A flag of the runs counts if it could have moved their median.
pub fn of_configuration(summary: &Row, runs: &[&Row], policy: &RunPolicy) -> String {
    let mut flags = Flags::default();
    for flag in ["debug-build", "oversubscribed", "busy", "hardware-threads", STORED] {
        flags.set(flag, 2 * runs.iter().filter(|run| has(run, flag)).count() >= runs.len());
    }
    let error = summary.estimate("wall_s").and_then(|wall| wall.relative_error());
    flags.set("too-short", is_short(summary));
    flags.set("outliers", summary.number("outliers") > Some(0.0));
    flags.set("few-repeats", runs.len() < ENOUGH_REPEATS);
    flags.set(
        "imprecise",
        policy.precision.is_some_and(|asked| error.is_none_or(|error| error > asked)),
    );
    flags.set("unchecked", is_unchecked(summary));
    flags.set(UNFINISHED, has_unfinished_flows(summary));
    flags.text()
}

pub fn set(row: &mut Row, flag: &'static str, is_raised: bool) {
    let mut flags = Flags::of(row);
    flags.set(flag, is_raised);
    row.set("flags", &*flags.text());
}

pub fn raise(row: &mut Row, flag: &'static str) {
    set(row, flag, true);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_machine_bears_more_load_than_a_small_one() {
        assert!(!is_busy(0.3, 2.0) && is_busy(0.5, 2.0));
        assert!(!is_busy(6.0, 64.0) && is_busy(7.0, 64.0));
    }
}
