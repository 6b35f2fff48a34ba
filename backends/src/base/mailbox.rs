//! Where other workers leave things for one, which can look for news without a lock, or sleep.

use std::sync::PoisonError;
use std::sync::atomic::Ordering::Relaxed;

use super::sync::{AtomicU8, Condvar, Mutex, MutexGuard};

const QUIET: u8 = 0;
const NEWS: u8 = 1;
const ASLEEP: u8 = 2;

#[repr(align(128))]
pub struct Mailbox<T> {
    /// Changes only under the lock, which also orders the content.
    state: AtomicU8,
    content: Mutex<T>,
    bell: Condvar,
}

impl<T> Mailbox<T> {
    pub fn new(content: T) -> Self {
        Self { state: AtomicU8::new(QUIET), content: Mutex::new(content), bell: Condvar::new() }
    }

    /// The content, without a word to the owner.
    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.content.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn tell(&self, change: impl FnOnce(&mut T)) {
        let mut content = self.lock();
        change(&mut content);
        let before = self.state.swap(NEWS, Relaxed);
        drop(content);
        if before == ASLEEP {
            self.bell.notify_one();
        }
    }

    #[inline]
    pub fn has_news(&self) -> bool {
        self.state.load(Relaxed) == NEWS
    }

    /// The content, if there is news.
    #[inline]
    pub fn news(&self) -> Option<MutexGuard<'_, T>> {
        self.has_news().then(|| self.wait())
    }

    /// Sleeps until there is news.
    pub fn wait(&self) -> MutexGuard<'_, T> {
        let mut content = self.lock();
        while self.state.swap(ASLEEP, Relaxed) != NEWS {
            content = self.bell.wait(content).unwrap_or_else(PoisonError::into_inner);
        }
        self.state.store(QUIET, Relaxed);
        content
    }
}
