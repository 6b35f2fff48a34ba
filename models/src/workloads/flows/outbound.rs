//! The connections on which a host is sending. Most carry one flow, and are forgotten once that has
//! been acknowledged. A lasting one carries all flows to its destination, and so keeps its window.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;
use simbench_kernel::{Bandwidth, NodeId, Port, Stream, Time};
use slab::Slab;

use super::order::Order;
use super::queue::Discipline;
use super::segment::{ECN_CAPABLE, HEADER_BYTES, LAST, LASTING, MARKED, Segment, TAG_SHIFT};
use super::sender::{Sender, Settings};
use super::settings::{Hosts, Transport, sending_timer};
use super::totals;
use crate::routing::{Application, Flow, Net, Router};

#[derive(Clone)]
enum Progress {
    Tcp(Sender),
    /// The next segment.
    Udp(u32),
}

/// A flow, as a part of its connection.
#[derive(Clone, Copy)]
struct Part {
    count: u32,
    start: Time,
    last: u32,
    last_bytes: u32,
    tag: u32,
    sent_tag: u32,
}

#[derive(Clone)]
struct Connection {
    flow: Flow,
    /// What is the same in all of its segments.
    segment: Segment,
    /// Those that are not yet over, and the segments of all so far.
    parts: VecDeque<Part>,
    segments: u32,
}

#[derive(Clone)]
pub struct Outbound {
    flows: Slab<(Connection, Progress)>,
    /// Each connection's slot by its count, and a lasting one's by its destination too.
    slots: BTreeMap<u32, usize>,
    lasting: FxHashMap<NodeId, usize>,
    started: u32,
    /// The pace of a UDP flow that has no route.
    first_link: Option<Bandwidth>,
}

impl Outbound {
    pub fn new(first_link: Option<Bandwidth>) -> Self {
        Self {
            flows: Slab::new(),
            slots: BTreeMap::new(),
            lasting: FxHashMap::default(),
            started: 0,
            first_link,
        }
    }

    /// Here and below, `ended` gets the tags of the flows that have been sent in full.
    pub fn open(
        &mut self,
        hosts: &Hosts,
        order: Order,
        ended: &mut Vec<u32>,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) {
        let Order { destination, bytes, tag, sent_tag, is_lasting } = order;
        let (source, start, count) = (net.context.node(), net.context.now(), self.started);
        self.started += 1;
        totals::start(net.context.statistics(), (source, count), destination, bytes, start);
        let slot = self
            .lasting
            .get(&destination)
            .copied()
            .unwrap_or_else(|| self.connect(hosts, (source, count), destination, is_lasting));
        let ((connection, progress), size) =
            (&mut self.flows[slot], u64::from(hosts.segment_bytes));
        let (was_idle, last) =
            (connection.parts.is_empty(), connection.segments + ((bytes - 1) / size) as u32);
        connection.parts.push_back(Part {
            count,
            start,
            last,
            last_bytes: ((bytes - 1) % size) as u32 + 1,
            tag,
            sent_tag,
        });
        connection.segments = last + 1;
        match (progress, &hosts.transport) {
            (Progress::Tcp(sender), Transport::Tcp(tcp)) => {
                sender.extend_to(last + 1);
                self.fill_window(hosts, tcp, slot, was_idle, net);
            }
            _ if was_idle => self.on_timer(hosts, slot, ended, net),
            _ => {}
        }
    }

    fn connect(
        &mut self,
        hosts: &Hosts,
        (source, count): totals::FlowId,
        destination: NodeId,
        is_lasting: bool,
    ) -> usize {
        let (progress, is_capable) = match &hosts.transport {
            Transport::Tcp(tcp) => {
                let is_capable = tcp.is_dctcp || matches!(hosts.discipline, Discipline::Ecn { .. });
                (Progress::Tcp(Sender::new(0, tcp)), is_capable)
            }
            Transport::Udp { .. } => (Progress::Udp(0), false),
        };
        let flags = if is_capable { ECN_CAPABLE } else { 0 } | if is_lasting { LASTING } else { 0 };
        let segment = Segment { source: source.0, count, flags, ..Segment::default() };
        let flow = Flow { destination, index: 0, key: hosts.keys(source, count)[0] };
        let slot = self.flows.insert((
            Connection { flow, segment, parts: VecDeque::with_capacity(1), segments: 0 },
            progress,
        ));
        self.slots.insert(count, slot);
        self.lasting.extend(is_lasting.then_some((destination, slot)));
        slot
    }

    #[inline]
    pub fn on_ack(
        &mut self,
        hosts: &Hosts,
        ack: &Segment,
        ended: &mut Vec<u32>,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) {
        let (Transport::Tcp(tcp), Some(&slot)) = (&hosts.transport, self.slots.get(&{ ack.count }))
        else {
            return;
        };
        let (connection, Progress::Tcp(sender)) = &mut self.flows[slot] else { return };
        if sender.is_done() {
            return;
        }
        let reaction = sender.on_ack(ack.number, ack.has(MARKED), net.context.now(), tcp);
        if let Some(round_trip) = reaction.round_trip {
            net.context.statistics().add(totals::ROUND_TRIPS, 1_u64);
            net.context.statistics().add(totals::ROUND_TRIP_TIMES, round_trip.0);
        }
        connection.end_parts(|last| sender.has_had_ack_of(last), ended);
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
        ended: &mut Vec<u32>,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) {
        match (&mut self.flows[slot], &hosts.transport) {
            ((_, Progress::Tcp(sender)), Transport::Tcp(tcp)) => {
                sender.on_timeout();
                self.fill_window(hosts, tcp, slot, true, net);
            }
            ((connection, Progress::Udp(next)), &Transport::Udp { pace, jitter }) => {
                let port = connection.send(hosts, *next, false, net);
                *next += 1;
                // A host without a link has no pace, and nothing that it sends goes anywhere.
                let pace =
                    pace.or(port.map(|port| net.context.bandwidth(port))).or(self.first_link);
                let gap =
                    pace.and_then(|pace| pace.transmission(hosts.segment_bytes + HEADER_BYTES));
                let draw =
                    || Stream::new(connection.flow.key.into(), "udp", (*next).into()).uniform();
                let gap = gap.map(|gap| {
                    gap.or_never_after(Time(if jitter > 0.0 {
                        (gap.0 as f64 * jitter * draw()) as u64
                    } else {
                        0
                    }))
                });
                connection.end_parts(|last| last < *next || gap.is_none(), ended);
                match gap.filter(|_| !connection.parts.is_empty()) {
                    Some(gap) => net.set_timer(sending_timer(slot), gap),
                    None => self.rest(slot, net),
                }
            }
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
        let (connection, Progress::Tcp(sender)) = &mut self.flows[slot] else { return };
        connection.segment.done_below = self.slots.first_key_value().map_or(0, |(&count, _)| count);
        while let Some((number, is_repeat)) = sender.next_segment(net.context.now(), tcp) {
            connection.send(hosts, number, is_repeat, net);
        }
        if restart_timer {
            net.set_timer(sending_timer(slot), sender.rto);
        }
    }

    /// The connection has nothing more to send.
    fn rest(&mut self, slot: usize, net: &mut Net<impl Application<Body = Segment>, impl Router>) {
        if !self.flows[slot].0.segment.has(LASTING) {
            self.slots.remove(&{ self.flows.remove(slot).0.segment.count });
        }
        net.set_timer(sending_timer(slot), Time::NEVER);
    }
}

impl Connection {
    #[inline]
    fn end_parts(&mut self, is_over: impl Fn(u32) -> bool, ended: &mut Vec<u32>) {
        while let Some(Part { sent_tag, .. }) = self.parts.pop_front_if(|part| is_over(part.last)) {
            ended.extend((sent_tag > 0).then_some(sent_tag));
        }
    }

    fn send(
        &self,
        hosts: &Hosts,
        number: u32,
        is_repeat: bool,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) -> Option<Port> {
        let part = *self.parts.iter().find(|part| part.last >= number)?;
        let (payload, last) =
            if number == part.last { (part.last_bytes, LAST) } else { (hosts.segment_bytes, 0) };
        net.context.statistics().add(totals::DATA_PACKETS, 1_u64);
        if is_repeat {
            totals::retransmit(net.context.statistics(), (NodeId(self.segment.source), part.count));
        }
        // RFC 3168 lets no queue mark a retransmission. DCTCP does, as in Linux, lest it be dropped in place of that.
        let is_dctcp = matches!(hosts.transport, Transport::Tcp(Settings { is_dctcp: true, .. }));
        let barred = if is_repeat && !is_dctcp { ECN_CAPABLE } else { 0 };
        let flags = self.segment.flags & !barred | last | part.tag << TAG_SHIFT;
        let done_below =
            if self.segment.has(LASTING) { part.count } else { self.segment.done_below };
        net.send(
            self.flow,
            payload + HEADER_BYTES,
            Segment { start: part.start.0, number, done_below, flags, ..self.segment },
        )
    }
}
