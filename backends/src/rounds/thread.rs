//! One worker's part in a round.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use simbench_kernel::{Lp, Parcel, Result, Time, Worker};

use super::jobs::Jobs;
use crate::base::Busy;

pub struct Job {
    pub lp: Box<dyn Lp>,
    pub next_event: Time,
    /// The size of the mail that it has had since its last turn.
    pub waiting: u64,
}

impl Job {
    /// Returns the LP's next event, if the parcel brings it forward.
    #[inline]
    pub fn deliver(&mut self, parcel: Parcel, worker: &mut Worker) -> Option<Time> {
        self.waiting += parcel.size() as u64;
        self.next_event =
            self.lp.deliver(parcel, worker).filter(|&arrival| arrival < self.next_event)?;
        Some(self.next_event)
    }
}

/// A job that any thread can claim. No thread ever waits here: the counter of [`Jobs`] gives each
/// LP to one thread, and the mutex only proves that to the compiler.
pub struct Slot(Mutex<Job>);

impl Slot {
    pub fn new(mut lp: Box<dyn Lp>) -> Self {
        Self(Mutex::new(Job { next_event: lp.next_event(), lp, waiting: 0 }))
    }

    pub fn get(&mut self) -> &mut Job {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn claim(&self) -> MutexGuard<'_, Job> {
        self.0.try_lock().expect("an LP is due once in a round")
    }
}

pub struct Thread {
    number: usize,
    /// The partition's number of the engine's first LP.
    first_lp: usize,
    pub worker: Worker,
    /// While processing, the mail for each thread's range of LPs. While delivering, the mail from
    /// each thread.
    pub mailboxes: Vec<Vec<Parcel>>,
    /// The mail for other ranks.
    pub foreign: Vec<Parcel>,
    /// LPs with a time by which they have an event.
    pub woken: Vec<(u32, Time)>,
    /// The LPs that it ran in the last round, and the nanoseconds that each took.
    pub job_times: Vec<(u32, u64)>,
    pub longest_job: u64,
    /// On request, the LPs between which each parcel went, and its size.
    pub mail_log: Option<Vec<[u32; 3]>>,
    pub busy: Busy,
}

impl Thread {
    pub fn new(number: usize, first_lp: usize, worker: Worker) -> Self {
        let (mailboxes, woken, job_times) = (Vec::new(), Vec::new(), Vec::new());
        Self {
            number,
            first_lp,
            foreign: Vec::new(),
            worker,
            longest_job: 0,
            mail_log: None,
            mailboxes,
            woken,
            job_times,
            busy: Busy::default(),
        }
    }

    /// Advances LPs until none is left to claim, and returns when it finished.
    pub fn process(
        &mut self,
        jobs: &Jobs,
        slots: &[Slot],
        until: Time,
        start: Instant,
    ) -> Result<Instant> {
        if self.mailboxes.len() < jobs.threads() {
            self.mailboxes.resize_with(jobs.threads(), Vec::new);
        }
        self.job_times.clear();
        let (events_before, mut clock) = (self.worker.events(), start);
        for batch in jobs.claim_from(self.number) {
            let first = self.job_times.len();
            for number in batch {
                let (mut job, events) = (slots[number as usize].claim(), self.worker.events());
                job.lp.advance(until, &mut self.worker)?;
                (job.next_event, job.waiting) = (job.lp.next_event(), 0);
                self.woken.push((number, job.next_event));
                self.job_times.push((number, 1 + self.worker.events() - events));
                for parcel in self.worker.mail() {
                    if let Some(log) = &mut self.mail_log {
                        log.push([number, parcel.lp() as u32, parcel.size() as u32]);
                    }
                    match parcel.lp().wrapping_sub(self.first_lp) {
                        lp if lp < slots.len() => {
                            self.mailboxes[jobs.owner_of(lp as u32)].push(parcel)
                        }
                        _ => self.foreign.push(parcel),
                    }
                }
            }
            // The batch's time is shared among its LPs by their events.
            let (now, times) = (Instant::now(), &mut self.job_times[first..]);
            let each =
                (now - clock).as_nanos() as f64 / times.iter().map(|job| job.1).sum::<u64>() as f64;
            times.iter_mut().for_each(|(_, time)| *time = (*time as f64 * each) as u64);
            clock = now;
        }
        self.longest_job = self.job_times.iter().map(|job| job.1).max().unwrap_or(0);
        self.busy.events += self.worker.events() - events_before;
        self.busy.processing += clock - start;
        Ok(clock)
    }

    /// Empties the mailboxes into `slots`, which are the LPs from number `first` on.
    pub fn deliver(&mut self, slots: &mut [Slot], first: usize) {
        for parcel in self.mailboxes.iter_mut().flat_map(|mailbox| mailbox.drain(..)) {
            let number = parcel.lp() - self.first_lp;
            if let Some(arrival) = slots[number - first].get().deliver(parcel, &mut self.worker) {
                self.woken.push((number as u32, arrival));
            }
        }
    }
}
