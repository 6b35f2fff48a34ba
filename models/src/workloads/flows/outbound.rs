//! The connections on which a host is sending. Most carry one flow, and are forgotten once that has
//! been acknowledged. A lasting one carries all flows to its destination, and so keeps its window.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::FxHashMap;
use simbench_kernel::{Bandwidth, NodeId, Port, Stream, Time};
use slab::Slab;

use super::connection::Connection;
use super::order::Order;
use super::segment::{HEADER_BYTES, LASTING, MARKED, Segment};
use super::sender::{Sender, Settings};
use super::settings::{HostTimer, Hosts, Transport, Udp};
use super::totals::{self, FlowId};
use crate::routing::{Application, Net, Router};

#[derive(Clone)]
enum Progress {
    Tcp(Sender),
    Udp { next_segment: u32 },
}

#[derive(Clone)]
struct Sending {
    connection: Connection,
    progress: Progress,
}

/// The slots of the open connections, by the counts of their first flows.
#[derive(Clone, Default)]
struct Slots {
    /// The count of the oldest.
    first: u32,
    from_first: VecDeque<Option<u32>>,
}

impl Slots {
    #[inline]
    fn get(&self, count: u32) -> Option<usize> {
        let slot = (*self.from_first.get(count.checked_sub(self.first)? as usize)?)?;
        Some(slot as usize)
    }

    /// The count must be the highest so far.
    fn insert(&mut self, count: u32, slot: usize) {
        if self.from_first.is_empty() {
            self.first = count;
        }
        while self.from_first.len() < (count - self.first) as usize {
            self.from_first.push_back(None);
        }
        self.from_first.push_back(Some(slot as u32));
    }

    fn remove(&mut self, count: u32) {
        self.from_first[(count - self.first) as usize] = None;
        while self.from_first.pop_front_if(|slot| slot.is_none()).is_some() {
            self.first += 1;
        }
    }
}

/// A UDP flow that others wait for, and whose last packet is still in the host's queue.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Leaving {
    has_left_at: Time,
    tag: u32,
}

#[derive(Clone)]
pub struct Outbound {
    connections: Slab<Sending>,
    slots: Slots,
    /// The slot of the lasting connection to each destination.
    lasting: FxHashMap<NodeId, usize>,
    started: u32,
    leaving: BinaryHeap<Reverse<Leaving>>,
    /// The pace of a UDP flow that has no route.
    first_link: Option<Bandwidth>,
}

impl Outbound {
    pub fn new(first_link: Option<Bandwidth>) -> Self {
        Self {
            connections: Slab::new(),
            slots: Slots::default(),
            lasting: FxHashMap::default(),
            started: 0,
            leaving: BinaryHeap::new(),
            first_link,
        }
    }

    /// About what a copy of it takes.
    pub fn bytes(&self) -> usize {
        self.connections.capacity() * size_of::<Sending>()
            + self.slots.from_first.len() * size_of::<Option<u32>>()
    }

    /// Starts a flow.
    pub fn open(
        &mut self,
        hosts: &Hosts,
        order: Order,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) {
        let id = FlowId { source: net.context.node(), count: self.started };
        let now = net.context.now();
        self.started += 1;
        totals::start(net.context.statistics(), id, &order, now);

        let lasting = self.lasting.get(&order.destination).copied();
        let slot = lasting.unwrap_or_else(|| self.connect(hosts, id, &order));
        let Sending { connection, progress } = &mut self.connections[slot];
        let was_idle = connection.is_idle();
        connection.add(hosts, id.count, now, &order);
        match (progress, &hosts.transport) {
            (Progress::Tcp(sender), Transport::Tcp(tcp)) => {
                sender.extend_to(connection.segments);
                self.fill_window(hosts, tcp, slot, was_idle, net);
            }
            (_, Transport::Udp(udp)) if was_idle => self.send_datagram(hosts, udp, slot, net),
            _ => {}
        }
    }

    fn connect(&mut self, hosts: &Hosts, id: FlowId, order: &Order) -> usize {
        let progress = match &hosts.transport {
            Transport::Tcp(tcp) => Progress::Tcp(Sender::new(0, tcp)),
            Transport::Udp(_) => Progress::Udp { next_segment: 0 },
        };
        let connection = Connection::new(hosts, id, order);
        let slot = self.connections.insert(Sending { connection, progress });
        self.slots.insert(id.count, slot);
        if order.is_lasting {
            self.lasting.insert(order.destination, slot);
        }
        slot
    }

    /// `ended` gets the tags of the flows that have been acknowledged in full.
    #[inline]
    pub fn on_ack(
        &mut self,
        hosts: &Hosts,
        ack: &Segment,
        ended: &mut Vec<u32>,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) {
        let Transport::Tcp(tcp) = &hosts.transport else { return };
        let Some(slot) = self.slots.get(ack.count) else { return };
        let Sending { connection, progress: Progress::Tcp(sender) } = &mut self.connections[slot]
        else {
            return;
        };
        if sender.is_done() {
            return;
        }
        let reaction = sender.on_ack(ack.number, ack.has(MARKED), net.context.now(), tcp);
        if let Some(round_trip) = reaction.round_trip {
            net.context.statistics().add(totals::ROUND_TRIPS, 1_u64);
            net.context.statistics().add(totals::ROUND_TRIP_TIMES, round_trip.0);
        }
        while let Some(part) = connection.pop_before(sender.first_unacknowledged()) {
            if part.sent_tag > 0 {
                ended.push(part.sent_tag);
            }
        }
        if sender.is_done() {
            return self.rest(slot, net);
        }
        if let Some(number) = reaction.retransmit {
            connection.send(hosts, number, true, net);
        }
        self.fill_window(hosts, tcp, slot, reaction.restart_timer, net);
    }

    /// TCP has timed out, or UDP's next segment is due.
    pub fn on_timer(
        &mut self,
        hosts: &Hosts,
        slot: usize,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) {
        match (&mut self.connections[slot].progress, &hosts.transport) {
            (Progress::Tcp(sender), Transport::Tcp(tcp)) => {
                sender.on_timeout();
                self.fill_window(hosts, tcp, slot, true, net);
            }
            (_, Transport::Udp(udp)) => self.send_datagram(hosts, udp, slot, net),
            _ => {}
        }
    }

    #[inline]
    fn fill_window(
        &mut self,
        hosts: &Hosts,
        tcp: &Settings,
        slot: usize,
        restart_timer: bool,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) {
        let Sending { connection, progress: Progress::Tcp(sender) } = &mut self.connections[slot]
        else {
            return;
        };
        connection.segment.done_below = self.slots.first;
        while let Some((number, is_repeat)) = sender.next_segment(net.context.now(), tcp) {
            connection.send(hosts, number, is_repeat, net);
        }
        if restart_timer {
            net.set_timer(HostTimer::Sending(slot).number(), sender.rto);
        }
    }

    fn send_datagram(
        &mut self,
        hosts: &Hosts,
        udp: &Udp,
        slot: usize,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) {
        let Sending { connection, progress: Progress::Udp { next_segment } } =
            &mut self.connections[slot]
        else {
            return;
        };
        let port = connection.send(hosts, *next_segment, false, net);
        *next_segment += 1;

        // A host without a link has no pace, and nothing that it sends goes anywhere.
        let pace = udp.pace.or(port.map(|port| net.context.bandwidth(port))).or(self.first_link);
        let gap = pace.and_then(|pace| pace.transmission(hosts.segment_bytes + HEADER_BYTES));
        let end = if gap.is_some() { *next_segment } else { u32::MAX };
        while let Some(part) = connection.pop_before(end) {
            if part.sent_tag > 0 {
                await_departure(&mut self.leaving, part.sent_tag, port, net);
            }
        }
        match gap {
            Some(gap) if !connection.is_idle() => {
                let jitter = jitter(udp, gap, connection.flow.key, *next_segment);
                net.set_timer(HostTimer::Sending(slot).number(), gap.or_never_after(jitter));
            }
            _ => self.rest(slot, net),
        }
    }

    /// The last packet of a UDP flow has left the host. Returns the flow's tag.
    pub fn on_departure(
        &mut self,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) -> u32 {
        let Reverse(left) = self.leaving.pop().expect("the timer is set for the first to leave");
        set_departure_timer(&self.leaving, net);
        left.tag
    }

    /// The connection has nothing more to send.
    fn rest(&mut self, slot: usize, net: &mut Net<impl Application<Body = Segment>, impl Router>) {
        let segment = self.connections[slot].connection.segment;
        if !segment.has(LASTING) {
            self.connections.remove(slot);
            self.slots.remove(segment.count);
        }
        net.set_timer(HostTimer::Sending(slot).number(), Time::NEVER);
    }
}

/// What is added to the `gap` before a segment of the flow with this `key`.
fn jitter(udp: &Udp, gap: Time, key: u32, segment: u32) -> Time {
    if udp.jitter <= 0.0 {
        return Time::ZERO;
    }
    let draw = Stream::new(key.into(), "udp", segment.into()).uniform();
    Time((gap.0 as f64 * udp.jitter * draw) as u64)
}

/// A flow's last packet has just been handed to `port`, if it has a route.
fn await_departure(
    leaving: &mut BinaryHeap<Reverse<Leaving>>,
    tag: u32,
    port: Option<Port>,
    net: &mut Net<impl Application<Body = Segment>, impl Router>,
) {
    let wait = port.map_or(Time::ZERO, |port| net.context.wait(port));
    leaving.push(Reverse(Leaving { has_left_at: net.context.now().or_never_after(wait), tag }));
    set_departure_timer(leaving, net);
}

fn set_departure_timer(
    leaving: &BinaryHeap<Reverse<Leaving>>,
    net: &mut Net<impl Application<Body = Segment>, impl Router>,
) {
    if let Some(Reverse(first)) = leaving.peek() {
        let delay = Time(first.has_left_at.0 - net.context.now().0);
        net.set_timer(HostTimer::Departure.number(), delay);
    }
}
