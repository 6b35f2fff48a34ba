//! The mailbox of a virtual core.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::core::{LAST_INSTANT, Passage, VirtualCore};
use super::scheduler::Wait;
use crate::workers::message::Message;
use crate::{Result, Time, Worker};

struct Letter<M> {
    from: usize,
    /// When its sender was done with it.
    sent: Time,
    arrival: Time,
    message: M,
}

#[derive(Default)]
struct Letters<M> {
    /// By arrival.
    all: VecDeque<Letter<M>>,
    /// Empty messages, for their memory. A real mailbox allocates none either.
    spare: Vec<M>,
    is_awaited: bool,
}

/// The messages that have been sent to a worker, and that it has not taken in. A sender may be ahead
/// of it, so some have not been sent yet by its own clock.
#[derive(Default)]
pub(in crate::workers) struct InFlight<M>(Mutex<Letters<M>>);

impl<M: Message> InFlight<M> {
    fn letters(&self) -> MutexGuard<'_, Letters<M>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn send(&self, core: &mut VirtualCore, worker: &Worker, to: usize, message: &mut M) {
        core.catch_up(worker);
        let passage = Passage::of(message.bytes(), core.costs());
        let delay = core.machine.pace.borrow_mut().message_delay();
        let arrival = core.clock.or_never_after(passage.until_arrival).or_never_after(delay);
        core.charge(passage.sending);

        let mut letters = self.letters();
        let later = letters.all.iter().rev().take_while(|letter| letter.arrival > arrival);
        // No message overtakes one from the same sender.
        let overtaken = later.filter(|letter| letter.from == core.number).map(|l| l.arrival).next();
        let arrival = overtaken.unwrap_or(arrival).min(LAST_INSTANT);
        let mut own = letters.spare.pop().unwrap_or_default();
        own.absorb(message);
        let place = letters.all.partition_point(|letter| letter.arrival <= arrival);
        let letter = Letter { from: core.number, sent: core.clock, arrival, message: own };
        letters.all.insert(place, letter);
        if letters.is_awaited {
            core.machine.scheduler.borrow_mut().wake(to, arrival);
        }
        // What this stands for on a real core has been charged as the message's cost.
        core.machine.pace.borrow_mut().begin();
    }

    pub async fn poll(
        &self,
        core: &mut VirtualCore<'_>,
        worker: &Worker,
        news: &mut M,
    ) -> Result<bool> {
        core.let_earlier_workers_run(worker).await?;
        let mut letters = self.letters();
        let mut count = 0;
        while let Some(mut letter) = letters.all.pop_front_if(|first| first.arrival <= core.clock) {
            news.absorb(&mut letter.message);
            letters.spare.push(letter.message);
            count += 1;
        }
        Ok(count > 0)
    }

    pub async fn wait_for_first(&self, core: &mut VirtualCore<'_>) -> Result<()> {
        let before = core.clock;
        let due = self.letters().all.front().map_or(Time::NEVER, |first| first.arrival);
        self.letters().is_awaited = true;
        core.sleep(Wait::Message, due).await?;
        let mut letters = self.letters();
        letters.is_awaited = false;
        if let Some(first) = letters.all.front() {
            let in_transit = Time(core.clock.0.saturating_sub(first.sent.max(before).0));
            core.machine.note_in_transit(core.number, in_transit);
        }
        Ok(())
    }

    pub async fn wait_for_all_sent(&self, core: &mut VirtualCore<'_>) -> Result<()> {
        core.sleep(Wait::Turn, core.clock).await?;
        let before = core.clock;
        let last = self.letters().all.iter().rfind(|l| l.sent <= before).map(|l| l.arrival);
        core.sleep(Wait::Turn, last.unwrap_or(before)).await?;
        core.machine.note_in_transit(core.number, Time(core.clock.0 - before.0));
        Ok(())
    }
}
