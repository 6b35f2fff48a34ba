//! The flows that a host is sending. A flow is forgotten once it has been acknowledged.

use std::collections::BTreeMap;

use simbench_kernel::{Bandwidth, NodeId, Port, Stream, Time};
use slab::Slab;

use super::queue::Discipline;
use super::segment::{ECN_CAPABLE, HEADER_BYTES, LAST, MARKED, Segment};
use super::sender::{Sender, Settings};
use super::settings::{Hosts, Transport, sending_timer};
use super::totals;
use crate::routing::{Application, Flow, Net, Router};

enum Progress {
    Tcp(Sender),
    /// The next segment.
    Udp(u32),
}

/// What is the same in all of a flow's segments.
struct Template {
    flow: Flow,
    segment: Segment,
    last: u32,
    last_bytes: u32,
}

pub struct Outbound {
    flows: Slab<(Template, Progress)>,
    /// Each flow's slot, by its count.
    slots: BTreeMap<u32, usize>,
    started: u32,
    /// The pace of a UDP flow that has no route.
    first_link: Option<Bandwidth>,
}

impl Outbound {
    pub fn new(first_link: Option<Bandwidth>) -> Self {
        Self { flows: Slab::new(), slots: BTreeMap::new(), started: 0, first_link }
    }

    pub fn open(
        &mut self,
        hosts: &Hosts,
        destination: NodeId,
        bytes: u64,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) {
        let (source, now, count) = (net.context.node(), net.context.now(), self.started);
        self.started += 1;
        totals::start(net.context.statistics(), (source, count), destination, bytes, now);

        let size = u64::from(hosts.segment_bytes);
        let (last, last_bytes) = (((bytes - 1) / size) as u32, ((bytes - 1) % size) as u32 + 1);
        let (progress, is_capable) = match &hosts.transport {
            Transport::Tcp(tcp) => {
                let is_capable = tcp.is_dctcp || matches!(hosts.discipline, Discipline::Ecn { .. });
                (Progress::Tcp(Sender::new(last + 1, tcp)), is_capable)
            }
            Transport::Udp { .. } => (Progress::Udp(0), false),
        };
        let flags = if is_capable { ECN_CAPABLE } else { 0 };
        let segment =
            Segment { start: now.0, source: source.0, count, flags, ..Segment::default() };
        let flow = Flow { destination, index: 0, key: hosts.keys(source, count)[0] };
        let slot = self.flows.insert((Template { flow, segment, last, last_bytes }, progress));
        self.slots.insert(count, slot);
        match &hosts.transport {
            Transport::Tcp(tcp) => self.fill_window(hosts, tcp, slot, true, net),
            Transport::Udp { .. } => self.on_timer(hosts, slot, net),
        }
    }

    #[inline]
    pub fn on_ack(
        &mut self,
        hosts: &Hosts,
        ack: &Segment,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) {
        let (Transport::Tcp(tcp), Some(&slot)) = (&hosts.transport, self.slots.get(&{ ack.count }))
        else {
            return;
        };
        let (template, Progress::Tcp(sender)) = &mut self.flows[slot] else { return };
        let reaction = sender.on_ack(ack.number, ack.has(MARKED), net.context.now(), tcp);
        if let Some(round_trip) = reaction.round_trip {
            net.context.statistics().add(totals::ROUND_TRIPS, 1_u64);
            net.context.statistics().add(totals::ROUND_TRIP_TIMES, round_trip.0);
        }
        if sender.is_done() {
            return self.close(slot, net);
        }
        if let Some(number) = reaction.retransmit {
            template.send(hosts, number, true, net);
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
        match (&mut self.flows[slot], &hosts.transport) {
            ((_, Progress::Tcp(sender)), Transport::Tcp(tcp)) => {
                sender.on_timeout();
                self.fill_window(hosts, tcp, slot, true, net);
            }
            ((template, Progress::Udp(next)), &Transport::Udp { pace, jitter }) => {
                let port = template.send(hosts, *next, false, net);
                *next += 1;
                // A host without a link has no pace, and nothing that it sends goes anywhere.
                let pace =
                    pace.or(port.map(|port| net.context.bandwidth(port))).or(self.first_link);
                let gap =
                    pace.and_then(|pace| pace.transmission(hosts.segment_bytes + HEADER_BYTES));
                let draw =
                    || Stream::new(template.flow.key.into(), "udp", (*next).into()).uniform();
                let gap = gap.map(|gap| {
                    gap.or_never_after(Time(if jitter > 0.0 {
                        (gap.0 as f64 * jitter * draw()) as u64
                    } else {
                        0
                    }))
                });
                match gap.filter(|_| *next <= template.last) {
                    Some(gap) => net.set_timer(sending_timer(slot), gap),
                    None => self.close(slot, net),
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
        let (template, Progress::Tcp(sender)) = &mut self.flows[slot] else { return };
        template.segment.done_below = self.slots.first_key_value().map_or(0, |(&count, _)| count);
        while let Some((number, is_repeat)) = sender.next_segment(net.context.now(), tcp) {
            template.send(hosts, number, is_repeat, net);
        }
        if restart_timer {
            net.set_timer(sending_timer(slot), sender.rto);
        }
    }

    fn close(&mut self, slot: usize, net: &mut Net<impl Application<Body = Segment>, impl Router>) {
        self.slots.remove(&{ self.flows.remove(slot).0.segment.count });
        net.set_timer(sending_timer(slot), Time::NEVER);
    }
}

impl Template {
    fn send(
        &self,
        hosts: &Hosts,
        number: u32,
        is_repeat: bool,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) -> Option<Port> {
        let (payload, last) =
            if number == self.last { (self.last_bytes, LAST) } else { (hosts.segment_bytes, 0) };
        net.context.statistics().add(totals::DATA_PACKETS, 1_u64);
        if is_repeat {
            totals::retransmit(
                net.context.statistics(),
                (NodeId(self.segment.source), self.segment.count),
            );
        }
        // RFC 3168 lets no queue mark a retransmission. DCTCP does, as in Linux, lest it be dropped in place of that.
        let is_dctcp = matches!(hosts.transport, Transport::Tcp(Settings { is_dctcp: true, .. }));
        let flags = if is_repeat && !is_dctcp { last } else { self.segment.flags | last };
        net.send(self.flow, payload + HEADER_BYTES, Segment { number, flags, ..self.segment })
    }
}
