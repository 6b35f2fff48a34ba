//! The end of idle time.
//!
//! Promises alone would crawl through idle time, one lookahead at a time. So a worker that expects a
//! long wait signs off, and the last to do so tells all of the earliest event. A worker signs on again
//! before it runs an event. So while all are signed off nothing is being sent, and if as many parcels
//! have been received as sent, none is on its way.

use simbench_kernel::Time;

/// What a worker signs off with.
#[derive(Clone, Copy)]
pub struct Entry {
    pub next_event: Time,
    /// The parcels that it has sent since its last entry, less those that it has received.
    pub parcels: i64,
}

pub struct Census {
    /// The next event of each worker that is signed off.
    next_events: Vec<Option<Time>>,
    signed_off: usize,
    parcels_in_transit: i64,
    stop: Time,
    /// While this holds, nothing is announced: the meeting will tell all anyway.
    is_meeting_called: bool,
    is_run_over: bool,
}

impl Census {
    /// All the `workers` are signed on. They are those that have nodes.
    pub fn new(workers: usize, stop: Time) -> Self {
        Self {
            next_events: vec![None; workers],
            signed_off: 0,
            parcels_in_transit: 0,
            stop,
            is_meeting_called: false,
            is_run_over: false,
        }
    }

    pub fn workers(&self) -> usize {
        self.next_events.len()
    }

    pub fn signed_on(&self) -> usize {
        self.workers() - self.signed_off
    }

    /// A worker that is signed off already may bring its entry up to date. Returns the earliest event
    /// of all, if the caller is to announce it.
    pub fn sign_off(&mut self, worker: usize, entry: Entry) -> Option<Time> {
        if self.next_events[worker].replace(entry.next_event).is_none() {
            self.signed_off += 1;
        }
        self.parcels_in_transit += entry.parcels;
        let is_quiet = self.signed_off == self.workers() && self.parcels_in_transit == 0;
        if !is_quiet || self.is_meeting_called {
            return None;
        }
        let earliest = self.next_events.iter().flatten().copied().min()?;
        self.is_run_over = earliest >= self.stop;
        Some(earliest)
    }

    pub fn sign_on(&mut self, worker: usize) {
        if self.next_events[worker].take().is_some() {
            self.signed_off -= 1;
        }
    }

    /// Returns whether the caller is to call the meeting. Once the run is over, nobody would come.
    pub fn call_meeting(&mut self) -> bool {
        if self.is_run_over || self.is_meeting_called {
            return false;
        }
        self.is_meeting_called = true;
        true
    }
}
