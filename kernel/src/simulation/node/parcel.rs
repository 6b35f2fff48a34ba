//! Mail between LPs.
//!
//! The sender fills a chunk and the whole chunk moves to the receiver, so a packet is written once
//! and read once, and no two threads ever share a queue. A packet or two travel in the parcel itself.

use super::chunk::{Chunk, Pool};
use super::record::arrival_of;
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
        self.to = to;
        self.bytes = bytes;
        self.start.copy_from_slice(&chunk.0[..INLINE_BYTES]);
        if bytes as usize <= INLINE_BYTES {
            pool.give(chunk);
        } else {
            self.chunk = Some(chunk);
        }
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
        if let Some(chunk) = self.chunk.take() {
            pool.give(chunk);
        }
    }
}
