//! An LP of one node, which needs no event list beyond the node's own event queue.

use std::sync::Arc;

use super::blueprint::Blueprint;
use crate::simulation::node::{Interface, Node, Surroundings};
use crate::{Behaviour, Lp, NodeId, Parcel, Result, Step, Time, Worker};

pub(super) struct Single<B: Behaviour> {
    node: Node<B>,
    interfaces: Box<[Interface]>,
    behaviour: Arc<B>,
    /// The interfaces that steps have left packets in.
    senders: Vec<u32>,
}

impl<B: Behaviour> Single<B> {
    pub fn new(blueprint: &Blueprint, id: NodeId, behaviour: Arc<B>) -> Self {
        Self {
            node: blueprint.node(&*behaviour, id),
            interfaces: blueprint.interfaces(&[id]).into(),
            behaviour,
            senders: Vec::new(),
        }
    }

    #[inline(always)]
    fn run(&mut self, until: Time, worker: &mut Worker) -> Time {
        let mut around =
            Surroundings { behaviour: &*self.behaviour, interfaces: &mut self.interfaces, worker };
        self.node.run_until(until, &mut around)
    }
}

impl<B: Behaviour> Lp for Single<B> {
    fn next_event(&mut self) -> Time {
        self.node.kernel.next_event()
    }

    fn advance(&mut self, until: Time, worker: &mut Worker) -> Result<()> {
        self.run(until, worker);
        while let Some(index) = self.senders.pop().or_else(|| worker.senders.pop()) {
            self.interfaces[index as usize].post::<B::Payload>(worker);
        }
        worker.check()
    }

    fn step(&mut self, worker: &mut Worker) -> Result<Step> {
        worker.mail_due = Time::NEVER;
        let next_event = self.run(self.node.kernel.next_event().or_never_after(Time(1)), worker);
        if worker.mail_due != Time::NEVER {
            self.senders.append(&mut worker.senders);
            worker.check()?;
        }
        Ok(Step { next_event, mail_due: worker.mail_due })
    }

    fn deliver(&mut self, mut parcel: Parcel, worker: &mut Worker) -> Option<Time> {
        self.node.kernel.deliver::<B::Payload>(&mut parcel, &mut self.interfaces, worker)
    }

    fn finish(&mut self, worker: &mut Worker) {
        self.node.finish(&self.behaviour, &mut worker.totals);
    }
}
