//! The engine inside a rank.

use simbench_kernel::workers::Core;
use simbench_kernel::{Lp, Parcel, Result, Time, Worker};

use crate::rounds::Leader;

pub enum Local<'a> {
    /// The rank has no nodes.
    Empty,
    /// All of the rank's nodes, in one time order or running ahead.
    OneLp(Box<dyn Lp>),
    /// The hybrid of Unison, section 5.2.
    Threads(Box<Leader<'a>>),
}

impl Local<'_> {
    pub fn next_event(&mut self) -> Time {
        match self {
            Self::Empty => Time::NEVER,
            Self::OneLp(lp) => lp.next_event(),
            Self::Threads(leader) => leader.next_event(),
        }
    }

    /// Runs the events before `until` in one of the rank's rounds, and puts the parcels for other
    /// ranks into `mail`, which must be empty.
    pub async fn advance(
        &mut self,
        core: &mut Core<'_>,
        until: Time,
        round: u64,
        mail: &mut Vec<Parcel>,
    ) -> Result<()> {
        if self.next_event() >= until {
            return Ok(());
        }
        match self {
            Self::Empty => {}
            Self::OneLp(lp) => {
                core.process(|worker| lp.advance(until, worker))?;
                std::mem::swap(mail, core.worker.outbox());
            }
            Self::Threads(leader) => {
                leader.run(core, until, round).await?;
                std::mem::swap(mail, leader.foreign_mail());
            }
        }
        Ok(())
    }

    pub fn deliver(&mut self, parcel: Parcel, worker: &mut Worker) {
        match self {
            Self::Empty => {}
            Self::OneLp(lp) => _ = lp.deliver(parcel, worker),
            Self::Threads(leader) => leader.deliver(parcel, worker),
        }
    }

    /// Ends the event loop of all the rank's threads, and hands its results to the worker.
    pub async fn finish(self, core: &mut Core<'_>) -> Result<()> {
        if let Self::Threads(leader) = &self {
            leader.dismiss(core);
        }
        core.stop().await?;
        match self {
            Self::Empty => {}
            Self::OneLp(mut lp) => lp.finish(&mut core.worker),
            Self::Threads(leader) => _ = leader.finish(&mut core.worker),
        }
        Ok(())
    }
}
