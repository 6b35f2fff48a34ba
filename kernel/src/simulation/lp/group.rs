//! An LP of several nodes, run in one time order.

use std::sync::Arc;

use crate::simulation::node::{Node, Pool};
use crate::{Behaviour, FutureEvents, Lp, Parcel, Result, Time, Worker};

/// Below this many nodes all of their state stays in the cache.
const PREFETCH_FROM: usize = 256;
/// The cache misses of so many deliveries overlap.
const PARCELS_AT_A_TIME: usize = 32;

pub(crate) struct Group<B: Behaviour> {
    number: usize,
    nodes: Box<[Node<B>]>,
    future: FutureEvents,
    /// Empty, but for its memory.
    mail: Vec<Parcel>,
    behaviour: Arc<B>,
}

impl<B: Behaviour> Group<B> {
    pub fn new(number: usize, nodes: Box<[Node<B>]>, behaviour: Arc<B>) -> Self {
        let future = FutureEvents::new(nodes.iter().map(|node| node.core.next_event()).collect());
        Self { number, nodes, future, mail: Vec::new(), behaviour }
    }

    /// Runs events until one of the packets that they send is due, or `until`.
    fn run_until_mail_is_due(&mut self, until: Time, worker: &mut Worker) {
        let behaviour = &*self.behaviour;
        worker.mail_due = until;
        while let Some((_, member)) = self.future.pop_before(worker.mail_due) {
            if self.nodes.len() >= PREFETCH_FROM {
                self.prefetch();
            }
            // No packet arrives at the instant of its sending, so the nodes that have events at
            // one instant can take their turns in any order.
            let next_event = self.nodes[member as usize].run_instant(behaviour, member, worker);
            self.future.schedule(member, next_event);
        }
    }

    /// An event reads its node, then a port, then a packet. Each of these loads is started some
    /// events ahead, once the one that it depends on has had time to finish.
    #[inline(always)]
    fn prefetch(&self) {
        if let Some([packet, port, node]) = self.future.upcoming([3, 7, 11]) {
            self.nodes[packet].core.prefetch_packet();
            self.nodes[port].core.prefetch_port();
            self.nodes[node].prefetch();
        }
    }

    /// Delivers its own mail, and leaves the rest in the outbox.
    #[inline]
    fn post(&mut self, mail: &mut Vec<Parcel>, worker: &mut Worker) {
        worker.count_items(mail.len());
        if self.nodes.len() >= PREFETCH_FROM && mail.len() <= PARCELS_AT_A_TIME {
            for Parcel { to, .. } in mail.iter().filter(|parcel| parcel.lp() == self.number) {
                let core = &self.nodes[to.member as usize].core;
                core.prefetch_interface(to.port.index());
                core.prefetch_queues();
            }
        }
        for parcel in mail.iter_mut() {
            match parcel.lp() == self.number {
                true => _ = self.accept(parcel, &mut worker.pool),
                false => worker.outbox.push(std::mem::replace(parcel, Parcel::EMPTY)),
            }
        }
        mail.clear();
    }

    #[inline]
    fn accept(&mut self, parcel: &mut Parcel, pool: &mut Pool) -> Option<Time> {
        let member = parcel.to.member;
        let arrival = self.nodes[member as usize].core.deliver(parcel, pool)?;
        self.future.wake(member, arrival);
        Some(arrival)
    }
}

impl<B: Behaviour> Lp for Group<B> {
    fn next_event(&mut self) -> Time {
        self.future.first().map_or(Time::NEVER, |(time, _)| time)
    }

    fn advance(&mut self, until: Time, worker: &mut Worker) -> Result<()> {
        loop {
            let older_mail = worker.outbox.len();
            self.run_until_mail_is_due(until, worker);
            let mut mail = std::mem::take(&mut self.mail);
            mail.extend(worker.outbox.drain(older_mail..));
            self.post(&mut mail, worker);
            let mut unsealed = std::mem::take(&mut worker.unsealed);
            for senders in unsealed.chunks(PARCELS_AT_A_TIME) {
                if self.nodes.len() >= PREFETCH_FROM {
                    senders.iter().for_each(|&(member, port)| {
                        self.nodes[member as usize].core.prefetch_interface(port.index())
                    });
                }
                for &(member, port) in senders {
                    self.nodes[member as usize]
                        .core
                        .seal(port, &mut worker.pool, |_, _| mail.push_mut(Parcel::EMPTY));
                }
                self.post(&mut mail, worker);
            }
            unsealed.clear();
            (self.mail, worker.unsealed) = (mail, unsealed);
            worker.check()?;
            if worker.mail_due == until {
                return Ok(());
            }
        }
    }

    fn deliver(&mut self, mut parcel: Parcel, worker: &mut Worker) -> Option<Time> {
        self.accept(&mut parcel, &mut worker.pool)
    }

    fn finish(&mut self, worker: &mut Worker) {
        self.nodes.iter_mut().for_each(|node| node.finish(&self.behaviour, &mut worker.totals));
    }
}
