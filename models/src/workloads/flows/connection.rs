//! The sending end of a connection: its flows, cut into segments.

use simbench_kernel::{Port, Time};
use smallvec::SmallVec;

use super::order::Order;
use super::segment::{ECN_CAPABLE, HEADER_BYTES, LAST, LASTING, Segment, TAG_SHIFT};
use super::settings::Hosts;
use super::totals::{self, FlowId};
use crate::routing::{Application, Flow, Net, Router};

/// A flow, as a part of its connection.
#[derive(Clone, Copy)]
pub struct Part {
    count: u32,
    start: Time,
    /// The number of its last segment, and that one's payload.
    last: u32,
    last_bytes: u32,
    tag: u32,
    pub sent_tag: u32,
}

#[derive(Clone)]
pub struct Connection {
    pub flow: Flow,
    /// What is the same in all of its segments.
    pub segment: Segment,
    /// Those that are not yet over.
    parts: SmallVec<[Part; 1]>,
    /// Of all its parts so far.
    pub segments: u32,
}

impl Connection {
    /// One that is known by its first flow.
    pub fn new(hosts: &Hosts, id: FlowId, order: &Order) -> Self {
        let mut flags = 0;
        if hosts.is_ecn_capable() {
            flags |= ECN_CAPABLE;
        }
        if order.is_lasting {
            flags |= LASTING;
        }
        Self {
            flow: Flow { destination: order.destination, index: 0, key: hosts.key_of_data(id) },
            segment: Segment { source: id.source.0, count: id.count, flags, ..Segment::default() },
            parts: SmallVec::new(),
            segments: 0,
        }
    }

    pub fn is_idle(&self) -> bool {
        self.parts.is_empty()
    }

    /// Adds a flow behind those that it has.
    pub fn add(&mut self, hosts: &Hosts, count: u32, start: Time, order: &Order) {
        let size = u64::from(hosts.segment_bytes);
        let last = self.segments + ((order.bytes - 1) / size) as u32;
        let last_bytes = ((order.bytes - 1) % size) as u32 + 1;
        let Order { tag, sent_tag, .. } = *order;
        self.parts.push(Part { count, start, last, last_bytes, tag, sent_tag });
        self.segments = last + 1;
    }

    /// Removes the first flow, if all of it lies before the segment numbered `end`.
    #[inline]
    pub fn pop_before(&mut self, end: u32) -> Option<Part> {
        (self.parts.first()?.last < end).then(|| self.parts.remove(0))
    }

    /// Returns the port that the segment took, if it has a route.
    pub fn send(
        &self,
        hosts: &Hosts,
        number: u32,
        is_repeat: bool,
        net: &mut Net<impl Application<Body = Segment>, impl Router>,
    ) -> Option<Port> {
        let part = self.parts.iter().find(|part| part.last >= number)?;
        let mut segment = Segment { start: part.start.0, number, ..self.segment };
        segment.flags |= part.tag << TAG_SHIFT;
        let mut payload = hosts.segment_bytes;
        if number == part.last {
            payload = part.last_bytes;
            segment.flags |= LAST;
        }
        if segment.has(LASTING) {
            segment.done_below = part.count;
        }
        let statistics = net.context.statistics();
        statistics.add(totals::DATA_PACKETS, 1_u64);
        if is_repeat {
            totals::retransmit(statistics, FlowId { count: part.count, ..segment.flow() });
            // RFC 3168 lets no queue mark a retransmission. DCTCP does, as in Linux, lest it be
            // dropped in place of that.
            if !hosts.is_dctcp() {
                segment.flags &= !ECN_CAPABLE;
            }
        }
        net.send(self.flow, payload + HEADER_BYTES, segment)
    }
}
