//! An LP of several nodes, run in one time order.

use super::members::Members;
use crate::{Behaviour, FutureEvents, Lp, Parcel, Result, Time, Worker};

pub(super) struct Group<B: Behaviour> {
    members: Members<B>,
    future: FutureEvents,
}

impl<B: Behaviour> Group<B> {
    pub fn new(mut members: Members<B>) -> Self {
        Self { future: FutureEvents::new(members.next_events()), members }
    }

    /// Runs events until one of the packets that they send is due, or `until`.
    fn run_until_mail_is_due(&mut self, until: Time, worker: &mut Worker) {
        worker.mail_due = until;
        while let Some((now, member)) = self.future.pop_before(worker.mail_due) {
            if self.members.is_large() {
                self.prefetch();
            }
            // No packet arrives at the instant of its sending, so the nodes that have events at
            // one instant can take their turns in any order.
            let next_event = self.members.run(member, Time(now.0 + 1), worker);
            self.future.schedule(member, next_event);
        }
    }

    /// An event reads its node, then an interface, then a packet. Each of these loads is started
    /// some events ahead, once the one that it depends on has had time to finish.
    #[inline(always)]
    fn prefetch(&self) {
        let Members { nodes, interfaces, .. } = &self.members;
        if let Some([near, middle, far]) = self.future.upcoming([3, 7, 11]) {
            nodes[near].kernel.prefetch_packet::<B::Payload>(interfaces);
            nodes[middle].kernel.prefetch_event(interfaces);
            nodes[far].prefetch();
        }
    }
}

impl<B: Behaviour> Lp for Group<B> {
    fn next_event(&mut self) -> Time {
        self.future.first().map_or(Time::NEVER, |(time, _)| time)
    }

    fn advance(&mut self, until: Time, worker: &mut Worker) -> Result<()> {
        loop {
            self.run_until_mail_is_due(until, worker);
            self.members.pass_on(&mut self.future, worker);
            worker.check()?;
            if worker.mail_due == until {
                return Ok(());
            }
        }
    }

    fn deliver(&mut self, parcel: Parcel, worker: &mut Worker) -> Option<Time> {
        self.members.deliver(parcel, &mut self.future, worker)
    }

    fn finish(&mut self, worker: &mut Worker) {
        self.members.finish(worker);
    }
}
