//! The LPs that one thread owns: it schedules them, and delivers their mail.

use std::sync::{Mutex, MutexGuard, PoisonError};

use simbench_kernel::{Lp, Parcel, Result, Time, Worker};

use super::schedule::{Priority, Schedule};

/// A claim and a reading of the clock can cost more than a small LP's events. So a range's LPs are
/// claimed in at most this many batches.
const MOST_BATCHES: usize = 16;

pub struct Job {
    pub lp: Box<dyn Lp>,
    pub next_event: Time,
    /// The size of the mail that it has had since its last turn.
    waiting: u64,
}

impl Job {
    /// Runs the LP's events before `until`, and returns their number, plus one for the turn itself.
    #[inline]
    pub fn run(&mut self, until: Time, worker: &mut Worker) -> Result<u64> {
        let before = worker.events();
        self.lp.advance(until, worker)?;
        self.next_event = self.lp.next_event();
        self.waiting = 0;
        worker.count_items(1);
        Ok(1 + worker.events() - before)
    }
}

/// A job that any thread can claim. No thread ever waits here: a counter gives each LP to one
/// thread, and the mutex only proves that to the compiler.
pub struct Slot(Mutex<Job>);

impl Slot {
    pub fn new(mut lp: Box<dyn Lp>) -> Self {
        Self(Mutex::new(Job { next_event: lp.next_event(), lp, waiting: 0 }))
    }

    pub fn get(&mut self) -> &mut Job {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn claim(&self) -> MutexGuard<'_, Job> {
        self.0.try_lock().expect("an LP is due once in a round")
    }
}

/// What came of an LP's turn.
#[derive(Clone, Copy)]
pub struct Turn {
    pub lp: usize,
    pub next_event: Time,
    pub nanos: u64,
}

#[derive(Default)]
pub struct Range {
    /// The partition's number of its first LP.
    pub first: usize,
    pub slots: Vec<Slot>,
    pub schedule: Schedule,
    /// The places in `slots` of the LPs that have events in this round, longest first.
    pub due: Vec<u32>,
    /// How long each LP's last turn took.
    last_nanos: Vec<u64>,
    /// The round from which the LPs are to be sorted again.
    next_sorting: u64,
}

impl Range {
    pub fn new(first: usize, mut slots: Vec<Slot>) -> Self {
        let next_events = slots.iter_mut().map(|slot| slot.get().next_event).collect();
        Self {
            first,
            schedule: Schedule::new(next_events),
            due: Vec::new(),
            last_nanos: vec![0; slots.len()],
            next_sorting: 0,
            slots,
        }
    }

    /// Sorts the LPs by how long their next turns are expected to be, once in each `period`.
    pub fn sort_if_due(
        &mut self,
        round: u64,
        period: u64,
        priority: Priority,
        worker: &mut Worker,
    ) {
        if round < self.next_sorting || priority == Priority::None {
            return;
        }
        // A new range has no times yet, and need not wait a whole period for them.
        let is_new = self.next_sorting == 0;
        self.next_sorting = round.saturating_add(if is_new { 1 } else { period });
        worker.count_items(self.slots.len());
        if priority == Priority::WaitingPackets {
            let waiting: Vec<u64> = self.slots.iter_mut().map(|slot| slot.get().waiting).collect();
            self.schedule.sort(&waiting);
        } else {
            self.schedule.sort(&self.last_nanos);
        }
    }

    /// The due LPs of one batch. There is none beyond the last.
    ///
    /// Batches are small at both ends: at the front so that the longest LPs can go to different
    /// threads, and at the back so that the threads finish together.
    pub fn batch(&self, batch: usize) -> Option<&[u32]> {
        let batches = self.due.len().min(MOST_BATCHES);
        // Each batch has one LP, and the rest are shared out by a cubic that is flat at both ends.
        let rest = self.due.len() - batches;
        let start = |batch: usize| {
            batch + rest * batch * batch * (3 * batches - 2 * batch) / batches.pow(3)
        };
        (batch < batches).then(|| &self.due[start(batch)..start(batch + 1)])
    }

    #[inline]
    pub fn record(&mut self, turn: Turn) {
        let place = turn.lp - self.first;
        self.schedule.wake(place as u32, turn.next_event);
        self.last_nanos[place] = turn.nanos;
    }

    #[inline]
    pub fn deliver(&mut self, parcel: Parcel, worker: &mut Worker) {
        let place = parcel.lp() - self.first;
        let job = self.slots[place].get();
        job.waiting += parcel.size() as u64;
        worker.count_items(1);
        if let Some(arrival) = job.lp.deliver(parcel, worker)
            && arrival < job.next_event
        {
            job.next_event = arrival;
            self.schedule.wake(place as u32, arrival);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_batches_have_each_due_lp_once_and_in_order() {
        for lps in 0..300 {
            let range = Range { due: (0..lps).collect(), ..Range::default() };
            let batches: Vec<&[u32]> = (0..).map_while(|batch| range.batch(batch)).collect();
            assert!(batches.iter().all(|batch| !batch.is_empty()));
            assert_eq!(batches.concat(), range.due);
        }
    }
}
