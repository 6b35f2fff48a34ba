//! Nodes that take turns, each up to a time of its own, in the order that an engine chooses.

use std::any::Any;

use super::members::Members;
use crate::{Behaviour, FutureEvents, Graph, NodeId, Parcel, Result, SeatOf, Time, Worker};

/// The members of one LP. Only the kernel implements this.
///
/// The member with the earliest event may run on for as long as no other can reach it:
///
/// ```
/// # use simbench_kernel::*;
/// fn run(scenario: &Scenario, request: &Request) -> Result<Outcome> {
///     let simulation = Simulation::new(scenario, request)?;
///     let partition = Partition::single(simulation.graph());
///     let mut nodes = simulation.turns(0, partition.members(0), &|node| partition.seat(node));
///     let links: Vec<_> = (0..scenario.network().topology().links()).map(LinkId).collect();
///     let lookahead = simulation.lookahead(&links);
///     let mut future = FutureEvents::new(nodes.next_events());
///     let mut worker = simulation.worker();
///     let timing = Timing::of(request, || {
///         while let Some((time, member)) = future.pop_before(scenario.duration()) {
///             let until = lookahead.horizon(time).min(scenario.duration());
///             nodes.take_turn(member, until, &mut future, &mut worker)?;
///         }
///         Ok(())
///     })?;
///     nodes.finish(&mut worker);
///     Ok(Outcome::new(worker.finish(), timing))
/// }
/// ```
pub trait Turns: Any + Send {
    /// Each member's next event.
    fn next_events(&mut self) -> Box<[Time]>;

    /// Runs a member's events before `until`, and tells `future` of those that follow. Packets
    /// for other LPs are left in the worker's outbox.
    fn take_turn(
        &mut self,
        member: u32,
        until: Time,
        future: &mut FutureEvents,
        worker: &mut Worker,
    ) -> Result<()>;

    /// Takes in a parcel from another LP, and returns its first arrival.
    fn deliver(&mut self, parcel: Parcel, future: &mut FutureEvents, worker: &mut Worker) -> Time;

    /// Removes the members that have another `owner` now, and gives them with that owner. Every LP
    /// must then be [rearranged](Self::rearrange).
    fn split_off(&mut self, owner: &dyn Fn(NodeId) -> usize) -> Vec<(usize, Box<dyn Turns>)>;

    /// Takes in what others have split off, and gives every node its new place.
    fn rearrange(&mut self, newcomers: Vec<Box<dyn Turns>>, graph: &Graph, seat_of: SeatOf);

    /// Adds its nodes' paths and digests to a worker's totals, once, at the end.
    fn finish(&mut self, worker: &mut Worker);
}

impl<B: Behaviour> Members<B> {
    /// A turn reads its node, then its event queue, then the interfaces that this points to, and
    /// then their packets.
    #[inline(always)]
    fn prefetch_turns(&self, future: &FutureEvents) {
        let Self { nodes, interfaces, .. } = self;
        if let Some([next, near, middle, far]) = future.upcoming([0, 1, 3, 5]) {
            nodes[next].kernel.prefetch_packets::<B::Payload>(interfaces);
            nodes[near].kernel.prefetch_holders(interfaces);
            nodes[middle].kernel.prefetch_turn(interfaces);
            nodes[far].prefetch();
        }
    }
}

impl<B: Behaviour> Turns for Members<B> {
    fn next_events(&mut self) -> Box<[Time]> {
        Members::next_events(self)
    }

    fn take_turn(
        &mut self,
        member: u32,
        until: Time,
        future: &mut FutureEvents,
        worker: &mut Worker,
    ) -> Result<()> {
        if self.is_large() {
            self.prefetch_turns(future);
        }
        let next_event = self.run(member, until, worker);
        future.schedule(member, next_event);
        worker.count_items(1);
        self.pass_on(future, worker);
        worker.check()
    }

    fn deliver(&mut self, parcel: Parcel, future: &mut FutureEvents, worker: &mut Worker) -> Time {
        let arrival = parcel.arrival();
        Members::deliver(self, parcel, future, worker);
        arrival
    }

    fn split_off(&mut self, owner: &dyn Fn(NodeId) -> usize) -> Vec<(usize, Box<dyn Turns>)> {
        let groups = Members::split_off(self, owner).into_iter();
        groups.map(|(owner, group)| (owner, Box::new(group) as Box<dyn Turns>)).collect()
    }

    fn rearrange(&mut self, newcomers: Vec<Box<dyn Turns>>, graph: &Graph, seat_of: SeatOf) {
        let own_kind = |others: Box<dyn Turns>| -> Self {
            *(others as Box<dyn Any>).downcast().expect("nodes of one workload")
        };
        Members::rearrange(self, newcomers.into_iter().map(own_kind).collect(), graph, seat_of);
    }

    fn finish(&mut self, worker: &mut Worker) {
        Members::finish(self, worker);
    }
}
