//! The packets on their way to a port, oldest first.

use std::collections::VecDeque;

use bytemuck::Pod;
use prefetch_index::prefetch_index;

use super::chunk::{CACHE_LINE, CHUNK_BYTES, Chunk, Pool};
use super::parcel::{INLINE_BYTES, Parcel};
use super::record::{Record, arrival_of};
use crate::{LinkId, Time};

/// What fills a port up to two cache lines.
const OWN_BYTES: usize = 48;

/// Chunks, each with the number of its bytes that are in use.
type Backlog = VecDeque<(Box<Chunk>, u16)>;

#[repr(C)]
pub(super) struct Incoming {
    /// The first records are `at..end` of this chunk or, without one, of `own`.
    head: Option<Box<Chunk>>,
    at: u16,
    end: u16,
    /// Kept here because it fills what would be padding.
    pub link: LinkId,
    backlog: Option<Box<Backlog>>,
    own: [u8; OWN_BYTES],
}

impl Incoming {
    pub fn new(link: LinkId) -> Self {
        Self { head: None, at: 0, end: 0, link, backlog: None, own: [0; OWN_BYTES] }
    }

    /// Adds packets at the back. If the queue was empty, returns the first one's arrival time.
    #[inline(always)]
    pub fn append(&mut self, parcel: &mut Parcel, pool: &mut Pool) -> Option<Time> {
        if self.at < self.end {
            self.append_behind(parcel, pool);
            return None;
        }
        let arrival = parcel.arrival();
        self.own[..INLINE_BYTES].copy_from_slice(&parcel.start);
        (self.head, self.at, self.end) = (parcel.chunk.take(), 0, parcel.bytes as u16);
        Some(arrival)
    }

    fn append_behind(&mut self, parcel: &mut Parcel, pool: &mut Pool) {
        let bytes = parcel.bytes as u16;
        if self.head.is_none() && usize::from(self.end + bytes) > OWN_BYTES {
            let mut chunk = pool.take();
            chunk.0[..OWN_BYTES].copy_from_slice(&self.own);
            self.head = Some(chunk);
        }
        let (tail, end) =
            match (self.backlog.as_mut().and_then(|all| all.back_mut()), &mut self.head) {
                (Some((last, end)), _) => (&mut last.0[..], end),
                (None, Some(head)) => (&mut head.0[..], &mut self.end),
                (None, None) => (&mut self.own[..], &mut self.end),
            };
        // Copying what fits keeps a long link with little traffic from holding a chunk a packet.
        if let Some(room) = tail.get_mut(usize::from(*end)..usize::from(*end + bytes)) {
            room.copy_from_slice(parcel.records());
            *end += bytes;
            return parcel.recycle(pool);
        }
        let chunk = parcel.chunk.take().unwrap_or_else(|| pool.filled_with(&parcel.start));
        self.backlog.get_or_insert_default().push_back((chunk, bytes));
    }

    pub fn is_empty(&self) -> bool {
        self.at == self.end
    }

    /// Removes the first packet. Also returns the next arrival time.
    #[inline(always)]
    pub fn pop<P: Pod>(&mut self, pool: &mut Pool) -> (Record<P>, Time) {
        match self.pop_record::<P>(pool) {
            (upper, _) if upper.packet.bytes == 0 => self.pop_wide(upper, pool),
            popped => popped,
        }
    }

    #[cold]
    #[inline(never)]
    fn pop_wide<P: Pod>(&mut self, upper: Record<P>, pool: &mut Pool) -> (Record<P>, Time) {
        let (lower, next) = self.pop_record(pool);
        (lower.with_upper_bits(upper), next)
    }

    #[inline(always)]
    fn pop_record<P: Pod>(&mut self, pool: &mut Pool) -> (Record<P>, Time) {
        let records = match &self.head {
            None if Record::<P>::BYTES <= OWN_BYTES => &self.own[..],
            head => &head.as_deref().expect("the queue has an arrival only for a packet").0,
        };
        let record = Record::read(&records[self.at.into()..]);
        self.at += Record::<P>::BYTES as u16;
        let next = match self.at < self.end {
            true => arrival_of(&records[self.at.into()..]),
            false => self.head.take().map_or(Time::NEVER, |spent| self.next_chunk(spent, pool)),
        };
        (record, next)
    }

    #[inline]
    fn next_chunk(&mut self, spent: Box<Chunk>, pool: &mut Pool) -> Time {
        pool.give(spent);
        let Some(backlog) = &mut self.backlog else { return Time::NEVER };
        let Some((chunk, bytes)) = backlog.pop_front() else {
            self.backlog = None;
            return Time::NEVER;
        };
        backlog.front().iter().for_each(|following| following.0.prefetch(CHUNK_BYTES));
        (self.at, self.end) = (0, bytes);
        chunk.prefetch(bytes.into());
        arrival_of(&self.head.insert(chunk).0)
    }

    /// Starts to load the queue itself.
    #[inline(always)]
    pub fn prefetch_own(&self) {
        prefetch_index(self.own.as_slice(), 0);
    }

    /// Starts to load the packets of its first chunk.
    #[inline(always)]
    pub fn prefetch_chunk(&self) {
        if let Some(head) = &self.head {
            (self.at..self.end)
                .step_by(CACHE_LINE)
                .for_each(|at| prefetch_index(head.0.as_slice(), at.into()));
            prefetch_index(head.0.as_slice(), self.end.into());
        }
    }

    /// Starts to load its first packet, and the time of the next.
    #[inline(always)]
    pub fn prefetch(&self) {
        if let Some(head) = &self.head {
            prefetch_index(head.0.as_slice(), usize::from(self.at) + 8);
            prefetch_index(head.0.as_slice(), usize::from(self.at) + 64);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::parcel::{Address, Outgoing};
    use super::*;
    use crate::{Packet, Port, Stream};

    fn comes_out_as_it_went_in<P: Pod + PartialEq + std::fmt::Debug>(payload: fn(u64) -> P) {
        let (mut random, mut pool) = (Stream::new(1, "test", 0), Pool::default());
        let mut outgoing = Outgoing::new(Address { lp: 0, member: 0, port: Port(0) });
        let (mut incoming, mut sent, mut outbox) =
            (Incoming::new(LinkId(0)), VecDeque::new(), Vec::new());
        for round in 0..3000 {
            let (most, was_empty) = ([1, 3, 80][round as usize / 100 % 3], sent.is_empty());
            for count in 0..=random.below(most) {
                let [path, bytes] =
                    [64, 32].map(|bits| (1 << random.below(bits)) + random.below(2));
                let packet = Packet { bytes: bytes as u32, payload: payload(path) };
                let record = Record { arrival: Time(100 * round + count), path, packet };
                sent.push_back(record);
                outgoing.push(record, &mut pool, &mut outbox);
            }
            outgoing.seal(&mut pool, |_, _| outbox.push_mut(Parcel::EMPTY));
            let woken: Vec<_> = outbox
                .drain(..)
                .filter_map(|mut parcel| incoming.append(&mut parcel, &mut pool))
                .collect();
            assert_eq!(woken, Vec::from_iter(was_empty.then_some(Time(100 * round))));
            for _ in 0..random.below(2 * most + 2).min(sent.len() as u64) {
                let expected = (
                    sent.pop_front().unwrap(),
                    sent.front().map_or(Time::NEVER, |next| next.arrival),
                );
                assert_eq!(incoming.pop(&mut pool), expected);
            }
        }
    }

    #[test]
    fn packets_of_any_size_and_path_keep_their_order() {
        comes_out_as_it_went_in(|_| ());
        comes_out_as_it_went_in(|word| word);
        comes_out_as_it_went_in(|word| [word as u32; 7]);
        comes_out_as_it_went_in(|word| [[word as u32; 31]; 4]);
    }
}
