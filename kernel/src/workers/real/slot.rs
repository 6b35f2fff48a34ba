//! Where threads leave things for one thread, which can look for news without a lock, or sleep.
//!
//! No wake-up is lost. The owner marks the slot before it sleeps, and does so under the lock under
//! which a sender adds news. So either the owner sees the news, or the sender sees the mark. And a
//! thread that is woken before it parks does not sleep.

use std::sync::PoisonError;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::sync::{AtomicBool, AtomicU8, Mutex, MutexGuard, Thread, current, park};

const QUIET: u8 = 0;
const NEWS: u8 = 1;
const ASLEEP: u8 = 2;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The threads of a run, so that each can be woken, and all can be halted.
pub struct Sleepers {
    threads: Box<[Mutex<Option<Thread>>]>,
    is_halted: AtomicBool,
}

impl Sleepers {
    pub fn new(threads: usize) -> Self {
        let threads = (0..threads).map(|_| Mutex::new(None)).collect();
        Self { threads, is_halted: AtomicBool::new(false) }
    }

    /// A thread must call this before it first sleeps.
    pub fn register(&self, number: usize) {
        *lock(&self.threads[number]) = Some(current());
    }

    fn wake(&self, number: usize) {
        if let Some(thread) = &*lock(&self.threads[number]) {
            thread.unpark();
        }
    }

    /// Ends every sleep, now and later.
    pub fn halt(&self) {
        self.is_halted.store(true, Release);
        for number in 0..self.threads.len() {
            self.wake(number);
        }
    }

    #[inline]
    pub fn is_halted(&self) -> bool {
        self.is_halted.load(Acquire)
    }
}

#[derive(Default)]
#[repr(align(128))]
pub struct Slot<T> {
    /// Changes only under the lock, which also orders the content.
    state: AtomicU8,
    content: Mutex<T>,
}

impl<T> Slot<T> {
    /// Changes the content, and tells the thread that is its `owner`.
    #[inline]
    pub fn post(&self, sleepers: &Sleepers, owner: usize, change: impl FnOnce(&mut T)) {
        let mut content = lock(&self.content);
        change(&mut content);
        let before = self.state.load(Relaxed);
        self.state.store(NEWS, Relaxed);
        drop(content);
        if before == ASLEEP {
            sleepers.wake(owner);
        }
    }

    /// Whether anything has been posted since the owner last called [`take`](Self::take).
    #[inline]
    pub fn has_news(&self) -> bool {
        self.state.load(Relaxed) == NEWS
    }

    /// Gives the owner the content.
    #[inline]
    pub fn take<R>(&self, take: impl FnOnce(&mut T) -> R) -> R {
        let mut content = lock(&self.content);
        self.state.store(QUIET, Relaxed);
        take(&mut content)
    }

    /// Lets the owner sleep until there is news, or all are halted.
    pub fn sleep(&self, sleepers: &Sleepers) {
        while self.mark_unless_news() && !sleepers.is_halted() {
            park();
        }
    }

    fn mark_unless_news(&self) -> bool {
        let _content = lock(&self.content);
        let is_quiet = !self.has_news();
        if is_quiet {
            self.state.store(ASLEEP, Relaxed);
        }
        is_quiet
    }
}
