//! An LP of several nodes, run in one time order.

use std::sync::Arc;

use crate::simulation::node::{Node, Pool};
use crate::{Behaviour, FutureEvents, Lp, Parcel, Result, Time, Worker};

/// Below this many nodes all of their state stays in the cache.
const PREFETCH_FROM: usize = 256;

pub(crate) struct Group<B: Behaviour> {
    number: usize,
    nodes: Box<[Node<B>]>,
    future: FutureEvents,
    behaviour: Arc<B>,
}

impl<B: Behaviour> Group<B> {
    pub fn new(number: usize, nodes: Box<[Node<B>]>, behaviour: Arc<B>) -> Self {
        let future = FutureEvents::new(nodes.iter().map(|node| node.core.next_event()).collect());
        Self { number, nodes, future, behaviour }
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

    #[inline]
    fn accept(&mut self, parcel: Parcel, pool: &mut Pool) -> Option<Time> {
        let core = &mut self.nodes[parcel.to.member as usize].core;
        let arrival = core.deliver(parcel.to.port, parcel.batch, pool)?;
        self.future.wake(parcel.to.member, arrival);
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
            for (member, port) in worker.unsealed.drain(..) {
                self.nodes[member as usize].core.seal(port, &mut worker.outbox);
            }
            let own = self.number;
            for parcel in worker.outbox.extract_if(older_mail.., |parcel| parcel.lp() == own) {
                self.accept(parcel, &mut worker.pool);
            }
            worker.check()?;
            if worker.mail_due == until {
                return Ok(());
            }
        }
    }

    fn deliver(&mut self, parcel: Parcel, worker: &mut Worker) -> Option<Time> {
        self.accept(parcel, &mut worker.pool)
    }

    fn finish(&mut self, worker: &mut Worker) {
        self.nodes.iter_mut().for_each(|node| node.finish(&self.behaviour, &mut worker.totals));
    }
}
