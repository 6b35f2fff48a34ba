//! The messages that a worker is putting together.

use rustc_hash::FxHashMap;
use simbench_kernel::workers::{Core, Mailboxes, Message};

#[derive(Default)]
struct Draft<M> {
    message: M,
    is_begun: bool,
}

/// It has room only for the workers that it has written to, since there may be tens of thousands.
#[derive(Default)]
pub struct Drafts<M> {
    by_worker: FxHashMap<usize, Draft<M>>,
    /// The workers whose messages are begun, in that order.
    begun: Vec<usize>,
}

impl<M: Message> Drafts<M> {
    /// The message for a worker.
    #[inline]
    pub fn to(&mut self, worker: usize) -> &mut M {
        let draft = self.by_worker.entry(worker).or_default();
        if !draft.is_begun {
            draft.is_begun = true;
            self.begun.push(worker);
        }
        &mut draft.message
    }

    pub fn send_all(&mut self, core: &mut Core, mailboxes: &Mailboxes<M>) {
        for worker in self.begun.drain(..) {
            let draft = self.by_worker.entry(worker).or_default();
            draft.is_begun = false;
            mailboxes.send(core, worker, &mut draft.message);
        }
    }
}
