//! Messages between workers.

use std::ops::Range;

use super::core::{Core, Kind};
use super::message::Message;
use super::real::Slot;
use super::virtual_cores::InFlight;
use crate::Result;

/// A mailbox for each of some workers. One worker's messages to another arrive in the order sent.
pub struct Mailboxes<M> {
    first: usize,
    mailboxes: Box<[Mailbox<M>]>,
}

/// A run uses one of the two, by its kind of cores.
#[derive(Default)]
struct Mailbox<M> {
    slot: Slot<M>,
    in_flight: InFlight<M>,
}

impl<M: Message> Mailboxes<M> {
    /// Empty mailboxes for the workers with these numbers.
    pub fn new(workers: Range<usize>) -> Self {
        Self { first: workers.start, mailboxes: workers.map(|_| Mailbox::default()).collect() }
    }

    #[inline]
    fn of(&self, worker: usize) -> &Mailbox<M> {
        &self.mailboxes[worker - self.first]
    }

    /// Sends a message, which is left empty. It never waits.
    #[inline]
    pub fn send(&self, core: &mut Core, to: usize, message: &mut M) {
        let mailbox = self.of(to);
        match &mut core.kind {
            Kind::Real(real) => real.post(&mailbox.slot, to, |news| news.absorb(message)),
            Kind::Virtual(own) => mailbox.in_flight.send(own, &core.worker, to, message),
        }
    }

    /// Adds what has arrived to `news`, and returns whether anything has.
    #[inline]
    pub async fn poll(&self, core: &mut Core<'_>, news: &mut M) -> Result<bool> {
        let mailbox = self.of(core.number());
        match &mut core.kind {
            Kind::Real(real) => {
                real.check_halt()?;
                let has_news = mailbox.slot.has_news();
                if has_news {
                    mailbox.slot.take(|arrived| news.absorb(arrived));
                }
                Ok(has_news)
            }
            Kind::Virtual(own) => mailbox.in_flight.poll(own, &core.worker, news).await,
        }
    }

    /// Waits until something has arrived, and adds it to `news`.
    pub async fn wait(&self, core: &mut Core<'_>, news: &mut M) -> Result<()> {
        let mailbox = self.of(core.number());
        let before = core.now();
        match &mut core.kind {
            Kind::Real(real) => real.wait_for_news(&mailbox.slot)?,
            Kind::Virtual(own) => mailbox.in_flight.wait_for_first(own).await?,
        }
        core.book_waiting_since(before);
        self.poll(core, news).await.map(drop)
    }

    /// Adds all that has been sent so far to `news`, and waits for any of it that is still on its
    /// way. After a barrier, that is all that any worker sent before the barrier.
    pub async fn take_all_sent(&self, core: &mut Core<'_>, news: &mut M) -> Result<()> {
        let mailbox = self.of(core.number());
        match &mut core.kind {
            Kind::Real(real) => {
                real.check_halt()?;
                mailbox.slot.take(|arrived| news.absorb(arrived));
            }
            Kind::Virtual(own) => {
                let before = own.now(&core.worker);
                mailbox.in_flight.wait_for_all_sent(own).await?;
                core.book_waiting_since(before);
                self.poll(core, news).await?;
            }
        }
        Ok(())
    }
}
