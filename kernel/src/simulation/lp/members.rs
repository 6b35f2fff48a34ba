//! The nodes of one LP with their interfaces, and the packets that pass between them.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::blueprint::Blueprint;
use crate::simulation::node::{Address, Arrival, Interface, Node, Surroundings};
use crate::{Behaviour, FutureEvents, Graph, NodeId, Parcel, Port, Seat, SeatOf, Time, Worker};

/// With fewer interfaces than this an LP stays in the cache, and prefetching does not pay.
const MANY_INTERFACES: usize = 5000;

/// What a member has yet to learn.
///
/// In a large LP, telling it at once that a packet is on its way would load it into the cache for
/// that alone. So it is told in its next turn, when it is there anyway.
#[derive(Clone, Copy)]
struct News {
    can_wait: bool,
    /// A bit for each port that had no packets, and now has some.
    ports: u32,
}

pub(super) struct Members<B: Behaviour> {
    number: u32,
    pub nodes: Vec<Node<B>>,
    pub interfaces: Vec<Interface>,
    news: Vec<News>,
    behaviour: Arc<B>,
}

impl<B: Behaviour> Members<B> {
    pub fn new(blueprint: &Blueprint, behaviour: Arc<B>) -> Self {
        let mut members = Self {
            number: blueprint.number as u32,
            nodes: blueprint.members.iter().map(|&id| blueprint.node(&*behaviour, id)).collect(),
            interfaces: blueprint.interfaces(blueprint.members),
            news: Vec::new(),
            behaviour,
        };
        members.connect();
        members
    }

    #[inline(always)]
    pub fn is_large(&self) -> bool {
        self.interfaces.len() >= MANY_INTERFACES
    }

    pub fn next_events(&mut self) -> Box<[Time]> {
        for member in 0..self.nodes.len() {
            self.read_news(member);
        }
        self.nodes.iter().map(|node| node.kernel.next_event()).collect()
    }

    #[inline(always)]
    fn read_news(&mut self, member: usize) {
        let mut ports = std::mem::take(&mut self.news[member].ports);
        while ports != 0 {
            let port = Port(ports.trailing_zeros());
            self.nodes[member].kernel.look_at::<B::Payload>(port, &self.interfaces);
            ports &= ports - 1;
        }
    }

    /// Runs a member's events before `until`, and returns the time of its next. What it sends
    /// reaches nobody before [`pass_on`](Self::pass_on).
    #[inline(always)]
    pub fn run(&mut self, member: u32, until: Time, worker: &mut Worker) -> Time {
        self.read_news(member as usize);
        let mut around =
            Surroundings { behaviour: &*self.behaviour, interfaces: &mut self.interfaces, worker };
        self.nodes[member as usize].run_until(until, &mut around)
    }

    /// Tells the members of the packets that have been sent to them, and posts those for other LPs.
    #[inline(always)]
    pub fn pass_on(&mut self, future: &mut FutureEvents, worker: &mut Worker) {
        worker.count_items(worker.senders.len());
        while let Some(index) = worker.senders.pop() {
            let sender = &mut self.interfaces[index as usize];
            if sender.is_cut() {
                sender.post::<B::Payload>(worker);
                continue;
            }
            let Address { member, port, .. } = sender.far_end;
            let time = sender.first_arrival::<B::Payload>();
            future.wake(member, time);
            let news = &mut self.news[member as usize];
            if news.can_wait {
                news.ports |= 1 << port.0;
            } else {
                self.nodes[member as usize].kernel.expect(Arrival { time, port, holder: index });
            }
        }
    }

    /// Takes in a parcel from another LP. If its port had no packets, returns its first arrival.
    #[inline(always)]
    pub fn deliver(
        &mut self,
        mut parcel: Parcel,
        future: &mut FutureEvents,
        worker: &mut Worker,
    ) -> Option<Time> {
        let member = parcel.to.member;
        let receiver = &mut self.nodes[member as usize].kernel;
        let arrival = receiver.deliver::<B::Payload>(&mut parcel, &mut self.interfaces, worker)?;
        future.wake(member, arrival);
        Some(arrival)
    }

    pub fn finish(&mut self, worker: &mut Worker) {
        for node in &mut self.nodes {
            node.finish(&self.behaviour, &mut worker.totals);
        }
    }

    /// Removes the nodes that have another `owner` now, and gives them by that owner. Neither they
    /// nor the rest can run before they are rearranged.
    pub fn split_off(&mut self, owner: &dyn Fn(NodeId) -> usize) -> BTreeMap<usize, Self> {
        let own = self.number as usize;
        for member in 0..self.nodes.len() {
            if owner(self.nodes[member].kernel.id) != own {
                self.cut_off(member);
            }
        }
        let leaving: Vec<_> =
            self.nodes.extract_if(.., |node| owner(node.kernel.id) != own).collect();
        let mut by_owner = BTreeMap::new();
        for node in leaving {
            let group =
                by_owner.entry(owner(node.kernel.id)).or_insert_with(|| self.without_nodes());
            group.adopt(node, &mut self.interfaces);
        }
        by_owner
    }

    /// Takes in what other LPs have split off, and gives every node its new place.
    pub fn rearrange(&mut self, newcomers: Vec<Self>, graph: &Graph, seat_of: SeatOf) {
        let mut sources = newcomers;
        sources.push(std::mem::replace(self, self.without_nodes()));
        let mut nodes = Vec::new();
        for (source, members) in sources.iter_mut().enumerate() {
            nodes.extend(members.nodes.drain(..).map(|node| (source, node)));
        }
        nodes.sort_by_cached_key(|(_, node)| seat_of(node.kernel.id).member);

        let ports = nodes.iter().map(|(_, node)| node.kernel.interfaces().len()).sum();
        self.interfaces.reserve_exact(ports);
        for (source, node) in nodes {
            self.adopt(node, &mut sources[source].interfaces);
        }
        let edges = self.nodes.iter().flat_map(|node| graph.edges(node.kernel.id));
        for (interface, edge) in self.interfaces.iter_mut().zip(edges) {
            let Seat { lp, member } = seat_of(edge.peer);
            interface.far_end = Address { lp, member, port: edge.peer_port };
        }
        self.connect();
    }

    fn without_nodes(&self) -> Self {
        let behaviour = self.behaviour.clone();
        Self {
            number: self.number,
            nodes: Vec::new(),
            interfaces: Vec::new(),
            news: Vec::new(),
            behaviour,
        }
    }

    /// Adds a node, and moves its interfaces out of those of its last LP.
    fn adopt(&mut self, mut node: Node<B>, last_home: &mut [Interface]) {
        let own = &mut last_home[node.kernel.interfaces()];
        node.kernel.first_interface = self.interfaces.len() as u32;
        self.interfaces.extend(own.iter_mut().map(Interface::take));
        self.nodes.push(node);
    }

    /// The place of the interface at the other end of a link within this LP.
    fn far_end_of(&self, index: usize) -> usize {
        let Address { member, port, .. } = self.interfaces[index].far_end;
        self.nodes[member as usize].kernel.first_interface as usize + port.index()
    }

    fn both_ends(&mut self, index: usize) -> [&mut Interface; 2] {
        let far_end = self.far_end_of(index);
        self.interfaces.get_disjoint_mut([index, far_end]).expect("a link has two ends")
    }

    /// Cuts all links of a member.
    fn cut_off(&mut self, member: usize) {
        for index in self.nodes[member].kernel.interfaces() {
            if !self.interfaces[index].is_cut() {
                let [own, far_end] = self.both_ends(index);
                own.cut(far_end);
            }
        }
    }

    /// Joins the links within this LP, and tells each node where its packets are.
    fn connect(&mut self) {
        let is_large = self.is_large();
        let mut first_interface = 0;
        for Node { kernel, .. } in &mut self.nodes {
            self.news.push(News { can_wait: is_large && kernel.has_few_ports(), ports: 0 });
            kernel.forget_arrivals();
            kernel.first_interface = first_interface;
            first_interface += kernel.interfaces().len() as u32;
        }
        for member in 0..self.nodes.len() {
            for (port, index) in (0..).map(Port).zip(self.nodes[member].kernel.interfaces()) {
                let holder = self.join(index);
                let interface = &self.interfaces[holder];
                let mut arrival = Arrival { time: Time::NEVER, port, holder: holder as u32 };
                if interface.has_packets() {
                    arrival.time = interface.first_arrival::<B::Payload>();
                }
                self.nodes[member].kernel.expect(arrival);
            }
        }
    }

    /// Joins an interface with its far end, if that is in this LP. Returns the place of the one
    /// that holds the packets which come in on it.
    fn join(&mut self, index: usize) -> usize {
        if self.interfaces[index].far_end.lp != self.number {
            return index;
        }
        if self.interfaces[index].is_cut() {
            let [own, far_end] = self.both_ends(index);
            own.join(far_end);
        }
        self.far_end_of(index)
    }
}
