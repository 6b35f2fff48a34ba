//! An LP of one node, which needs no event list beyond the node's own agenda.

use std::sync::Arc;

use super::{Lp, Parcel, Worker};
use crate::node::Node;
use crate::{Behaviour, Result, Time, Totals};

pub(super) struct Single<B: Behaviour> {
    pub node: Node<B>,
    pub behaviour: Arc<B>,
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
        let unsealed = worker.unsealed.drain(..);
        worker.outbox.extend(unsealed.filter_map(|(_, port)| self.node.core.seal(port)));
        worker.check()
    }

    fn deliver(&mut self, parcel: Parcel, worker: &mut Worker) -> Option<Time> {
        self.node.core.deliver(parcel.to.port, parcel.batch, &mut worker.pool)
    }

    fn finish(&mut self, totals: &mut Totals) {
        self.node.core.finish(totals);
    }
}
