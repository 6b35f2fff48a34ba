//! The workers' messages, and global virtual time: the earliest that anything can still be undone.
//!
//! It is found in rounds that stop nobody, as by Fujimoto and Hybinette (1997). A worker that sees a
//! round begin takes in its messages, and reports its next event and the earliest message that it has
//! just sent. What it had sent before it last looked for a round is in a mailbox before any report of
//! this one.
//!
//! Reports go up a tree and announcements come down one, so no worker deals with all the others.

use simbench_kernel::workers::{Core, Counter, Lock, Mailboxes, Message};
use simbench_kernel::{Result, Time};

/// The children of a node, in both trees.
const FAN: usize = 8;

/// What all workers are to hear. One about a round that has just begun only wakes them.
#[derive(Clone, Copy)]
pub struct Announcement {
    /// The worker that made it, which is the root of its tree.
    root: usize,
    pub rounds_ended: u64,
    pub gvt: Time,
}

#[derive(Default)]
pub struct News {
    pub messages: Vec<u8>,
    pub announcements: Vec<Announcement>,
}

impl Message for News {
    fn absorb(&mut self, later: &mut Self) {
        self.messages.absorb(&mut later.messages);
        self.announcements.absorb(&mut later.announcements);
    }

    fn bytes(&self) -> usize {
        self.messages.bytes() + self.announcements.bytes()
    }
}

/// The reports of a node's children in the round at hand.
struct Reports {
    children: usize,
    count: usize,
    earliest: Time,
}

impl Reports {
    /// Returns the earliest of all, if this is the last.
    fn add(&mut self, earliest: Time) -> Option<Time> {
        self.earliest = self.earliest.min(earliest);
        self.count = (self.count + 1) % self.children;
        (self.count == 0).then(|| std::mem::replace(&mut self.earliest, Time::NEVER))
    }
}

pub struct Rounds {
    workers: usize,
    pub mailboxes: Mailboxes<News>,
    /// The rounds that have begun.
    pub begun: Counter,
    /// The tree of reports, from the level above the workers to the root.
    levels: Vec<Vec<Lock<Reports>>>,
}

impl Rounds {
    pub fn new(workers: usize) -> Self {
        let mut levels = Vec::new();
        let mut below = workers;
        while below > 1 {
            let node = |first| {
                let children = FAN.min(below - first);
                Lock::new(Reports { children, count: 0, earliest: Time::NEVER })
            };
            levels.push((0..below).step_by(FAN).map(node).collect());
            below = below.div_ceil(FAN);
        }
        Self { workers, mailboxes: Mailboxes::new(0..workers), begun: Counter::default(), levels }
    }

    /// Begins the round after those that have ended, unless another worker has.
    pub async fn begin(&self, core: &mut Core<'_>, rounds_ended: u64) -> Result<()> {
        if self.begun.raise_to(core, rounds_ended + 1).await? {
            self.pass_on(core, Announcement { root: core.number(), rounds_ended, gvt: Time::ZERO });
        }
        Ok(())
    }

    /// Once from each worker in each round. The last to report gets the result, to pass on.
    pub async fn report(
        &self,
        core: &mut Core<'_>,
        round: u64,
        mut earliest: Time,
    ) -> Result<Option<Announcement>> {
        let mut place = core.number();
        for level in &self.levels {
            place /= FAN;
            match level[place].with(core, |reports, _| reports.add(earliest)).await? {
                Some(of_all_below) => earliest = of_all_below,
                None => return Ok(None),
            }
        }
        Ok(Some(Announcement { root: core.number(), rounds_ended: round, gvt: earliest }))
    }

    /// Every worker calls this for each announcement that it makes or hears.
    pub fn pass_on(&self, core: &mut Core, announcement: Announcement) {
        let place = (core.number() + self.workers - announcement.root) % self.workers;
        let first_child = FAN * place + 1;
        for child in first_child..self.workers.min(first_child + FAN) {
            let mut news = News { messages: Vec::new(), announcements: vec![announcement] };
            self.mailboxes.send(core, (announcement.root + child) % self.workers, &mut news);
        }
    }
}
