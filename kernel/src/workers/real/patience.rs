//! How long a worker polls for another before it gives up its core.
//!
//! Yielding gives a busy process the rest of a time slice, which is thousands of windows. So a worker
//! yields only where the workers themselves must share cores.

use std::time::{Duration, Instant};

/// Waking a thread takes up to a fifth of the longest poll.
const LONGEST: Duration = Duration::from_micros(500);
const SHORTEST: Duration = Duration::from_micros(30);

/// How one thread waits.
#[derive(Clone)]
pub struct Patience {
    polls_for: Duration,
    shares_cores: bool,
}

impl Patience {
    /// For a thread that has a core to itself, or `shares_cores` with those that it waits for.
    pub fn new(shares_cores: bool) -> Self {
        Self { polls_for: LONGEST, shares_cores }
    }

    /// Tries until it succeeds. This is for what has nothing to sleep on.
    #[inline]
    pub fn poll_and_nap<T>(&mut self, mut attempt: impl FnMut() -> Option<T>) -> T {
        if let Some(found) = attempt() {
            return found;
        }
        loop {
            match self.poll(&mut attempt) {
                Some(found) => return found,
                None => std::thread::sleep(SHORTEST),
            }
        }
    }

    /// Tries again and again. If that comes to nothing, the caller should sleep.
    pub(super) fn poll<T>(&mut self, mut attempt: impl FnMut() -> Option<T>) -> Option<T> {
        let start = Instant::now();
        loop {
            if let Some(found) = attempt() {
                self.polls_for = (self.polls_for + SHORTEST).min(LONGEST);
                return Some(found);
            }
            if start.elapsed() > self.polls_for {
                // The other has probably lost its core, and may be waiting for this one.
                self.polls_for = (self.polls_for / 2).max(SHORTEST);
                return None;
            }
            if self.shares_cores { std::thread::yield_now() } else { std::hint::spin_loop() }
        }
    }
}
