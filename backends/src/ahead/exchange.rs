//! What workers tell each other: mail, promises, and the end of idle time.
//!
//! Promises alone would crawl through idle time, one lookahead at a time. So the workers that have
//! something to do are counted, and whoever brings the count to 0 tells all of the earliest event.

use std::sync::atomic::Ordering::SeqCst;

use simbench_kernel::Time;

use crate::base::Mailbox;
use crate::base::sync::AtomicU64;

/// The count is in the lower half of a word. The upper half tells whether it has risen meanwhile.
const WAKING: u64 = 1 << 32 | 1;

/// What a worker has not yet taken in.
pub struct News<M> {
    pub mail: Vec<M>,
    /// A neighbour, and the time before which nothing more arrives from it.
    pub promises: Vec<(usize, Time)>,
    /// No worker has an event before this.
    pub earliest: Time,
    pub is_halted: bool,
    /// If the worker can do nothing, its next event.
    idle_until: Option<Time>,
}

impl<M> Default for News<M> {
    fn default() -> Self {
        Self {
            mail: Vec::new(),
            promises: Vec::new(),
            earliest: Time::ZERO,
            is_halted: false,
            idle_until: None,
        }
    }
}

impl<M> News<M> {
    /// Moves it all to `own`, which must have been emptied.
    pub fn move_to(&mut self, own: &mut Self) {
        std::mem::swap(&mut self.mail, &mut own.mail);
        std::mem::swap(&mut self.promises, &mut own.promises);
        (own.earliest, own.is_halted) = (self.earliest, self.is_halted);
    }
}

pub struct Exchange<M> {
    pub mailboxes: Box<[Mailbox<News<M>>]>,
    active: AtomicU64,
}

impl<M> Exchange<M> {
    pub fn new(workers: usize) -> Self {
        let mailboxes = (0..workers).map(|_| Mailbox::new(News::default())).collect();
        Self { mailboxes, active: AtomicU64::new(workers as u64) }
    }

    /// Only a worker that is not idle may send `mail`.
    pub fn send(&self, [from, to]: [usize; 2], mail: &mut Vec<M>, promise: Time) {
        self.mailboxes[to].tell(|news| {
            if !mail.is_empty() {
                self.activate(news);
                if news.mail.is_empty() {
                    std::mem::swap(&mut news.mail, mail)
                } else {
                    news.mail.append(mail)
                }
            }
            match news.promises.last_mut() {
                Some(last) if last.0 == from => last.1 = promise,
                _ => news.promises.push((from, promise)),
            }
        });
    }

    fn activate(&self, news: &mut News<M>) {
        if news.idle_until.take().is_some() {
            self.active.fetch_add(WAKING, SeqCst);
        }
    }

    /// A worker that was idle must call this before it runs an event.
    pub fn resume(&self, worker: usize) {
        self.activate(&mut self.mailboxes[worker].lock());
    }

    /// The worker has sent all its mail, and must wait before it can run its `next_event`.
    pub fn idle(&self, worker: usize, next_event: Time) {
        let mut own = self.mailboxes[worker].lock();
        if !own.mail.is_empty() || own.idle_until.replace(next_event).is_some() {
            return;
        }
        let active = self.active.fetch_sub(1, SeqCst) - 1;
        drop(own);
        if active as u32 == 0 {
            let earliest =
                self.mailboxes.iter().filter_map(|mailbox| mailbox.lock().idle_until).min();
            if let Some(earliest) = earliest.filter(|_| self.active.load(SeqCst) == active) {
                self.tell_all(|news| news.earliest = news.earliest.max(earliest));
            }
        }
    }

    /// Makes every worker stop soon.
    pub fn halt(&self) {
        self.tell_all(|news| news.is_halted = true);
    }

    fn tell_all(&self, change: impl Fn(&mut News<M>)) {
        self.mailboxes.iter().for_each(|mailbox| mailbox.tell(&change));
    }
}
