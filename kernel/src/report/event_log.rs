//! A node's record of its packet events: the critical path and the digest.

use crate::{EventKind, LinkId, NodeId, Time, Totals, TraceEvent, hash};

/// What the digest covers of an event, beside its kind and its path.
#[derive(Clone, Copy)]
pub(crate) struct PacketEvent {
    pub time: Time,
    pub link: LinkId,
    pub bytes: u32,
}

/// The digest of a run in which just these events took place.
pub(crate) fn digest_of(trace: &[TraceEvent], nodes: usize) -> u64 {
    let mut logs = vec![EventLog::default(); nodes];
    for &TraceEvent { time, node, kind, link, bytes, path } in trace {
        let log = &mut logs[node.index()];
        log.path = path;
        log.record(kind, PacketEvent { time, link, bytes });
    }
    let mut totals = Totals::default();
    for (node, log) in (0..).zip(&mut logs) {
        log.finish(NodeId(node), &mut totals);
    }
    totals.digest
}

#[derive(Clone, Copy, Default)]
pub(crate) struct EventLog {
    /// The longest chain of packet events that ends here (Barnes et al., section 4).
    pub path: u64,
    digest: u64,
}

impl EventLog {
    /// Returns the path that the packet carries.
    #[inline(always)]
    pub fn send(&mut self, event: PacketEvent) -> u64 {
        self.path += 1;
        self.record(EventKind::Send, event);
        self.path
    }

    #[inline(always)]
    pub fn receive(&mut self, event: PacketEvent, carried: u64) {
        self.path = self.path.max(carried) + 1;
        self.record(EventKind::Receive, event);
    }

    #[inline(always)]
    pub fn drop(&mut self, event: PacketEvent) {
        self.record(EventKind::Drop, event);
    }

    /// Every step is a bijection in each field, so a change to any one changes the node's hash.
    /// Stored results depend on these constants.
    #[inline(always)]
    fn record(&mut self, kind: EventKind, event: PacketEvent) {
        let PacketEvent { time, link, bytes } = event;
        let packet = u64::from(link.0) << 32 | u64::from(bytes);
        let mixed = time.0.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32)
            ^ packet.wrapping_mul(0xbf58_476d_1ce4_e5b9)
            ^ (self.path << 2 | kind as u64);
        self.digest = (self.digest.rotate_left(29) ^ mixed).wrapping_mul(0x94d0_49bb_1331_11eb);
    }

    pub fn finish(&mut self, node: NodeId, totals: &mut Totals) {
        totals.l_cp = totals.l_cp.max(self.path);
        totals.digest = totals.digest.wrapping_add(hash([node.0.into(), self.digest]));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    fn event(time: u64, link: u32, bytes: u32) -> PacketEvent {
        PacketEvent { time: Time(time), link: LinkId(link), bytes }
    }

    #[test]
    fn the_digest_covers_every_field_the_node_and_the_order() {
        type Events = fn(&mut EventLog);
        let cases: [(u32, Events); 9] = [
            (0, |log| log.receive(event(1, 1, 1), 0)),
            (1, |log| log.receive(event(1, 1, 1), 0)),
            (0, |log| log.receive(event(2, 1, 1), 0)),
            (0, |log| log.receive(event(1, 2, 1), 0)),
            (0, |log| log.receive(event(1, 1, 2), 0)),
            (0, |log| log.receive(event(1, 1, 1), 1)),
            (0, |log| _ = log.send(event(1, 1, 1))),
            (0, |log| [1, 2].into_iter().for_each(|n| log.drop(event(1, 1, n)))),
            (0, |log| [2, 1].into_iter().for_each(|n| log.drop(event(1, 1, n)))),
        ];
        let digests = cases.map(|(node, events)| {
            let mut log = EventLog::default();
            let mut totals = Totals::default();
            events(&mut log);
            log.finish(NodeId(node), &mut totals);
            totals.digest
        });
        assert_eq!(HashSet::from(digests).len(), cases.len());
    }
}
