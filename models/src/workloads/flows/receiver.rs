//! The receiving end of a flow: what has arrived in order, and when TCP acknowledges it.

use std::collections::VecDeque;

use super::segment::{LAST, LASTING, MARKED, Segment};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ack {
    /// The next segment that is expected.
    pub number: u32,
    /// Whether it echoes a mark.
    pub is_marked: bool,
}

#[derive(Clone, Default)]
pub struct Receiver {
    expected: u32,
    /// For each segment from `expected` on, its payload if it has arrived, and otherwise 0.
    held: VecDeque<u16>,
    segments: Option<u32>,
    /// Segments that wait for a delayed ACK.
    unacknowledged: u32,
    is_marked: bool,
}

/// What follows from a segment.
#[derive(Debug, PartialEq)]
pub struct Arrival {
    /// The payload that is now in order.
    pub delivered: u64,
    /// The ACKs to send at once.
    pub acks: [Option<Ack>; 2],
}

impl Receiver {
    pub fn is_complete(&self) -> bool {
        self.segments == Some(self.expected)
    }

    pub fn expected(&self) -> u32 {
        self.expected
    }

    pub fn owes_an_ack(&self) -> bool {
        self.unacknowledged > 0
    }

    pub fn take_ack(&mut self) -> Ack {
        self.unacknowledged = 0;
        Ack { number: self.expected, is_marked: self.is_marked }
    }

    #[inline]
    pub fn on_segment(&mut self, segment: &Segment, payload: u16, ack_every: u32) -> Arrival {
        // When the marking changes, what came before is acknowledged apart, so that the sender
        // learns exactly how much was marked (RFC 8257, section 3.2).
        let has_flipped = segment.has(MARKED) != self.is_marked;
        let before = (has_flipped && self.owes_an_ack()).then(|| self.take_ack());
        self.is_marked = segment.has(MARKED);
        if segment.has(LAST) && !segment.has(LASTING) {
            self.segments = Some(segment.number + 1);
        }

        let is_plain = segment.number == self.expected && self.held.is_empty();
        let mut delivered = 0;
        if is_plain {
            self.expected += 1;
            delivered = payload.into();
        } else if let Some(ahead) = segment.number.checked_sub(self.expected) {
            self.held.resize(self.held.len().max(ahead as usize + 1), 0);
            self.held[ahead as usize] = payload;
            while let Some(payload) = self.held.pop_front_if(|payload| *payload > 0) {
                self.expected += 1;
                delivered += u64::from(payload);
            }
        }
        self.unacknowledged += 1;
        // Real stacks answer the first segment at once, to speed up a short flow.
        let is_due = !is_plain
            || has_flipped
            || segment.number == 0
            || self.unacknowledged >= ack_every
            || segment.has(LAST)
            || self.is_complete();
        Arrival { delivered, acks: [before, is_due.then(|| self.take_ack())] }
    }

    /// UDP delivers whatever arrives, and a flow is complete once all of it has.
    pub fn on_datagram(&mut self, segment: &Segment) {
        self.expected += 1;
        if segment.has(LAST) {
            self.segments.get_or_insert(segment.number + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn acks_are_delayed_only_while_nothing_is_amiss() {
        let mut receiver = Receiver::default();
        for (number, flags, delivered, acks) in [
            (0, 0, 10, &[(1, false)][..]),
            (1, 0, 10, &[]),
            (3, 0, 0, &[(2, false)]),
            (2, 0, 20, &[(4, false)]),
            (2, 0, 0, &[(4, false)]),
            (4, 0, 10, &[]),
            (5, MARKED, 10, &[(5, false), (6, true)]),
            (6, MARKED | LAST, 10, &[(7, true)]),
        ] {
            assert!(!receiver.is_complete());
            let arrival =
                receiver.on_segment(&Segment { number, flags, ..Segment::default() }, 10, 2);
            assert_eq!(arrival.delivered, delivered);
            let sent = arrival.acks.into_iter().flatten().map(|ack| (ack.number, ack.is_marked));
            assert_eq!(sent.collect::<Vec<_>>(), acks);
        }
        assert!(receiver.is_complete());
    }
}
