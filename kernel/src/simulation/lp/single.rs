//! An LP of one node, which needs no event list beyond the node's own event queue.

use std::sync::Arc;

use crate::simulation::node::Node;
use crate::{Behaviour, Lp, Parcel, Port, Result, Step, Time, Worker};

pub(crate) struct Single<B: Behaviour> {
    node: Node<B>,
    behaviour: Arc<B>,
    /// The ports that steps have left packets in.
    unsealed: Vec<Port>,
}

impl<B: Behaviour> Single<B> {
    pub fn new(node: Node<B>, behaviour: Arc<B>) -> Self {
        Self { node, behaviour, unsealed: Vec::new() }
    }
}

impl<B: Behaviour> Lp for Single<B> {
    fn next_event(&mut self) -> Time {
        self.node.core.next_event()
    }

    fn advance(&mut self, until: Time, worker: &mut Worker) -> Result<()> {
        let behaviour = &*self.behaviour;
        while self.node.core.next_event() < until {
            self.node.step(behaviour, 0, worker);
        }
        for port in self.unsealed.drain(..).chain(worker.unsealed.drain(..).map(|(_, port)| port)) {
            self.node
                .core
                .seal(port, &mut worker.pool, |_, _| worker.outbox.push_mut(Parcel::EMPTY));
        }
        worker.check()
    }

    fn step(&mut self, worker: &mut Worker) -> Result<Step> {
        worker.mail_due = Time::NEVER;
        let next_event = self.node.run_instant(&self.behaviour, 0, worker);
        if worker.mail_due != Time::NEVER {
            self.unsealed.extend(worker.unsealed.drain(..).map(|(_, port)| port));
            worker.check()?;
        }
        Ok(Step { next_event, mail_due: worker.mail_due })
    }

    fn deliver(&mut self, mut parcel: Parcel, worker: &mut Worker) -> Option<Time> {
        self.node.core.deliver(&mut parcel, &mut worker.pool)
    }

    fn finish(&mut self, worker: &mut Worker) {
        self.node.finish(&self.behaviour, &mut worker.totals);
    }
}
