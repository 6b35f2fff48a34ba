//! Which run comes next. It knows the time only from the rows that it is given.
//!
//! Repeats are interleaved: each pass runs every configuration once, so that a change in the
//! machine's speed falls on all alike.

use std::collections::HashSet;

use crate::base::{Estimate, Row};
use crate::experiment::RunPolicy;

/// Where a precision cannot be reached, repeats end here even if the budget lasts.
const MOST_REPEATS: u64 = 1000;

pub struct Schedule {
    policy: RunPolicy,
    configurations: Vec<Record>,
    spent_s: f64,
    /// From 1.
    pass: u64,
    /// The next configuration in this pass.
    place: usize,
    /// Whether the case at hand is in this pass.
    is_wanted: bool,
}

#[derive(Default)]
struct Record {
    case: usize,
    done: HashSet<u64>,
    walls: Vec<f64>,
    has_failed: bool,
    /// Its runs come from another sweep.
    is_stored: bool,
}

impl Schedule {
    /// `cases` has the case of each configuration, and those of one case lie together.
    pub fn new(policy: RunPolicy, cases: impl Iterator<Item = usize>) -> Self {
        let configurations = cases.map(|case| Record { case, ..Record::default() }).collect();
        Self { policy, configurations, spent_s: 0.0, pass: 1, place: 0, is_wanted: true }
    }

    pub fn record(&mut self, configuration: usize, row: &Row) {
        let record = &mut self.configurations[configuration];
        record.done.insert(row.number("repeat").unwrap_or(0.0) as u64);
        if !row.is_ok() {
            record.has_failed = true;
        } else if let Some(wall) = row.number("wall_s") {
            record.walls.push(wall);
        }
        self.spent_s += row.number("elapsed_s").unwrap_or(0.0);
    }

    pub fn is_done(&self, configuration: usize, repeat: u64) -> bool {
        let record = &self.configurations[configuration];
        record.is_stored || record.done.contains(&repeat)
    }

    pub fn leave_out(&mut self, configuration: usize) {
        self.configurations[configuration].is_stored = true;
    }

    /// The repeat after the configuration's last.
    pub fn next_repeat(&self, configuration: usize) -> u64 {
        self.configurations[configuration].done.iter().max().map_or(1, |last| last + 1)
    }

    /// How many runs of the configuration are sure to come.
    pub fn missing(&self, configuration: usize) -> u64 {
        (1..=self.policy.repeats).filter(|&repeat| !self.is_done(configuration, repeat)).count()
            as u64
    }

    /// The next configuration, and its repeat.
    pub fn next(&mut self) -> Option<(usize, u64)> {
        loop {
            let Self { pass, place, .. } = *self;
            let is_extra = pass > self.policy.repeats;
            let Some(record) = self.configurations.get(place) else {
                self.pass += 1;
                self.place = 0;
                continue;
            };
            if is_extra
                && place == 0
                && (pass > MOST_REPEATS || !self.needs_more(&self.configurations))
            {
                return None;
            }
            if place == 0 || self.configurations[place - 1].case != record.case {
                // A whole case goes on together, since its ratios compare its rows.
                let rest = &self.configurations[place..];
                let case = &rest[..rest.partition_point(|other| other.case == record.case)];
                self.is_wanted = !is_extra || self.needs_more(case);
            }
            self.place += 1;
            if self.is_wanted && !self.is_done(place, pass) && !(is_extra && record.has_failed) {
                return Some((place, pass));
            }
        }
    }

    fn needs_more(&self, records: &[Record]) -> bool {
        let Some((precision, budget)) = self.policy.precision.zip(self.policy.budget_s) else {
            return false;
        };
        let is_wide = |record: &Record| {
            let wall = Estimate::of_repeats(record.walls.clone(), true);
            !record.has_failed
                && !record.is_stored
                && wall.and_then(Estimate::relative_error).is_none_or(|e| e > precision)
        };
        self.spent_s < budget && records.iter().any(is_wide)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::mock_times;

    /// Runs two cases of two configurations by a mock clock, on which only the last is noisy.
    fn run(schedule: &mut Schedule, most: usize) -> Vec<(usize, u64)> {
        let step = |_| {
            let (configuration, repeat) = schedule.next()?;
            let noise = if configuration == 3 { 0.1 } else { 0.001 };
            let mut row = Row::default();
            row.set("status", "ok");
            row.set("repeat", repeat);
            row.set("wall_s", mock_times(repeat, 1, 1.0, noise)[0]);
            row.set("elapsed_s", 1.0);
            schedule.record(configuration, &row);
            Some((configuration, repeat))
        };
        (0..most).map_while(step).collect()
    }

    fn schedule(repeats: u64, precision: Option<f64>, budget_s: f64) -> Schedule {
        let policy =
            RunPolicy { repeats, precision, budget_s: Some(budget_s), ..RunPolicy::default() };
        Schedule::new(policy, [0, 0, 1, 1].into_iter())
    }

    #[test]
    fn repeats_are_interleaved_and_only_the_missing_ones_run() {
        let mut schedule = schedule(2, None, 0.0);
        assert_eq!(run(&mut schedule, 5), [(0, 1), (1, 1), (2, 1), (3, 1), (0, 2)]);
        schedule.pass = 1;
        schedule.place = 0;
        assert_eq!(run(&mut schedule, 99), [(1, 2), (2, 2), (3, 2)]);
    }

    #[test]
    fn a_noisy_case_repeats_until_it_is_precise_or_the_budget_is_spent() {
        let mut precise = schedule(6, Some(0.03), 1e6);
        run(&mut precise, 9999);
        let counts: Vec<_> =
            precise.configurations.iter().map(|record| record.walls.len()).collect();
        // The median of n has an error of 2.58 x 1.25 x 0.1 / sqrt(n), which is 0.03 near n = 116.
        assert!(
            counts[..2] == [6, 6] && counts[2] == counts[3] && (40..200).contains(&counts[3]),
            "{counts:?}"
        );
        assert_eq!(run(&mut schedule(6, Some(0.0001), 40.0), 9999).len(), 40);
    }
}
