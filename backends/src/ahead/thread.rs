//! One worker: it runs its part as far as its neighbours' promises allow, and makes its own.

use std::ops::Range;
use std::time::Duration;

use simbench_kernel::workers::{Barrier, Core, Lock, Mailboxes};
use simbench_kernel::{Lp, NodeId, Result, Simulation, Time, Turns};

use super::census::{Census, Entry};
use super::estimate::Layout;
use super::horizons::Members;
use super::neighbours::{Neighbours, News, Urgency};
use super::part::Part;
use super::survey::{BEARABLE_LOSS, Survey};
use crate::base::Drafts;

/// The events between two messages to a neighbour, for each neighbour that there is.
const EVENTS_A_MESSAGE: u64 = 48;
const FEWEST_EVENTS_A_ROUND: u64 = 192;
/// A worker signs off if promises would take more than so many steps to reach its next event.
const MOST_STEPS: u64 = 4;
/// The most events between two looks at the mailbox. A meeting waits for so many.
const EVENTS_A_LOOK: u64 = 1024;

/// What the workers share between meetings.
pub struct Exchange {
    pub workers: usize,
    pub stop: Time,
    pub census: Lock<Census>,
    mailboxes: Mailboxes<News>,
    /// For workers that are in step.
    barrier: Barrier<Step>,
    /// What lies further ahead than this is beyond idle time.
    longest_lookahead: Time,
}

impl Exchange {
    /// Of the `workers`, so many are `active` at first.
    pub fn new(simulation: &Simulation, workers: usize, active: usize) -> Self {
        let links = simulation.graph().numbered_links();
        let longest_lookahead = links.map(|(id, _)| simulation.least_lookahead(id)).max();
        Self {
            workers,
            stop: simulation.duration(),
            census: Lock::new(Census::new(active, simulation.duration())),
            mailboxes: Mailboxes::new(0..workers),
            barrier: Barrier::new(0..workers),
            longest_lookahead: longest_lookahead.unwrap_or(Time::NEVER),
        }
    }
}

/// What holds from one meeting to the next.
#[derive(Clone, Copy)]
pub struct Term {
    pub layout: Layout,
    /// No worker has an event before this.
    pub start: Time,
    /// How long it is to last.
    pub length: Duration,
}

/// What workers that are in step agree on after each window.
#[derive(Clone, Copy)]
struct Step {
    earliest: Time,
    is_term_over: bool,
}

impl Step {
    fn join(self, other: Self) -> Self {
        Self {
            earliest: self.earliest.min(other.earliest),
            is_term_over: self.is_term_over || other.is_term_over,
        }
    }
}

/// Why a worker has stopped running its part.
#[derive(PartialEq, Eq)]
pub enum Pause {
    Meeting,
    RunIsOver,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    SignedOn,
    /// With this next event.
    SignedOff(Time),
}

pub struct Thread<'a> {
    exchange: &'a Exchange,
    pub members: Vec<NodeId>,
    pub part: Part,
    neighbours: Neighbours,
    news: News,
    term: Term,
    /// The worker's processing and its clock when the term began, and its clock when it is to end.
    processing_before: Duration,
    term_start: Duration,
    term_end: Duration,
    /// No node of the border acts before this.
    clock: Time,
    /// The events since the border's nodes were last asked for their times.
    since_border: u64,
    status: Status,
    /// The parcels that it has sent since its last entry in the census, less those received.
    parcels: i64,
    /// The times that it has been woken since it last ran an event.
    idle_wake_ups: usize,
    /// The simulated time that it has run through in this term without idle time, and up to when.
    span: Time,
    span_end: Time,
}

impl<'a> Thread<'a> {
    pub fn new(
        core: &mut Core,
        exchange: &'a Exchange,
        members: Members,
        nodes: Box<dyn Turns>,
        term: Term,
    ) -> Self {
        let neighbours = Neighbours::new(members, term.start);
        let assumed = |other| neighbours.lookahead_to(other);
        let mut thread = Self {
            exchange,
            members: members.nodes.to_vec(),
            part: Part::new(nodes, members, assumed),
            neighbours,
            news: News::default(),
            term,
            processing_before: Duration::ZERO,
            term_start: Duration::ZERO,
            term_end: Duration::MAX,
            clock: term.start,
            since_border: 0,
            status: Status::SignedOn,
            parcels: 0,
            idle_wake_ups: 0,
            span: Time::ZERO,
            span_end: term.start,
        };
        thread.begin(core, term);
        thread
    }

    /// Each term has a new census.
    pub fn begin(&mut self, core: &mut Core, term: Term) {
        self.term = term;
        self.processing_before = core.processing();
        self.term_start = core.lately();
        self.term_end = self.term_start.saturating_add(term.length);
        self.status = Status::SignedOn;
        self.parcels = 0;
        self.span = Time::ZERO;
        self.part.turns = 0;
        self.news.is_meeting_called = false;
        self.news.earliest = term.start;
        self.neighbours.hear(&mut self.news, core);
    }

    /// What it has done in this term.
    pub fn survey(&self, core: &Core) -> Survey {
        let processing = core.processing() - self.processing_before;
        Survey {
            processing,
            lost: (core.lately() - self.term_start).saturating_sub(processing),
            most_processing: processing,
            turns: self.part.turns,
            neighbours: self.neighbours.weighted_count(),
            span: self.span,
        }
    }

    fn is_term_over(&self, core: &Core) -> bool {
        core.lately() > self.term_end
    }

    /// Runs until a meeting is called, or no worker has an event before the stop.
    pub async fn run(&mut self, core: &mut Core<'_>) -> Result<Pause> {
        if core.number() >= self.term.layout.workers {
            self.stand_by(core).await
        } else if self.term.layout.is_in_step {
            self.run_in_step(core).await
        } else {
            self.run_on_promises(core).await
        }
    }

    fn pause(&self) -> Option<Pause> {
        if self.news.earliest >= self.exchange.stop {
            return Some(Pause::RunIsOver);
        }
        self.news.is_meeting_called.then_some(Pause::Meeting)
    }

    async fn stand_by(&mut self, core: &mut Core<'_>) -> Result<Pause> {
        loop {
            self.exchange.mailboxes.wait(core, &mut self.news).await?;
            if let Some(pause) = self.pause() {
                return Ok(pause);
            }
        }
    }

    async fn run_in_step(&mut self, core: &mut Core<'_>) -> Result<Pause> {
        let Exchange { mailboxes, barrier, stop, workers, .. } = self.exchange;
        let active = self.term.layout.workers;
        let mut drafts: Drafts<News> = Drafts::default();
        let mut step = Step { earliest: self.term.start, is_term_over: false };
        while step.earliest < *stop && !step.is_term_over {
            self.note_progress();
            let safe = step.earliest.or_never_after(self.neighbours.least_lookahead());
            // A worker without neighbours must come to the barrier too.
            let events = if safe == Time::NEVER { EVENTS_A_LOOK } else { u64::MAX };
            core.process(|worker| self.part.run(safe, events, worker))?;
            let mut earliest = self.part.next_event();
            for parcel in core.worker.mail() {
                earliest = earliest.min(parcel.arrival());
                drafts.to(parcel.lp()).mail.push(parcel);
            }
            drafts.send_all(core, mailboxes);
            let own = Step { earliest, is_term_over: self.is_term_over(core) };
            step = barrier.reduce_among(core, active, own, Step::join).await?;
            core.mark(step.earliest.min(*stop));
            self.collect(core).await?;
        }
        let tell = |news: &mut News| {
            news.earliest = step.earliest;
            news.is_meeting_called = true;
        };
        if core.number() == 0 {
            self.announce(core, active..*workers, tell);
        }
        Ok(if step.earliest < *stop { Pause::Meeting } else { Pause::RunIsOver })
    }

    async fn run_on_promises(&mut self, core: &mut Core<'_>) -> Result<Pause> {
        let Exchange { mailboxes, stop, .. } = self.exchange;
        let events_a_round = self.events_between_messages();
        let mut since_messages = 0;
        loop {
            if self.part.next_event() < self.neighbours.safe().min(*stop) {
                since_messages += self.run_batch(core, events_a_round).await?;
                if since_messages >= events_a_round
                    || self.part.next_event() >= self.neighbours.safe()
                {
                    since_messages = 0;
                    self.send(core, Urgency::Busy);
                }
                mailboxes.poll(core, &mut self.news).await?;
            } else {
                since_messages = 0;
                self.wait(core).await?;
            }
            if self.is_term_over(core) {
                self.consider_a_meeting(core).await?;
            }
            let pause = self.pause();
            self.take_in_news(core);
            if let Some(pause) = pause {
                self.send(core, Urgency::Flush);
                return Ok(pause);
            }
        }
    }

    /// Promises in the middle of a window keep neighbours from taking turns at waiting for each other.
    fn events_between_messages(&self) -> u64 {
        match self.neighbours.count() as u64 {
            0 => u64::MAX,
            neighbours => (EVENTS_A_MESSAGE * neighbours).max(FEWEST_EVENTS_A_ROUND),
        }
    }

    /// Returns the events that it has run.
    async fn run_batch(&mut self, core: &mut Core<'_>, events_a_round: u64) -> Result<u64> {
        if self.status != Status::SignedOn {
            self.status = Status::SignedOn;
            self.exchange.census.with(core, |census, core| census.sign_on(core.number())).await?;
        }
        self.idle_wake_ups = 0;
        self.note_progress();
        let safe = self.neighbours.safe();
        let most = events_a_round.min(EVENTS_A_LOOK);
        let events = core.process(|worker| self.part.run(safe, most, worker))?;
        self.since_border += events;
        self.parcels += core.worker.outbox().len() as i64;
        self.neighbours.address_mail(core);
        Ok(events)
    }

    fn note_progress(&mut self) {
        let now = self.part.next_event().min(self.exchange.stop).max(self.span_end);
        let step = Time(now.0 - self.span_end.0).min(self.exchange.longest_lookahead);
        self.span = self.span.or_never_after(step);
        self.span_end = now;
    }

    /// Sends the mail and the promises that are due.
    fn send(&mut self, core: &mut Core, urgency: Urgency) {
        let safe = self.neighbours.safe();
        let mut clock = self.part.next_event();
        let border_nodes = self.part.border_nodes();
        if self.clock <= clock && clock < safe && 2 * self.since_border >= border_nodes as u64 {
            let of_border = self.part.border_clock();
            // A search that fails ends at once, and may be tried again.
            if of_border > clock {
                core.worker.count_items(border_nodes);
                self.since_border = 0;
            }
            clock = of_border;
        }
        self.clock = self.clock.max(clock.min(safe));
        self.neighbours.send(core, &self.exchange.mailboxes, self.clock, urgency);
    }

    async fn wait(&mut self, core: &mut Core<'_>) -> Result<()> {
        self.send(core, Urgency::Blocked);
        if self.expects_a_long_wait() && self.sign_off(core).await? {
            return Ok(());
        }
        self.exchange.mailboxes.wait(core, &mut self.news).await?;
        self.idle_wake_ups += 1;
        core.mark(self.clock.min(self.exchange.stop));
        Ok(())
    }

    fn expects_a_long_wait(&mut self) -> bool {
        let next_event = self.part.next_event();
        let a_few_steps = Time(self.neighbours.least_lookahead().0.saturating_mul(MOST_STEPS));
        next_event >= self.exchange.stop.min(self.neighbours.safe().or_never_after(a_few_steps))
            || self.idle_wake_ups > MOST_STEPS as usize * self.neighbours.count()
    }

    /// Returns whether it was the last to do so, and so has news for itself.
    async fn sign_off(&mut self, core: &mut Core<'_>) -> Result<bool> {
        let next_event = self.part.next_event();
        if self.status == Status::SignedOff(next_event) && self.parcels == 0 {
            return Ok(false);
        }
        self.send(core, Urgency::Flush);
        self.status = Status::SignedOff(next_event);
        let entry = Entry { next_event, parcels: std::mem::take(&mut self.parcels) };
        let enter = |census: &mut Census, core: &mut Core| {
            Some((census.sign_off(core.number(), entry)?, census.workers()))
        };
        let Some((earliest, active)) = self.exchange.census.with(core, enter).await? else {
            return Ok(false);
        };
        let told = if earliest >= self.exchange.stop { self.exchange.workers } else { active };
        self.announce(core, 0..told, |news| news.earliest = news.earliest.max(earliest));
        Ok(true)
    }

    /// The term goes on if the worker knows of no loss. Any other that has one calls the meeting,
    /// unless it sleeps; and those that sleep for long are in the census.
    async fn consider_a_meeting(&mut self, core: &mut Core<'_>) -> Result<()> {
        let own = self.survey(core);
        let has_lost = own.lost > (own.lost + own.processing).mul_f64(BEARABLE_LOSS);
        let workers = self.exchange.workers;
        let call = |census: &mut Census, _: &mut Core| {
            (has_lost || census.signed_on() < workers) && census.call_meeting()
        };
        if self.exchange.census.with(core, call).await? {
            self.announce(core, 0..workers, |news| news.is_meeting_called = true);
        }
        self.term_end = core.lately().saturating_add(self.term.length);
        Ok(())
    }

    /// Tells some workers, and itself.
    fn announce(&mut self, core: &mut Core, workers: Range<usize>, tell: impl Fn(&mut News)) {
        tell(&mut self.news);
        let own = core.number();
        for worker in workers.filter(|&worker| worker != own) {
            let mut news = News::default();
            tell(&mut news);
            self.exchange.mailboxes.send(core, worker, &mut news);
        }
    }

    fn take_in_news(&mut self, core: &mut Core) {
        core.worker.count_items(self.news.mail.len());
        self.parcels -= self.news.mail.len() as i64;
        for parcel in self.news.mail.drain(..) {
            self.part.deliver(parcel, &mut core.worker);
        }
        self.neighbours.hear(&mut self.news, core);
    }

    /// Takes in all that was sent before the barrier that the worker has just passed.
    pub async fn collect(&mut self, core: &mut Core<'_>) -> Result<()> {
        self.exchange.mailboxes.take_all_sent(core, &mut self.news).await?;
        self.take_in_news(core);
        Ok(())
    }
}
