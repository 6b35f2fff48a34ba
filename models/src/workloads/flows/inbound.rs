//! The flows that a host is receiving.
//!
//! A finished flow leaves only its count behind, so that a late copy of one of its segments is not
//! taken for a new flow. That goes too once its source says that it has had the last ACK.

use rustc_hash::FxHashMap;
use simbench_kernel::{FlowRecord, NodeId, Packet, Statistics, Time};
use slab::Slab;
use smallvec::SmallVec;

use super::lasting::Parts;
use super::receiver::{Ack, Receiver};
use super::segment::{ACK, EVERYTHING, HEADER_BYTES, LASTING, MARKED, Segment};
use super::settings::{HostTimer, Hosts, Transport};
use super::totals::{self, Ending, FlowId};
use crate::routing::{Application, Flow, Net, Router};

#[derive(Clone)]
struct Incoming {
    id: FlowId,
    start: Time,
    /// The way back to the source.
    reverse: Flow,
    delivered: u64,
    receiver: Receiver,
    /// If the connection is a lasting one.
    parts: Option<Box<Parts>>,
}

/// Which of one source's TCP flows are over.
#[derive(Clone, Default)]
struct Finished {
    /// All whose counts are below this.
    below: u32,
    /// And these, in ascending order.
    counts: SmallVec<[u32; 4]>,
}

#[derive(Clone, Default)]
pub struct Inbound {
    flows: Slab<Incoming>,
    /// The flows that their first segment did not finish.
    slots: FxHashMap<FlowId, usize>,
    finished: FxHashMap<NodeId, Finished>,
    /// The length of all their `counts`.
    remembered: usize,
}

impl Inbound {
    /// `ended` gets the tags of the flows that have arrived in full.
    #[inline]
    pub fn on_data(
        &mut self,
        hosts: &Hosts,
        packet: Packet<Segment>,
        ended: &mut Vec<u32>,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) {
        let segment = &packet.payload;
        let id = segment.flow();
        let known_slot = self.slots.get(&id).copied();
        let Some(slot) = known_slot.or_else(|| self.open(hosts, segment, net)) else { return };

        let flow = &mut self.flows[slot];
        let payload = packet.bytes - HEADER_BYTES;
        if let Some(parts) = &mut flow.parts
            && segment.number >= flow.receiver.expected()
        {
            parts.note(segment, payload);
        }
        match hosts.transport {
            Transport::Udp(_) => flow.on_datagram(segment, payload),
            Transport::Tcp(_) => flow.on_tcp_segment(hosts, slot, packet, net),
        }
        flow.finish_parts(hosts, ended, net);

        if flow.receiver.is_complete() {
            if known_slot.is_some() {
                self.slots.remove(&id);
            }
            self.close(hosts, slot, net);
            if segment.tag() > 0 {
                ended.push(segment.tag());
            }
        } else if known_slot.is_none() {
            self.slots.insert(id, slot);
        }
    }

    /// A slot for a flow that has none, unless it has finished.
    fn open(
        &mut self,
        hosts: &Hosts,
        segment: &Segment,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) -> Option<usize> {
        let id = segment.flow();
        let reverse = Flow { destination: id.source, index: 0, key: hosts.key_of_acks(id) };
        if hosts.is_tcp() && !segment.has(LASTING) && self.has_finished(segment) {
            acknowledge(reverse, id, Ack { number: EVERYTHING, is_marked: false }, net);
            return None;
        }
        Some(self.flows.insert(Incoming {
            id,
            start: Time(segment.start),
            reverse,
            delivered: 0,
            receiver: Receiver::default(),
            parts: segment.has(LASTING).then(Box::default),
        }))
    }

    /// Whether a segment's flow is over. What the segment shows to be needless is forgotten.
    fn has_finished(&mut self, segment: &Segment) -> bool {
        let id = segment.flow();
        let finished = self.finished.entry(id.source).or_default();
        if segment.done_below > finished.below {
            finished.below = segment.done_below;
            let needless = finished.counts.partition_point(|&count| count < finished.below);
            finished.counts.drain(..needless);
            self.remembered -= needless;
        }
        id.count < finished.below || finished.counts.binary_search(&id.count).is_ok()
    }

    fn close(
        &mut self,
        hosts: &Hosts,
        slot: usize,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) {
        let Incoming { id, start, delivered, .. } = self.flows.remove(slot);
        if hosts.is_tcp() {
            let counts = &mut self.finished.entry(id.source).or_default().counts;
            counts.insert(counts.partition_point(|&count| count < id.count), id.count);
            self.remembered += 1;
        }
        record_finish(id, start, delivered, net);
    }

    /// A delayed ACK is due.
    pub fn on_timer(
        &mut self,
        slot: usize,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) {
        let flow = &mut self.flows[slot];
        acknowledge(flow.reverse, flow.id, flow.receiver.take_ack(), net);
    }

    /// About what a copy of it takes.
    pub fn bytes(&self) -> usize {
        self.flows.capacity() * size_of::<Incoming>()
            + self.finished.capacity() * size_of::<Finished>()
            + self.remembered * size_of::<u32>()
    }

    /// The run is over.
    pub fn finish(&mut self, end: Time, statistics: &mut Statistics) {
        for Incoming { mut id, mut start, delivered, parts, .. } in self.flows.drain() {
            if let Some(parts) = parts {
                let Some(unfinished) = parts.open.front() else { continue };
                id.count = unfinished.count;
                start = unfinished.start;
            }
            totals::close(statistics, id, Ending { delivered, start, end, is_finished: false });
        }
    }
}

impl Incoming {
    fn on_datagram(&mut self, segment: &Segment, payload: u32) {
        if self.parts.is_some() {
            // After a loss nothing more is in order.
            self.delivered += self.receiver.on_segment(segment, payload as u16, 1).delivered;
        } else {
            self.receiver.on_datagram(segment);
            self.delivered += u64::from(payload);
        }
    }

    #[inline]
    fn on_tcp_segment(
        &mut self,
        hosts: &Hosts,
        slot: usize,
        packet: Packet<Segment>,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) {
        let owed_an_ack = self.receiver.owes_an_ack();
        let payload = (packet.bytes - HEADER_BYTES) as u16;
        let arrival = self.receiver.on_segment(&packet.payload, payload, hosts.ack_every);
        self.delivered += arrival.delivered;
        for ack in arrival.acks.into_iter().flatten() {
            acknowledge(self.reverse, self.id, ack, net);
        }
        if self.receiver.owes_an_ack() != owed_an_ack {
            let delay = if owed_an_ack { Time::NEVER } else { hosts.ack_delay };
            net.set_timer(HostTimer::Receiving(slot).number(), delay);
        }
    }

    /// On a lasting connection, records the flows that have now arrived in full.
    #[inline]
    fn finish_parts(
        &mut self,
        hosts: &Hosts,
        ended: &mut Vec<u32>,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) {
        let Some(parts) = &mut self.parts else { return };
        let expected = self.receiver.expected();
        while let Some((part, bytes)) = parts.pop_finished(expected, hosts.segment_bytes) {
            self.delivered -= bytes;
            record_finish(FlowId { count: part.count, ..self.id }, part.start, bytes, net);
            ended.push(part.tag);
        }
    }
}

fn record_finish(
    id: FlowId,
    start: Time,
    bytes: u64,
    net: &mut Net<impl Application<Body = Segment>, impl Router>,
) {
    let end = net.context.now();
    let mut record = FlowRecord::default();
    record.destination = net.context.node();
    record.bytes = bytes;
    record.start = start;
    record.finish = Some(end);
    let statistics = net.context.statistics();
    statistics.sample_flow((id.source, id.count, record));
    totals::close(statistics, id, Ending { delivered: bytes, start, end, is_finished: true });
}

fn acknowledge(
    reverse: Flow,
    id: FlowId,
    ack: Ack,
    net: &mut Net<impl Application<Body = Segment>, impl Router>,
) {
    let segment = Segment {
        source: id.source.0,
        count: id.count,
        number: ack.number,
        flags: if ack.is_marked { ACK | MARKED } else { ACK },
        ..Segment::default()
    };
    net.send(reverse, HEADER_BYTES, segment);
}
