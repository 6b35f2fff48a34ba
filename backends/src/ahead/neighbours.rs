//! What a worker and its neighbours tell each other: mail, and promises.
//!
//! A worker whose border does nothing before `t` promises `t` plus the lookahead. It may hold a
//! promise back, with the mail that goes with it, but only by less than the lookahead. So the worker
//! that is furthest behind always holds promises beyond its own clock, and there is no deadlock.

use std::collections::BTreeMap;

use simbench_kernel::workers::{Core, Mailboxes, Message};
use simbench_kernel::{Parcel, Time};

use super::horizons::Members;
use crate::base::faults::Fault;

/// A message with so many parcels is sent even if it promises nothing new.
const MOST_PARCELS_HELD: usize = 128;

/// Nothing more arrives from a worker before this time.
#[derive(Clone, Copy)]
pub struct Promise {
    pub from: usize,
    pub time: Time,
}

#[derive(Default)]
pub struct News {
    pub mail: Vec<Parcel>,
    pub promises: Vec<Promise>,
    /// No worker has an event before this.
    pub earliest: Time,
    pub is_meeting_called: bool,
}

impl Message for News {
    #[inline]
    fn absorb(&mut self, later: &mut Self) {
        self.mail.absorb(&mut later.mail);
        self.promises.absorb(&mut later.promises);
        self.earliest = self.earliest.max(std::mem::take(&mut later.earliest));
        self.is_meeting_called |= std::mem::take(&mut later.is_meeting_called);
    }

    fn bytes(&self) -> usize {
        self.mail.iter().map(Parcel::bytes_in_transit).sum::<usize>() + self.promises.bytes()
    }
}

/// By how much a promise must have grown to be worth a message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Urgency {
    /// The worker has events to run.
    Busy,
    /// It has to wait.
    Blocked,
    /// All mail must go.
    Flush,
}

impl Urgency {
    fn least_growth(self, lookahead: Time) -> Time {
        match self {
            Self::Busy => Time(lookahead.0 / 4),
            Self::Blocked => Time(lookahead.0 / 16),
            Self::Flush => Time::ZERO,
        }
    }
}

struct Neighbour {
    worker: usize,
    /// The least of the links between the two.
    lookahead: Time,
    /// Its latest promise, and the latest that it has been given.
    promise: Time,
    promised: Time,
    draft: News,
}

pub struct Neighbours {
    /// By worker.
    all: Vec<Neighbour>,
    stop: Time,
    /// The earliest of their promises, and how many have promised no more.
    safe: Time,
    laggards: usize,
    least_lookahead: Time,
    /// The worker's clock and urgency when it last looked for messages to send.
    last_look: (Time, Urgency),
    has_large_draft: bool,
}

impl Neighbours {
    /// No worker has an event before `earliest`.
    pub fn new(members: Members, earliest: Time) -> Self {
        let mut lookaheads = BTreeMap::new();
        for link in members.nodes.iter().flat_map(|&node| members.cut_links(node)) {
            let least = lookaheads.entry(link.peer.lp as usize).or_insert(Time::NEVER);
            *least = link.lookahead.min(*least);
        }
        let neighbour = |(&worker, &lookahead): (&usize, &Time)| {
            let promise = earliest.or_never_after(lookahead);
            Neighbour { worker, lookahead, promise, promised: promise, draft: News::default() }
        };
        let mut neighbours = Self {
            all: lookaheads.iter().map(neighbour).collect(),
            stop: members.simulation.duration(),
            safe: Time::NEVER,
            laggards: 0,
            least_lookahead: lookaheads.values().copied().min().unwrap_or(Time::NEVER),
            last_look: (earliest, Urgency::Flush),
            has_large_draft: false,
        };
        neighbours.find_laggards();
        neighbours
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    /// Their number, if each counts by how often it must be told, against the one that must most often.
    pub fn weighted_count(&self) -> f64 {
        let weight =
            |neighbour: &Neighbour| self.least_lookahead.0 as f64 / neighbour.lookahead.0 as f64;
        self.all.iter().map(weight).sum()
    }

    /// Nothing more arrives from any of them before this.
    pub fn safe(&self) -> Time {
        self.safe
    }

    pub fn least_lookahead(&self) -> Time {
        self.least_lookahead
    }

    pub fn lookahead_to(&self, worker: usize) -> Time {
        self.all[self.place_of(worker)].lookahead
    }

    #[inline]
    fn place_of(&self, worker: usize) -> usize {
        self.all.partition_point(|neighbour| neighbour.worker < worker)
    }

    fn find_laggards(&mut self) {
        let promises = || self.all.iter().map(|neighbour| neighbour.promise);
        self.safe = promises().min().unwrap_or(Time::NEVER);
        self.laggards = promises().filter(|&promise| promise == self.safe).count();
    }

    /// Takes the promises out of the news.
    pub fn hear(&mut self, news: &mut News, core: &mut Core) {
        core.worker.count_items(news.promises.len());
        for Promise { from, time } in news.promises.drain(..) {
            let place = self.place_of(from);
            let known = &mut self.all[place].promise;
            if time > *known {
                self.laggards -= usize::from(*known == self.safe);
                *known = time;
            }
        }
        let earliest = std::mem::take(&mut news.earliest);
        if earliest > Time::ZERO {
            for neighbour in &mut self.all {
                let implied = earliest.or_never_after(neighbour.lookahead);
                neighbour.promise = neighbour.promise.max(implied);
                // The neighbour has been told the same.
                neighbour.promised = neighbour.promised.max(implied);
            }
            self.laggards = 0;
        }
        if self.laggards == 0 && !self.all.is_empty() {
            core.worker.count_items(self.all.len());
            self.find_laggards();
        }
    }

    /// Takes the parcels out of the worker's outbox.
    pub fn address_mail(&mut self, core: &mut Core) {
        for parcel in core.worker.mail() {
            let place = self.place_of(parcel.lp());
            let mail = &mut self.all[place].draft.mail;
            mail.push(parcel);
            self.has_large_draft |= mail.len() >= MOST_PARCELS_HELD;
        }
    }

    /// Sends the messages that are due, if the border does nothing before `clock`.
    pub fn send(
        &mut self,
        core: &mut Core,
        mailboxes: &Mailboxes<News>,
        clock: Time,
        urgency: Urgency,
    ) {
        let has_looked = self.last_look == (clock, urgency) && urgency != Urgency::Flush;
        if has_looked && !self.has_large_draft {
            return;
        }
        self.last_look = (clock, urgency);
        self.has_large_draft = false;
        for neighbour in &mut self.all {
            let promise = promise(clock, neighbour.lookahead, self.stop).max(neighbour.promised);
            let growth = Time(promise.0 - neighbour.promised.0);
            let parcels = neighbour.draft.mail.len();
            let enough_parcels = if urgency == Urgency::Flush { 1 } else { MOST_PARCELS_HELD };
            if growth > urgency.least_growth(neighbour.lookahead) || parcels >= enough_parcels {
                neighbour.promised = promise;
                neighbour.draft.promises.push(Promise { from: core.number(), time: promise });
                mailboxes.send(core, neighbour.worker, &mut neighbour.draft);
            } else {
                core.worker.count_items(1);
            }
        }
    }
}

/// What arrives at the stop or later does not matter, so such a promise is the last.
fn promise(clock: Time, lookahead: Time, stop: Time) -> Time {
    let error = Time(Fault::LatePromise.is_injected().into());
    let promise = clock.or_never_after(lookahead).or_never_after(error);
    if promise < stop { promise } else { Time::NEVER }
}
