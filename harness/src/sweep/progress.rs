//! How far a sweep is, and how long the rest will take.

use std::collections::HashMap;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::console;
use crate::experiment::Experiment;

/// A bar on a terminal, and otherwise a line for each run.
pub struct Progress {
    bar: ProgressBar,
    estimate: Estimate,
}

impl Progress {
    pub fn new(experiments: &[Experiment]) -> Self {
        let repeats = experiments.iter().map(|e| (e.cases.len() * e.engines.len(), e.repeats));
        let estimate = Estimate::new(repeats.flat_map(|(count, each)| vec![each; count]).collect());
        let style = ProgressStyle::with_template("{bar:20} {pos}/{len} {prefix} {wide_msg}");
        let bar = ProgressBar::new(estimate.untried).with_style(style.expect("a valid template"));
        Self { bar, estimate }
    }

    pub fn begin(&self, label: &str) {
        let left = self.estimate.left().map_or(String::new(), |left| match left.as_secs() {
            seconds @ ..100 => format!("(about {} s left) ", seconds + 1),
            seconds @ ..6000 => format!("(about {} min left) ", seconds.div_ceil(60)),
            seconds => format!("(about {:.1} h left) ", seconds as f64 / 3600.0),
        });
        if self.bar.is_hidden() {
            let (run, runs) = (self.bar.position() + 1, self.bar.length().unwrap_or(0));
            console::tell(format_args!("[{run}/{runs}] {left}{label}"));
        }
        self.bar.set_prefix(left.trim_end().to_string());
        self.bar.set_message(label.to_string());
    }

    pub fn finish(&mut self, label: String, took: Duration) {
        self.estimate.record(label, took);
        self.bar.inc(1);
    }

    /// Prints a line above the bar.
    pub fn tell(&self, line: &str) {
        self.bar.suspend(|| console::tell(line));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

/// A configuration that has run will take as long again; the others, as long as the mean.
struct Estimate {
    /// The repeats of each configuration that has not run, in order.
    repeats: std::vec::IntoIter<u64>,
    untried: u64,
    first_times: HashMap<String, Duration>,
    total_of_first_times: Duration,
    known_left: Duration,
}

impl Estimate {
    fn new(repeats: Vec<u64>) -> Self {
        Self {
            untried: repeats.iter().sum(),
            repeats: repeats.into_iter(),
            first_times: HashMap::new(),
            total_of_first_times: Duration::ZERO,
            known_left: Duration::ZERO,
        }
    }

    fn record(&mut self, configuration: String, took: Duration) {
        if let Some(&first) = self.first_times.get(&configuration) {
            self.known_left = self.known_left.saturating_sub(first);
            return;
        }
        let repeats = self.repeats.next().unwrap_or(1);
        self.untried = self.untried.saturating_sub(repeats);
        self.known_left += took * (repeats - 1) as u32;
        self.total_of_first_times += took;
        self.first_times.insert(configuration, took);
    }

    fn left(&self) -> Option<Duration> {
        let mean = self.total_of_first_times.checked_div(self.first_times.len() as u32)?;
        Some(self.known_left + mean.mul_f64(self.untried as f64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimate_uses_each_configurations_own_time_once_it_is_known() {
        let mut estimate = Estimate::new(vec![3, 3]);
        assert_eq!(estimate.left(), None);
        for (configuration, took, left) in [("a", 1, 5), ("b", 10, 22), ("a", 2, 21), ("b", 9, 11)]
        {
            estimate.record(configuration.into(), Duration::from_secs(took));
            assert_eq!(estimate.left(), Some(Duration::from_secs(left)));
        }
    }
}
