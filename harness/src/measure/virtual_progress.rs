//! How far the runs of a forecast are.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::base::console;

/// Each look interrupts the machine, on which a run is being timed.
const LOOK_EVERY: Duration = Duration::from_secs(1);
const LINE_EVERY: Duration = Duration::from_secs(10);

/// A line that changes on a terminal, and otherwise a new line now and then. A quick forecast shows
/// nothing.
pub struct VirtualProgress {
    bar: Option<ProgressBar>,
    runs: usize,
    runs_begun: usize,
    events_in_a_run: u64,
    last_line: Instant,
}

impl VirtualProgress {
    pub fn new(runs: usize, is_shown: bool) -> Self {
        let style = ProgressStyle::with_template("{wide_msg}").expect("a valid template");
        let bar = is_shown.then(|| ProgressBar::new_spinner().with_style(style));
        Self { bar, runs, runs_begun: 0, events_in_a_run: 1, last_line: Instant::now() }
    }

    pub fn expect_events(&mut self, events_in_a_run: u64) {
        self.events_in_a_run = events_in_a_run;
    }

    /// The run counts its `events` as it goes, if it can.
    pub fn during<T>(
        &mut self,
        label: &str,
        events: Option<&AtomicU64>,
        run: impl FnOnce() -> T,
    ) -> T {
        self.runs_begun += 1;
        if self.bar.is_none() {
            return run();
        }
        let before = events.map(|events| events.load(Relaxed));
        let (is_running, has_ended) = mpsc::channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                while has_ended.recv_timeout(LOOK_EVERY) == Err(RecvTimeoutError::Timeout) {
                    let done = events.zip(before).map(|(now, before)| now.load(Relaxed) - before);
                    self.show(label, done);
                }
            });
            let result = run();
            drop(is_running);
            result
        })
    }

    fn show(&mut self, label: &str, events: Option<u64>) {
        let Some(bar) = &self.bar else { return };
        let mut line = format!("[{}/{}] {label}", self.runs_begun, self.runs.max(self.runs_begun));
        if let Some(events) = events {
            // An optimistic engine runs some events more than once.
            line += &format!(": {}%", (100 * events / self.events_in_a_run).min(99));
        }
        if !bar.is_hidden() {
            bar.set_message(line);
        } else if self.last_line.elapsed() >= LINE_EVERY {
            self.last_line = Instant::now();
            console::tell(line);
        }
    }
}

impl Drop for VirtualProgress {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}
