//! One worker of Time Warp.

use std::time::Instant;

use simbench_kernel::{Optimistic, Outbox, Result, Speculation, Time, Totals, Worker};

use super::gvt::{News, Rounds};
use super::optimism::Optimism;
use crate::base::{Account, Patience};

/// A worker with more uncommitted events waits, whatever its window. This bounds the memory.
const MOST_UNCOMMITTED: usize = 1 << 13;
/// A worker begins a round after so many events, if nobody else has.
const EVENTS_A_ROUND: u64 = 1024;

/// A worker that can run lets a round wait until it has run so many, lest one that waits keeps interrupting it.
const EVENTS_A_REPORT: u64 = 96;

pub struct Thread {
    number: usize,
    nodes: Box<dyn Optimistic>,
    worker: Worker,
    account: Account,
    optimism: Optimism,
    outbox: Outbox,
    news: News,
    gvt: Time,
    /// The last round that it has reported in, and its events by then.
    reported: (u64, u64),
    /// The earliest message that it has sent since it last saw no round that lacks its report.
    sent: Time,
}

impl Thread {
    pub fn new(
        [number, workers]: [usize; 2],
        nodes: Box<dyn Optimistic>,
        worker: Worker,
        optimism: Optimism,
        account: Account,
    ) -> Self {
        let outbox = Outbox { bytes: vec![Vec::new(); workers], ..Outbox::default() };
        Self {
            number,
            nodes,
            worker,
            account,
            optimism,
            outbox,
            news: News::default(),
            gvt: Time::ZERO,
            reported: (0, 0),
            sent: Time::NEVER,
        }
    }

    /// Runs until all before `stop` is committed, or another worker has failed.
    pub fn run(&mut self, rounds: &Rounds, stop: Time, start: Instant) -> Result<()> {
        let (mailbox, mut patience) =
            (&rounds.mailboxes[self.number], Patience::new(rounds.mailboxes.len()));
        self.account.start(start);
        self.account.waited(self.number, self.gvt);
        while self.gvt < stop && !self.news.is_halted {
            let (limit, next) = (self.limit(stop), self.nodes.next_event());
            if next < limit {
                let mut left = 1..EVENTS_A_REPORT;
                self.nodes.run(
                    limit,
                    &mut || left.next().is_some() && !mailbox.has_news(),
                    &mut self.outbox,
                )?;
                self.account.processed(self.nodes.speculation().run);
                let is_half_way = next.0.saturating_sub(self.gvt.0) > self.optimism.window.0 / 2;
                if self.nodes.speculation().run
                    > self.reported.1 + if is_half_way { EVENTS_A_REPORT } else { EVENTS_A_ROUND }
                {
                    rounds.begin();
                }
                mailbox.news().iter_mut().for_each(|news| news.move_to(&mut self.news));
            } else {
                self.optimism.has_held |= next < stop && !self.is_full();
                rounds.begin();
                patience
                    .poll(|| mailbox.news())
                    .unwrap_or_else(|| mailbox.wait())
                    .move_to(&mut self.news);
                self.account.waited(self.number, self.gvt);
            }
            self.exchange(rounds, stop)?;
            self.account.messaged();
        }
        Ok(())
    }

    pub fn finish(mut self, stop: Time) -> Result<(Totals, Account, Speculation)> {
        if self.gvt >= stop {
            self.nodes.finish(&mut self.worker)?;
        }
        self.account.end_share(self.number, stop);
        Ok((self.worker.finish(), self.account, self.nodes.speculation()))
    }

    /// Takes in the news, sends the messages, and does its part for global virtual time.
    fn exchange(&mut self, rounds: &Rounds, stop: Time) -> Result<()> {
        self.sent = self.receive_and_send(rounds)?.min(self.sent);
        self.commit()?;
        let run = self.nodes.speculation().run;
        if rounds.begun() == self.reported.0 {
            self.sent = Time::NEVER;
        } else if run >= self.reported.1 + EVENTS_A_REPORT
            || self.nodes.next_event() >= self.limit(stop)
        {
            rounds.mailboxes[self.number].lock().move_to(&mut self.news);
            let sent =
                self.receive_and_send(rounds)?.min(std::mem::replace(&mut self.sent, Time::NEVER));
            self.reported = (self.reported.0 + 1, run);
            rounds.report(sent.min(self.nodes.next_event()));
        }
        self.commit()
    }

    fn commit(&mut self) -> Result<()> {
        if self.news.gvt > self.gvt {
            self.gvt = self.news.gvt;
            self.nodes.commit(self.gvt, &mut self.worker)?;
            self.optimism.adapt(self.nodes.speculation());
        }
        Ok(())
    }

    fn is_full(&self) -> bool {
        self.nodes.uncommitted() >= MOST_UNCOMMITTED
    }

    /// It may run the events before this.
    fn limit(&self, stop: Time) -> Time {
        let window = if self.is_full() { Time::ZERO } else { self.optimism.window };
        self.gvt.or_never_after(window).or_never_after(Time(1)).min(stop)
    }

    /// Returns the earliest time that a message which it sends is for.
    fn receive_and_send(&mut self, rounds: &Rounds) -> Result<Time> {
        self.nodes.receive(&self.news.messages, &mut self.outbox)?;
        self.news.messages.clear();
        self.outbox.lps.drain(..).for_each(|to| rounds.send(to, &mut self.outbox.bytes[to]));
        Ok(self.outbox.earliest.take().unwrap_or(Time::NEVER))
    }
}
