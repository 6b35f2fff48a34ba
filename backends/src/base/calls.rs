//! How a leader calls in as many helpers as some work is worth. The others sleep.

use std::ops::Range;

use simbench_kernel::Result;
use simbench_kernel::workers::{Core, Mailboxes};

#[derive(Clone)]
struct Call<T> {
    /// The workers that are called, with the leader.
    members: usize,
    /// `None` dismisses them.
    task: Option<T>,
}

/// The first of its workers is the leader. A call goes down a binary tree, so that none of them
/// sends more than two messages.
///
/// The leader must meet its helpers at a barrier before it calls again, or a call could be lost.
pub struct Calls<T> {
    workers: Range<usize>,
    mailboxes: Mailboxes<Option<Call<T>>>,
}

impl<T: Clone + Send> Calls<T> {
    pub fn new(workers: Range<usize>) -> Self {
        Self { mailboxes: Mailboxes::new(workers.clone()), workers }
    }

    /// Gives a task to the first so many workers, of which the leader is one.
    pub fn call(&self, leader: &mut Core, members: usize, task: T) {
        self.pass_on(leader, &Call { members, task: Some(task) });
    }

    /// Tells every helper that no more tasks will come.
    pub fn dismiss(&self, leader: &mut Core) {
        self.pass_on(leader, &Call { members: self.workers.len(), task: None });
    }

    /// Waits for a helper's next task, if there is one.
    pub async fn next(&self, helper: &mut Core<'_>) -> Result<Option<T>> {
        let mut news = None;
        loop {
            self.mailboxes.wait(helper, &mut news).await?;
            if let Some(call) = news {
                self.pass_on(helper, &call);
                return Ok(call.task);
            }
        }
    }

    fn pass_on(&self, core: &mut Core, call: &Call<T>) {
        let first_child = 2 * (core.number() - self.workers.start) + 1;
        for child in first_child..call.members.min(first_child + 2) {
            self.mailboxes.send(core, self.workers.start + child, &mut Some(call.clone()));
        }
    }
}
