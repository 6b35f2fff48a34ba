//! The flows that a host is receiving.
//!
//! A finished flow leaves only its count behind, so that a late copy of one of its segments is not
//! taken for a new flow. That goes too once its source says that it has had the last ACK.

use super::lasting::Parts;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use simbench_kernel::{FlowRecord, NodeId, Packet, Statistics, Time};
use slab::Slab;

use super::receiver::{Ack, Receiver};
use super::segment::{ACK, EVERYTHING, HEADER_BYTES, LASTING, MARKED, Segment};
use super::settings::{Hosts, Transport, receiving_timer};
use super::totals::{self, FlowId};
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

#[derive(Clone, Default)]
pub struct Inbound {
    flows: Slab<Incoming>,
    slots: FxHashMap<FlowId, usize>,
    finished: BTreeSet<FlowId>,
    /// For each source, the count below which all of its flows are over.
    done_below: FxHashMap<NodeId, u32>,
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
        let (segment, payload) = (&packet.payload, packet.bytes - HEADER_BYTES);
        let id = (NodeId(segment.source), segment.count);
        let Some(slot) = self.slots.get(&id).copied().or_else(|| self.open(hosts, segment, net))
        else {
            return;
        };
        let flow = &mut self.flows[slot];
        if let Some(parts) =
            flow.parts.as_mut().filter(|_| segment.number >= flow.receiver.expected())
        {
            parts.note(segment, payload);
        }
        let is_udp = matches!(hosts.transport, Transport::Udp { .. });
        let is_over = if is_udp && flow.parts.is_some() {
            // After a loss nothing more is in order.
            flow.delivered += flow.receiver.on_segment(segment, payload as u16, 1).delivered;
            false
        } else if is_udp {
            flow.receiver.on_datagram(segment);
            flow.delivered += u64::from(payload);
            flow.receiver.is_complete()
        } else {
            let owed = flow.receiver.owes_an_ack();
            let arrival = flow.receiver.on_segment(segment, payload as u16, hosts.ack_every);
            flow.delivered += arrival.delivered;
            arrival
                .acks
                .into_iter()
                .flatten()
                .for_each(|ack| acknowledge(flow.reverse, id, ack, net));
            if flow.receiver.owes_an_ack() != owed {
                net.set_timer(
                    receiving_timer(slot),
                    if owed { Time::NEVER } else { hosts.ack_delay },
                );
            }
            flow.receiver.is_complete() && self.finished.insert(id)
        };
        while let Some((part, bytes)) = flow
            .parts
            .as_mut()
            .and_then(|parts| parts.pop_finished(flow.receiver.expected(), hosts.segment_bytes))
        {
            flow.delivered -= bytes;
            finish((id.0, part.count), part.start, bytes, net);
            ended.push(part.tag);
        }
        if is_over {
            self.slots.remove(&id);
            let flow = self.flows.remove(slot);
            finish(id, flow.start, flow.delivered, net);
            ended.extend(Some(segment.tag()).filter(|&tag| tag > 0));
        }
    }

    /// A slot for a flow that has none, unless it has finished.
    fn open(
        &mut self,
        hosts: &Hosts,
        segment: &Segment,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) -> Option<usize> {
        let id @ (source, count) = (NodeId(segment.source), segment.count);
        let reverse = Flow { destination: source, index: 0, key: hosts.keys(source, count)[1] };
        if !segment.has(LASTING) {
            let done_below = self.done_below.entry(source).or_default();
            *done_below = segment.done_below.max(*done_below);
            self.finished.extract_if((source, 0)..(source, *done_below), |_| true).for_each(drop);
            if count < *done_below || self.finished.contains(&id) {
                acknowledge(reverse, id, (EVERYTHING, false), net);
                return None;
            }
        }
        let flow = Incoming {
            id,
            start: Time(segment.start),
            reverse,
            delivered: 0,
            receiver: Receiver::default(),
            parts: segment.has(LASTING).then(Box::default),
        };
        Some(*self.slots.entry(id).or_insert(self.flows.insert(flow)))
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

    pub fn finish(&mut self, end: Time, statistics: &mut Statistics) {
        for Incoming { id, start, delivered, parts, .. } in self.flows.drain() {
            let unfinished = parts.map_or(Some((id.1, start)), |parts| {
                parts.open.front().map(|part| (part.count, part.start))
            });
            unfinished.into_iter().for_each(|(count, start)| {
                totals::close(statistics, (id.0, count), delivered, [start, end], false)
            });
        }
    }
}

fn finish(
    id: FlowId,
    start: Time,
    bytes: u64,
    net: &mut Net<impl Application<Body = Segment>, impl Router>,
) {
    let (now, mut record) = (net.context.now(), FlowRecord::default());
    (record.destination, record.bytes, record.start, record.finish) =
        (net.context.node(), bytes, start, Some(now));
    net.context.statistics().sample_flow((id.0, id.1, record));
    totals::close(net.context.statistics(), id, bytes, [start, now], true);
}

fn acknowledge(
    reverse: Flow,
    (source, count): FlowId,
    (number, is_marked): Ack,
    net: &mut Net<impl Application<Body = Segment>, impl Router>,
) {
    let flags = if is_marked { ACK | MARKED } else { ACK };
    net.send(
        reverse,
        HEADER_BYTES,
        Segment { source: source.0, count, number, flags, ..Segment::default() },
    );
}
