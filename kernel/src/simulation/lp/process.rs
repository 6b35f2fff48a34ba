//! The trait of a logical process.

use crate::{Parcel, Result, Time, Worker};

/// Some nodes that run their events in one time order. Only the kernel implements this.
pub trait Lp: Send {
    /// The time of its next event, among the timers and the packets delivered so far.
    fn next_event(&mut self) -> Time;

    /// Runs its events before `until`. Packets for other LPs are left in the worker's outbox.
    /// Every packet that reaches this LP before `until` must have been delivered.
    fn advance(&mut self, until: Time, worker: &mut Worker) -> Result<()>;

    /// Runs the events of its next instant, for an engine that goes event by event. Unlike
    /// [`advance`](Self::advance), it may keep the packets that they send, to post several at once.
    fn step(&mut self, worker: &mut Worker) -> Result<Step> {
        let after = self.next_event().or_never_after(Time(1));
        self.advance(after, worker)?;
        Ok(Step { next_event: self.next_event(), mail_due: after })
    }

    /// Takes in a parcel. Those that come from one LP must be delivered in the order sent.
    /// If that may have brought the next event forward, returns the parcel's first arrival.
    fn deliver(&mut self, parcel: Parcel, worker: &mut Worker) -> Option<Time>;

    /// Adds its nodes' paths and digests to a worker's totals, once, at the end.
    fn finish(&mut self, worker: &mut Worker);
}

/// How an LP stands after [`Lp::step`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The time of its next event.
    pub next_event: Time,
    /// No event may run at this time until the LP's packets have been posted, by any call of
    /// [`Lp::advance`], and delivered. [`Time::NEVER`] if this step adds no such duty.
    pub mail_due: Time,
}
