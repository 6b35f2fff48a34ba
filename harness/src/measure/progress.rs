//! How far a sweep is, and how long the rest will take.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::base::console;

/// A bar on a terminal, and otherwise a line for each run.
pub struct Progress {
    bar: ProgressBar,
    estimate: Estimate,
}

impl Progress {
    /// `planned` has each configuration's label and its runs. More may follow than were planned.
    pub fn new(planned: Vec<(String, u64)>) -> Self {
        let estimate = Estimate::new(planned);
        let style = ProgressStyle::with_template("{bar:20} {pos}/{len} {prefix} {wide_msg}");
        let bar = ProgressBar::new(estimate.untried).with_style(style.expect("a valid template"));
        Self { bar, estimate }
    }

    pub fn during<T>(&mut self, label: &str, remark: &str, run: impl FnOnce() -> T) -> T {
        let is_planned = self.estimate.runs_left.get(label).is_some_and(|left| left.runs > 0);
        self.bar.inc_length((!is_planned).into());
        let left = match self.estimate.left().map(|left| left.as_secs()) {
            _ if !is_planned => "(for precision) ".into(),
            None => String::new(),
            Some(seconds @ ..100) => format!("(about {} s left) ", seconds + 1),
            Some(seconds @ ..6000) => format!("(about {} min left) ", seconds.div_ceil(60)),
            Some(seconds) => format!("(about {:.1} h left) ", seconds as f64 / 3600.0),
        };
        if self.bar.is_hidden() {
            let run = self.bar.position() + 1;
            let runs = self.bar.length().unwrap_or(0);
            console::tell(format_args!("[{run}/{runs}] {left}{label}{remark}"));
        }
        self.bar.set_prefix(left.trim_end().to_string());
        self.bar.set_message(format!("{label}{remark}"));
        let started = Instant::now();
        let result = run();
        self.estimate.record(label, started.elapsed());
        self.bar.inc(1);
        result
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
#[derive(Default)]
struct Estimate {
    runs_left: HashMap<String, RunsLeft>,
    untried: u64,
    tried: u32,
    total_of_first_times: Duration,
    known_left: Duration,
}

/// Of one configuration.
#[derive(Default)]
struct RunsLeft {
    runs: u64,
    /// The time of its first run.
    first: Option<Duration>,
}

impl Estimate {
    fn new(planned: Vec<(String, u64)>) -> Self {
        let mut estimate = Self::default();
        for (label, runs) in planned {
            estimate.runs_left.entry(label).or_default().runs += runs;
            estimate.untried += runs;
        }
        estimate
    }

    fn record(&mut self, label: &str, took: Duration) {
        let Some(RunsLeft { runs: left @ 1.., first }) = self.runs_left.get_mut(label) else {
            return;
        };
        if first.is_none() {
            self.untried -= *left;
            self.known_left += took * *left as u32;
            self.total_of_first_times += took;
            self.tried += 1;
        }
        self.known_left -= *first.get_or_insert(took);
        *left -= 1;
    }

    fn left(&self) -> Option<Duration> {
        let mean = self.total_of_first_times.checked_div(self.tried)?;
        Some(self.known_left + mean.mul_f64(self.untried as f64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimate_uses_each_configurations_own_time_once_it_is_known() {
        let mut estimate = Estimate::new(vec![("a".into(), 3), ("b".into(), 3)]);
        assert_eq!(estimate.left(), None);
        for (configuration, took, left) in [("a", 1, 5), ("b", 10, 22), ("a", 2, 21), ("b", 9, 11)]
        {
            estimate.record(configuration, Duration::from_secs(took));
            assert_eq!(estimate.left(), Some(Duration::from_secs(left)));
        }
    }
}
