//! One worker's part in a round.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use simbench_kernel::{Lp, Parcel, Result, Time, Worker};

use super::schedule::Priority;
use crate::time_split::Busy;

/// An LP, and how long its next turn is expected to be.
pub struct Job {
    pub lp: Box<dyn Lp>,
    pub estimate: u64,
}

/// A job that any lane can claim. No thread ever waits here: the counter of [`Jobs`] gives each
/// LP to one lane, and the mutex only proves that to the compiler.
pub struct Slot(Mutex<Job>);

impl Slot {
    pub fn new(lp: Box<dyn Lp>) -> Self {
        Self(Mutex::new(Job { lp, estimate: 0 }))
    }

    pub fn get(&mut self) -> &mut Job {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn claim(&self) -> MutexGuard<'_, Job> {
        self.0.try_lock().expect("an LP is due once in a round")
    }
}

/// The work of a processing phase.
pub struct Jobs<'a> {
    pub slots: &'a [Slot],
    /// Longest first.
    pub due: &'a [u32],
    pub until: Time,
    pub lanes: usize,
    pub claimed: AtomicUsize,
}

impl Jobs<'_> {
    /// A claim and a reading of the clock can cost more than a small LP's events. So many LPs are
    /// dealt out, like cards, into hands: the longest still go first, and to different lanes.
    const HANDS_FOR_EACH_LANE: usize = 64;

    fn claim(&self) -> Option<impl Iterator<Item = u32> + Clone> {
        let most = if self.lanes == 1 { 1 } else { self.lanes * Self::HANDS_FOR_EACH_LANE };
        let hands = self.due.len().min(most);
        let hand = self.claimed.fetch_add(1, Ordering::Relaxed);
        (hand < hands).then(|| self.due[hand..].iter().step_by(hands).copied())
    }
}

pub struct Lane {
    pub worker: Worker,
    priority: Priority,
    /// While processing, the mail for each lane's range of LPs. While delivering, the mail from
    /// each lane.
    pub mailboxes: Vec<Vec<Parcel>>,
    /// LPs with a time by which they have an event.
    pub woken: Vec<(u32, Time)>,
    /// The nanoseconds that each of its LPs took in this round.
    pub job_times: Vec<u64>,
    pub busy: Busy,
}

impl Lane {
    pub fn new(worker: Worker, priority: Priority) -> Self {
        let (mailboxes, woken, job_times) = (Vec::new(), Vec::new(), Vec::new());
        Self { worker, priority, mailboxes, woken, job_times, busy: Busy::default() }
    }

    /// Advances LPs until none is left to claim, and returns when it finished.
    pub fn process(&mut self, jobs: &Jobs, start: Instant) -> Result<Instant> {
        if self.mailboxes.len() < jobs.lanes {
            self.mailboxes.resize_with(jobs.lanes, Vec::new);
        }
        let range = jobs.slots.len().div_ceil(jobs.lanes) as u32;
        let (events_before, mut clock) = (self.worker.events(), start);
        while let Some(hand) = jobs.claim() {
            let first = self.job_times.len();
            for number in hand.clone() {
                let (mut job, events) = (jobs.slots[number as usize].claim(), self.worker.events());
                job.lp.advance(jobs.until, &mut self.worker)?;
                job.estimate = 0;
                self.woken.push((number, job.lp.next_event()));
                self.job_times.push(1 + self.worker.events() - events);
                for parcel in self.worker.mail() {
                    self.mailboxes[(parcel.lp() as u32 / range) as usize].push(parcel);
                }
            }
            // The hand's time is shared among its LPs by their events.
            let (now, times) = (Instant::now(), &mut self.job_times[first..]);
            let each = (now - clock).as_nanos() as f64 / times.iter().sum::<u64>() as f64;
            times.iter_mut().for_each(|time| *time = (*time as f64 * each) as u64);
            if self.priority == Priority::LastTime && jobs.lanes > 1 {
                for (number, &time) in hand.zip(&*times) {
                    jobs.slots[number as usize].claim().estimate = time;
                }
            }
            clock = now;
        }
        self.busy.events += self.worker.events() - events_before;
        self.busy.processing += clock - start;
        Ok(clock)
    }

    /// Empties the mailboxes into `slots`, which are the LPs from number `first` on.
    pub fn deliver(&mut self, slots: &mut [Slot], first: usize) {
        for parcel in self.mailboxes.iter_mut().flat_map(|mailbox| mailbox.drain(..)) {
            let number = parcel.lp();
            let job = slots[number - first].get();
            if self.priority == Priority::WaitingPackets {
                job.estimate += parcel.size() as u64;
            }
            if let Some(arrival) = job.lp.deliver(parcel, &mut self.worker) {
                self.woken.push((number as u32, arrival));
            }
        }
    }
}
