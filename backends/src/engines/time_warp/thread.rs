//! One worker of Time Warp.

use simbench_kernel::workers::Core;
use simbench_kernel::{Optimistic, Outbox, Result, Speculation, Time, Worker};

use super::gvt::{News, Rounds};
use super::optimism::Optimism;

/// A worker with more uncommitted events waits, whatever its window. This bounds the memory.
const MOST_UNCOMMITTED: usize = 1 << 13;
/// A worker looks for messages after so many events.
const EVENTS_A_LOOK: u64 = 32;
/// A worker that can run reports no sooner than so many events after its last report. This throttles
/// the rounds, so that those who wait cannot keep interrupting those whom they wait for.
const FEWEST_EVENTS_A_ROUND: u64 = 96;
/// It begins a round after so many, if nobody else has.
const MOST_EVENTS_A_ROUND: u64 = 1024;

/// A worker's last part in a round of global virtual time.
#[derive(Default)]
struct LastReport {
    round: u64,
    earliest: Option<Time>,
    /// The events that it had run by then.
    events: u64,
}

pub struct Record {
    pub speculation: Speculation,
    pub gvt_rounds: u64,
}

pub struct Thread<'a> {
    rounds: &'a Rounds,
    nodes: Box<dyn Optimistic>,
    optimism: Optimism,
    stop: Time,
    outbox: Outbox,
    news: News,
    gvt: Time,
    rounds_ended: u64,
    last_report: LastReport,
    /// The earliest of its messages that a receiver may have missed in its report for the present round.
    earliest_unreported: Time,
}

impl<'a> Thread<'a> {
    pub fn new(
        rounds: &'a Rounds,
        nodes: Box<dyn Optimistic>,
        optimism: Optimism,
        stop: Time,
    ) -> Self {
        Self {
            rounds,
            nodes,
            optimism,
            stop,
            outbox: Outbox::default(),
            news: News::default(),
            gvt: Time::ZERO,
            rounds_ended: 0,
            last_report: LastReport::default(),
            earliest_unreported: Time::NEVER,
        }
    }

    /// Runs until all before the stop is committed.
    pub async fn run(&mut self, core: &mut Core<'_>) -> Result<()> {
        let mailboxes = &self.rounds.mailboxes;
        while self.gvt < self.stop {
            if self.can_run() {
                let limit = self.limit();
                core.process(|worker| {
                    self.nodes.run(limit, EVENTS_A_LOOK, &mut self.outbox, worker)
                })?;
                self.send(core);
                mailboxes.poll(core, &mut self.news).await?;
            } else if !self.wants_a_round() {
                self.optimism.has_held |= self.nodes.next_event() < self.stop && !self.is_full();
                mailboxes.wait(core, &mut self.news).await?;
                core.mark(self.gvt);
            }
            // A worker that cannot run but wants a round has not slept, so that it can begin one here.
            self.take_in_news(core)?;
            self.take_part_in_rounds(core).await?;
        }
        core.end_timeline(self.stop);
        Ok(())
    }

    pub fn finish(mut self, worker: &mut Worker) -> Result<Record> {
        self.nodes.finish(worker)?;
        Ok(Record { speculation: self.nodes.speculation(), gvt_rounds: self.rounds_ended })
    }

    fn can_run(&mut self) -> bool {
        self.nodes.next_event() < self.limit()
    }

    fn is_full(&self) -> bool {
        self.nodes.uncommitted() >= MOST_UNCOMMITTED
    }

    /// It may run the events before this. Those at global virtual time itself are always safe.
    fn limit(&self) -> Time {
        let window = if self.is_full() { Time::ZERO } else { self.optimism.window };
        self.gvt.or_never_after(window).or_never_after(Time(1)).min(self.stop)
    }

    fn send(&mut self, core: &mut Core) {
        let earliest = self.outbox.send(|to, bytes| {
            let mut news = News { messages: std::mem::take(bytes), announcements: Vec::new() };
            self.rounds.mailboxes.send(core, to, &mut news);
            // Sending leaves an empty buffer, whose memory is used again.
            *bytes = news.messages;
        });
        self.earliest_unreported = self.earliest_unreported.min(earliest);
    }

    fn take_in_news(&mut self, core: &mut Core) -> Result<()> {
        if !self.news.messages.is_empty() {
            self.nodes.receive(&self.news.messages, &mut self.outbox, &mut core.worker)?;
            self.news.messages.clear();
            self.send(core);
        }
        let before = self.gvt;
        for announcement in self.news.announcements.drain(..) {
            self.rounds.pass_on(core, announcement);
            self.rounds_ended = self.rounds_ended.max(announcement.rounds_ended);
            self.gvt = self.gvt.max(announcement.gvt);
        }
        if self.gvt > before {
            self.nodes.commit(self.gvt, &mut core.worker)?;
            self.optimism.adapt(self.nodes.speculation());
        }
        Ok(())
    }

    fn events_since_report(&self) -> u64 {
        self.nodes.speculation().run - self.last_report.events
    }

    /// A round tells something new only if some worker has something new to report. If none has and
    /// all wait, the last round has found the earliest event, and its worker need not wait.
    fn wants_a_round(&mut self) -> bool {
        if self.last_report.round > self.rounds_ended {
            return false;
        }
        let next_event = self.nodes.next_event();
        if !self.can_run() {
            return self.last_report.earliest != Some(next_event);
        }
        let progress = next_event.0.saturating_sub(self.last_report.earliest.unwrap_or_default().0);
        // A round that begins well before the window is used up can end without anyone waiting for it.
        let is_far = progress > self.optimism.window.0 / 4;
        let enough = if is_far { FEWEST_EVENTS_A_ROUND } else { MOST_EVENTS_A_ROUND };
        self.events_since_report() >= enough
    }

    async fn take_part_in_rounds(&mut self, core: &mut Core<'_>) -> Result<()> {
        if self.gvt >= self.stop {
            return Ok(());
        }
        if self.wants_a_round() {
            self.rounds.begin(core, self.rounds_ended).await?;
        }
        let round = self.rounds.begun.read(core, self.last_report.round).await?;
        if round == self.last_report.round {
            // No round awaits this worker. Whoever reports in the next will find its messages in the mailbox.
            self.earliest_unreported = Time::NEVER;
        } else if self.events_since_report() >= FEWEST_EVENTS_A_ROUND || !self.can_run() {
            self.report(core, round).await?;
        }
        Ok(())
    }

    async fn report(&mut self, core: &mut Core<'_>, round: u64) -> Result<()> {
        self.rounds.mailboxes.take_all_sent(core, &mut self.news).await?;
        // A late message may roll nodes back, and so lower what is reported.
        self.take_in_news(core)?;
        let earliest = std::mem::replace(&mut self.earliest_unreported, Time::NEVER)
            .min(self.nodes.next_event());
        let events = self.nodes.speculation().run;
        self.last_report = LastReport { round, earliest: Some(earliest), events };
        // The last worker to report learns the new time, and passes it on as if it had heard it.
        if let Some(announcement) = self.rounds.report(core, round, earliest).await? {
            self.news.announcements.push(announcement);
        }
        self.take_in_news(core)
    }
}
