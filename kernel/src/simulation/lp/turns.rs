//! Nodes that take turns, each up to a time of its own, in the order that an engine chooses.

use std::any::Any;
use std::sync::Arc;

use super::inboxes::Inboxes;
use crate::simulation::node::{Node, Pool};
use crate::{Behaviour, FutureEvents, Graph, NodeId, Parcel, Result, SeatOf, Time, Worker};

/// The members of one LP. Only the kernel implements this.
pub trait Turns: Any + Send {
    /// Each member's next event.
    fn next_events(&mut self, worker: &mut Worker) -> Box<[Time]>;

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

    /// Removes some members. Every LP must then be [rearranged](Self::rearrange).
    fn split_off(&mut self, leaves: &dyn Fn(NodeId) -> bool, worker: &mut Worker)
    -> Box<dyn Turns>;

    /// Takes in what others have split off, and gives every node its new place.
    fn rearrange(
        &mut self,
        newcomers: Vec<Box<dyn Turns>>,
        graph: &Graph,
        seat_of: SeatOf,
        worker: &mut Worker,
    );

    /// Adds its nodes' paths and digests to a worker's totals, once, at the end.
    fn finish(&mut self, worker: &mut Worker);
}

/// More than this are handed over at once, since a port keeps packets more densely.
const MOST_WAITING: u32 = 32;
/// So is a parcel with enough packets to pay for that.
const LARGE_PARCEL: usize = 400;
/// With fewer ports than this the nodes stay in the cache, and neither inboxes nor prefetching pay.
const MANY_PORTS: usize = 10_000;

pub(super) struct Members<B: Behaviour> {
    number: usize,
    nodes: Vec<Node<B>>,
    inboxes: Inboxes,
    is_large: bool,
    /// For mail that is handed over at once.
    spare: Parcel,
    behaviour: Arc<B>,
}

impl<B: Behaviour> Members<B> {
    pub fn new(number: usize, nodes: Vec<Node<B>>, behaviour: Arc<B>) -> Self {
        let is_large = nodes.iter().map(|node| node.core.ports()).sum::<usize>() >= MANY_PORTS;
        Self {
            number,
            inboxes: Inboxes::new(nodes.len()),
            is_large,
            spare: Parcel::EMPTY,
            nodes,
            behaviour,
        }
    }

    #[inline(always)]
    fn open_mail(&mut self, member: u32, pool: &mut Pool) {
        let core = &mut self.nodes[member as usize].core;
        self.inboxes.empty(member, |parcel| _ = core.deliver(parcel, pool));
    }

    fn open_all_mail(&mut self, pool: &mut Pool) {
        (0..self.nodes.len() as u32).for_each(|member| self.open_mail(member, pool));
    }

    fn post(&mut self, mut parcel: Parcel, future: &mut FutureEvents, pool: &mut Pool) {
        let member = parcel.to.member;
        future.wake(member, parcel.arrival());
        if self.is_large && parcel.size() < LARGE_PARCEL {
            *self.inboxes.add(member) = parcel;
            return self.hand_over(member, pool);
        }
        self.open_mail(member, pool);
        self.nodes[member as usize].core.deliver(&mut parcel, pool);
    }

    /// A parcel for the member has just been filled.
    #[inline(always)]
    fn hand_over(&mut self, member: u32, pool: &mut Pool) {
        if !self.is_large {
            self.nodes[member as usize].core.deliver(&mut self.spare, pool);
        } else if self.inboxes.parcels(member) > MOST_WAITING {
            self.open_crowded(member, pool);
        }
    }

    #[inline(never)]
    fn open_crowded(&mut self, member: u32, pool: &mut Pool) {
        self.open_mail(member, pool);
    }

    /// A turn reads its node and its mail, and then the ports and packets that those point to.
    #[inline(always)]
    fn prefetch(&self, future: &FutureEvents) {
        if let Some([next, near, far]) = future.upcoming([0, 2, 4]) {
            self.nodes[next].core.prefetch_packets();
            let core = &self.nodes[near].core;
            core.prefetch_ports();
            for parcel in self.inboxes.of(near) {
                parcel.prefetch();
                core.prefetch_interface(parcel.to.port.index());
            }
            self.nodes[far].prefetch();
            self.inboxes.prefetch(far);
        }
    }
}

impl<B: Behaviour> Turns for Members<B> {
    fn next_events(&mut self, worker: &mut Worker) -> Box<[Time]> {
        self.open_all_mail(&mut worker.pool);
        self.nodes.iter().map(|node| node.core.next_event()).collect()
    }

    fn take_turn(
        &mut self,
        member: u32,
        until: Time,
        future: &mut FutureEvents,
        worker: &mut Worker,
    ) -> Result<()> {
        if self.is_large {
            self.prefetch(future);
            self.open_mail(member, &mut worker.pool);
        } else if Parcel::needs_a_chunk::<B::Payload>()
            && let Some([next, near]) = future.upcoming([0, 1])
        {
            self.nodes[next].core.prefetch_packets();
            self.nodes[near].core.prefetch_ports();
        }
        let (node, older_mail, own) =
            (&mut self.nodes[member as usize], worker.outbox.len(), self.number);
        while node.core.next_event() < until {
            node.step(&self.behaviour, member, worker);
        }
        future.schedule(member, node.core.next_event());
        if worker.outbox.len() > older_mail {
            for parcel in worker.outbox.extract_if(older_mail.., |parcel| parcel.lp() == own) {
                self.post(parcel, future, &mut worker.pool);
            }
        }
        worker.count_items(1 + worker.unsealed.len());
        while let Some((_, port)) = worker.unsealed.pop() {
            let mut local = None;

            self.nodes[member as usize].core.seal(port, &mut worker.pool, |to, arrival| {
                if to.lp as usize != own {
                    return worker.outbox.push_mut(Parcel::EMPTY);
                }
                local = Some(to.member);
                future.wake(to.member, arrival);
                if self.is_large { self.inboxes.add(to.member) } else { &mut self.spare }
            });
            local.into_iter().for_each(|peer| self.hand_over(peer, &mut worker.pool));
        }
        worker.check()
    }

    fn deliver(&mut self, parcel: Parcel, future: &mut FutureEvents, worker: &mut Worker) -> Time {
        let arrival = parcel.arrival();
        self.post(parcel, future, &mut worker.pool);
        arrival
    }

    fn split_off(
        &mut self,
        leaves: &dyn Fn(NodeId) -> bool,
        worker: &mut Worker,
    ) -> Box<dyn Turns> {
        self.open_all_mail(&mut worker.pool);
        let leaving = self.nodes.extract_if(.., |node| leaves(node.core.id)).collect();
        Box::new(Self::new(self.number, leaving, self.behaviour.clone()))
    }

    fn rearrange(
        &mut self,
        newcomers: Vec<Box<dyn Turns>>,
        graph: &Graph,
        seat_of: SeatOf,
        worker: &mut Worker,
    ) {
        self.open_all_mail(&mut worker.pool);
        for others in newcomers {
            let others: Box<Self> =
                (others as Box<dyn Any>).downcast().expect("nodes of one workload");
            self.nodes.extend(others.nodes);
        }
        self.nodes.sort_by_cached_key(|node| seat_of(node.core.id).member);
        for Node { core, .. } in &mut self.nodes {
            core.readdress(graph.edges(core.id).iter().map(|edge| seat_of(edge.peer)));
        }
        *self = Self::new(self.number, std::mem::take(&mut self.nodes), self.behaviour.clone());
    }

    fn finish(&mut self, worker: &mut Worker) {
        self.nodes.iter_mut().for_each(|node| node.finish(&self.behaviour, &mut worker.totals));
    }
}
