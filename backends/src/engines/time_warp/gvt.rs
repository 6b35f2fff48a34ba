//! The workers' messages, and global virtual time: the earliest that anything can still be undone.
//!
//! It is found without stopping anyone, as by Fujimoto and Hybinette (1997). A worker that sees a round
//! begin takes in its messages, and reports its next event and the earliest message that it has just sent.
//! What it had sent before it last looked for a round is in a mailbox before any report of this one.

use std::sync::PoisonError;
use std::sync::atomic::Ordering::SeqCst;

use simbench_kernel::Time;

use crate::base::Mailbox;
use crate::base::sync::{AtomicU64, Mutex, MutexGuard};

/// What a worker has not yet taken in.
#[derive(Default)]
pub struct News {
    pub messages: Vec<u8>,
    pub gvt: Time,
    pub is_halted: bool,
}

impl News {
    /// Moves it all to `own`, whose messages must have been taken out.
    pub fn move_to(&mut self, own: &mut Self) {
        std::mem::swap(&mut self.messages, &mut own.messages);
        (own.gvt, own.is_halted) = (self.gvt, self.is_halted);
    }
}

pub struct Rounds {
    pub mailboxes: Box<[Mailbox<News>]>,
    /// The rounds that have begun.
    begun: AtomicU64,
    /// The reports that the last one lacks, and the earliest so far.
    reports: Mutex<(usize, Time)>,
}

impl Rounds {
    pub fn new(workers: usize) -> Self {
        let mailboxes = (0..workers).map(|_| Mailbox::new(News::default())).collect();
        Self { mailboxes, begun: AtomicU64::new(0), reports: Mutex::new((0, Time::NEVER)) }
    }

    pub fn send(&self, to: usize, messages: &mut Vec<u8>) {
        self.mailboxes[to].tell(|news| news.messages.append(messages));
    }

    pub fn begun(&self) -> u64 {
        self.begun.load(SeqCst)
    }

    fn reports(&self) -> MutexGuard<'_, (usize, Time)> {
        self.reports.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Begins a round, unless one is under way.
    pub fn begin(&self) {
        let mut reports = self.reports();
        if reports.0 == 0 {
            *reports = (self.mailboxes.len(), Time::NEVER);
            self.begun.fetch_add(1, SeqCst);
            drop(reports);
            self.tell_all(|_| {});
        }
    }

    /// Once from each worker in each round.
    pub fn report(&self, earliest: Time) {
        let mut reports = self.reports();
        *reports = (reports.0 - 1, reports.1.min(earliest));
        if let (0, gvt) = *reports {
            drop(reports);
            self.tell_all(|news| news.gvt = news.gvt.max(gvt));
        }
    }

    pub fn halt(&self) {
        self.tell_all(|news| news.is_halted = true);
    }

    fn tell_all(&self, change: impl Fn(&mut News)) {
        self.mailboxes.iter().for_each(|mailbox| mailbox.tell(&change));
    }
}
