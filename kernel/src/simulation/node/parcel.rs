//! Mail between nodes.
//!
//! The sender fills a chunk and the whole chunk moves to the receiver, so a packet is written once
//! and read once, and no two threads ever share a queue. A packet or two travel in the parcel itself.

use bytemuck::Pod;
use prefetch_index::prefetch_index;

use super::chunk::{CHUNK_BYTES, Chunk, Pool};
use super::record::{Record, arrival_of};
use crate::{Port, Time};

/// What fills a parcel up to one cache line.
pub(super) const INLINE_BYTES: usize = 40;

/// The far end of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Address {
    pub lp: u32,
    pub member: u32,
    pub port: Port,
}

/// Packets of one link direction, on their way to an LP.
#[repr(align(64))]
pub struct Parcel {
    pub(crate) to: Address,
    pub(super) bytes: u32,
    /// The records, if they are too many for `start`.
    pub(super) chunk: Option<Box<Chunk>>,
    /// Their first bytes, in any case.
    pub(super) start: [u8; INLINE_BYTES],
}

impl Parcel {
    /// One without packets, to be filled.
    pub(crate) const EMPTY: Self = Self {
        to: Address { lp: 0, member: 0, port: Port(0) },
        bytes: 0,
        chunk: None,
        start: [0; INLINE_BYTES],
    };

    /// In place, because a parcel that is copied right after it was written stalls the processor.
    #[inline(always)]
    pub(super) fn fill(&mut self, to: Address, chunk: Box<Chunk>, bytes: u32, pool: &mut Pool) {
        (self.to, self.bytes) = (to, bytes);
        self.start.copy_from_slice(&chunk.0[..INLINE_BYTES]);
        match bytes as usize <= INLINE_BYTES {
            true => pool.give(chunk),
            false => self.chunk = Some(chunk),
        }
    }

    /// Whether even one packet is too large to travel in a parcel itself.
    pub(crate) const fn needs_a_chunk<P: Pod>() -> bool {
        Record::<P>::BYTES > INLINE_BYTES
    }

    /// The LP that it is for.
    #[inline]
    pub fn lp(&self) -> usize {
        self.to.lp as usize
    }

    /// The memory that its packets take, which is in proportion to their number.
    #[inline]
    pub fn size(&self) -> usize {
        self.bytes as usize
    }

    /// The memory that passes from one core to another with it.
    #[inline]
    pub fn bytes_in_transit(&self) -> usize {
        size_of::<Self>() + if self.chunk.is_some() { self.size() } else { 0 }
    }

    /// When its first packet arrives.
    #[inline(always)]
    pub fn arrival(&self) -> Time {
        arrival_of(&self.start)
    }

    #[inline(always)]
    pub(super) fn records(&self) -> &[u8] {
        &self.chunk.as_ref().map_or(&self.start[..], |chunk| &chunk.0)[..self.size()]
    }

    #[inline(always)]
    pub(super) fn recycle(&mut self, pool: &mut Pool) {
        self.chunk.take().into_iter().for_each(|chunk| pool.give(chunk));
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self) {
        self.chunk.iter().for_each(|chunk| chunk.prefetch(self.size()));
    }
}

/// The packets that a port has sent and that are not yet in the mail.
pub(super) struct Outgoing {
    chunk: Option<Box<Chunk>>,
    bytes: u32,
    pub to: Address,
}

impl Outgoing {
    pub fn new(to: Address) -> Self {
        Self { chunk: None, bytes: 0, to }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.chunk.is_none()
    }

    /// Adds a packet. A chunk that is full goes to the `outbox`.
    #[inline(always)]
    pub fn push<P: Pod>(&mut self, record: Record<P>, pool: &mut Pool, outbox: &mut Vec<Parcel>) {
        const { assert!(Record::<P>::BYTES <= CHUNK_BYTES, "the payload is too large") };
        if record.is_wide() {
            self.push_upper_bits(record, pool, outbox);
        }
        record.write(&mut self.chunk.get_or_insert_with(|| pool.take()).0[self.bytes as usize..]);
        self.bytes += Record::<P>::BYTES as u32;
        if self.bytes as usize + Record::<P>::BYTES > CHUNK_BYTES {
            self.post(pool, outbox);
        }
    }

    #[cold]
    #[inline(never)]
    fn push_upper_bits<P: Pod>(
        &mut self,
        record: Record<P>,
        pool: &mut Pool,
        outbox: &mut Vec<Parcel>,
    ) {
        self.push(record.upper_bits(), pool, outbox);
    }

    #[inline(never)]
    fn post(&mut self, pool: &mut Pool, outbox: &mut Vec<Parcel>) {
        self.seal(pool, |_, _| outbox.push_mut(Parcel::EMPTY));
    }

    /// If there are packets, fills the parcel that `room` gives for their address and first arrival.
    #[inline(always)]
    pub fn seal<'a>(
        &mut self,
        pool: &mut Pool,
        room: impl FnOnce(Address, Time) -> &'a mut Parcel,
    ) {
        if let Some(chunk) = self.chunk.take() {
            room(self.to, arrival_of(&chunk.0)).fill(
                self.to,
                chunk,
                std::mem::take(&mut self.bytes),
                pool,
            );
        }
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        if let Some(chunk) = &self.chunk {
            prefetch_index(chunk.0.as_slice(), self.bytes as usize + 15);
        }
    }
}
