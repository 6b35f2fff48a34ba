//! One worker: it runs its part as far as its neighbours' promises allow, and makes its own.

use std::collections::BTreeMap;
use std::time::Duration;

use simbench_kernel::{Lp, NodeId, Parcel, Result, Simulation, Time, Turns, Worker};

use super::exchange::{Exchange, News};
use super::part::Part;
use super::places::Places;
use crate::base::{Account, Patience};

/// The events between two messages to a neighbour, for each neighbour that there is.
const EVENTS_A_MESSAGE: u64 = 192;

struct Neighbour {
    worker: usize,
    /// The least of the links between the two.
    lookahead: Time,
    /// Nothing more arrives from it before this.
    promise: Time,
    promised: Time,
    mail: Vec<Parcel>,
}

pub struct Thread {
    number: usize,
    pub members: Vec<NodeId>,
    pub part: Part,
    pub worker: Worker,
    pub account: Account,
    /// In order.
    neighbours: Vec<Neighbour>,
    news: News<Parcel>,
    /// No node of the border acts before this.
    clock: Time,
    /// The events since the border's nodes were last asked for their times.
    since_border: u64,
}

impl Thread {
    pub fn new(
        (simulation, places): (&Simulation, &Places),
        (number, members): (usize, Vec<NodeId>),
        nodes: Box<dyn Turns>,
        mut worker: Worker,
        account: Account,
    ) -> Self {
        let mut lookaheads = BTreeMap::new();
        for edge in members.iter().flat_map(|&node| simulation.graph().edges(node)) {
            if places.owner(edge.peer) != number {
                let least = lookaheads.entry(places.owner(edge.peer)).or_insert(Time::NEVER);
                *least = simulation.least_lookahead(edge.link).min(*least);
            }
        }
        let part = Part::new(
            simulation,
            nodes,
            (number, &members),
            &|node| places.of(node),
            |other| lookaheads[&other],
            &mut worker,
        );
        let neighbour = |(worker, lookahead)| Neighbour {
            worker,
            lookahead,
            promise: lookahead,
            promised: lookahead,
            mail: Vec::new(),
        };
        let (neighbours, news) = (lookaheads.into_iter().map(neighbour).collect(), News::default());
        Self {
            number,
            members,
            part,
            worker,
            account,
            neighbours,
            news,
            clock: Time::ZERO,
            since_border: 0,
        }
    }

    /// Runs until no worker has an event before `stop`, and then returns true; or until the workers
    /// are halted, which this one does once it has waited for longer than `most_waiting`.
    pub fn run(
        &mut self,
        exchange: &Exchange<Parcel>,
        stop: Time,
        most_waiting: Duration,
    ) -> Result<bool> {
        let (mailbox, mut patience) =
            (&exchange.mailboxes[self.number], Patience::new(exchange.mailboxes.len()));
        let batch = EVENTS_A_MESSAGE
            * if self.neighbours.is_empty() { 64 } else { self.neighbours.len() as u64 };
        let (mut is_idle, mut waited) = (false, Duration::ZERO);
        self.account.waited(self.number, self.clock.min(stop));
        self.news = News::default();
        while !self.news.is_halted && self.news.earliest < stop {
            let safe = self
                .neighbours
                .iter()
                .map(|neighbour| neighbour.promise)
                .min()
                .unwrap_or(Time::NEVER);
            if self.part.next_event() < safe.min(stop) {
                if std::mem::take(&mut is_idle) {
                    exchange.resume(self.number);
                }
                self.since_border += self.part.run(safe, batch, &mut self.worker)?;
                self.account.processed(self.worker.events());
                self.send(exchange, safe, stop);
                mailbox.news().iter_mut().for_each(|news| news.move_to(&mut self.news));
            } else if waited > most_waiting {
                exchange.halt();
                break;
            } else {
                self.send(exchange, safe, stop);
                exchange.idle(self.number, self.part.next_event());
                is_idle = true;
                patience
                    .poll(|| mailbox.news())
                    .unwrap_or_else(|| mailbox.wait())
                    .move_to(&mut self.news);
                waited += self.account.waited(self.number, self.clock.min(stop));
            }
            self.take_in_news();
            self.account.messaged();
        }
        Ok(self.news.earliest >= stop)
    }

    fn neighbour(neighbours: &mut [Neighbour], worker: usize) -> &mut Neighbour {
        &mut neighbours[neighbours.partition_point(|neighbour| neighbour.worker < worker)]
    }

    /// Sends the mail, and each promise that is new.
    fn send(&mut self, exchange: &Exchange<Parcel>, safe: Time, stop: Time) {
        let mut clock = self.part.next_event();
        if self.clock <= clock
            && clock < safe
            && 2 * self.since_border >= self.part.border_nodes() as u64
        {
            let border = self.part.border_clock();
            self.since_border *= u64::from(border <= clock);
            clock = border;
        }
        self.clock = self.clock.max(clock.min(safe));
        for parcel in self.worker.mail() {
            Self::neighbour(&mut self.neighbours, parcel.lp()).mail.push(parcel);
        }
        for Neighbour { worker, lookahead, promised, mail, .. } in &mut self.neighbours {
            let promise = Some(self.clock.or_never_after(*lookahead))
                .filter(|&promise| promise < stop)
                .unwrap_or(Time::NEVER);
            if promise > *promised || !mail.is_empty() {
                exchange.send([self.number, *worker], mail, promise);
                *promised = promise;
            }
        }
    }

    fn take_in_news(&mut self) {
        for parcel in self.news.mail.drain(..) {
            self.part.deliver(parcel, &mut self.worker);
        }
        for (from, promise) in self.news.promises.drain(..) {
            let known = &mut Self::neighbour(&mut self.neighbours, from).promise;
            *known = promise.max(*known);
        }
        for Neighbour { promise, lookahead, .. } in &mut self.neighbours {
            *promise = self.news.earliest.or_never_after(*lookahead).max(*promise);
        }
    }

    /// Takes in what was sent before the last worker halted.
    pub fn collect(&mut self, exchange: &Exchange<Parcel>) {
        exchange.mailboxes[self.number].lock().move_to(&mut self.news);
        self.take_in_news();
    }
}
