//! Packets in flight, as records in fixed-size chunks.
//!
//! The sender fills a chunk and the whole chunk moves to the receiver, so a packet is written once
//! and read once, and no two threads ever share a queue. Records are plain bytes, so mail has one
//! type for every workload and can cross between processes as it is.

use std::collections::VecDeque;

use bytemuck::{Pod, bytes_of, pod_read_unaligned};
use prefetch_index::prefetch_index;

use crate::{LinkId, Time};

/// Larger chunks waste more memory at the ends of each link; smaller ones make more mail.
const CHUNK_BYTES: usize = 512;
const CACHE_LINE: usize = 64;

/// A record is the arrival time (8 bytes), the path (8), the size (4) and the payload.
const HEADER_BYTES: usize = 20;

const fn record_bytes<P>() -> usize {
    const { assert!(HEADER_BYTES + size_of::<P>() <= CHUNK_BYTES, "the payload is too large") };
    HEADER_BYTES + size_of::<P>()
}

#[repr(align(64))]
pub(crate) struct Chunk([u8; CHUNK_BYTES]);

impl Chunk {
    #[inline(always)]
    fn arrival(&self, at: u32) -> Time {
        Time(pod_read_unaligned(&self.0[at as usize..][..8]))
    }
}

/// A worker's spare chunks. The last one in is the next one out, while it is still in the cache.
#[derive(Default)]
#[expect(clippy::vec_box, reason = "chunks change owners without being copied")]
pub(crate) struct Pool(Vec<Box<Chunk>>);

impl Pool {
    /// A worker that receives more than it sends must not hoard what another needs.
    const MOST_SPARE: usize = 4096;

    #[inline]
    fn take(&mut self) -> Box<Chunk> {
        self.0.pop().unwrap_or_else(|| Box::new(Chunk([0; CHUNK_BYTES])))
    }

    #[inline]
    fn give(&mut self, chunk: Box<Chunk>) {
        if self.0.len() < Self::MOST_SPARE {
            self.0.push(chunk);
        }
    }
}

/// One or more packets of one link direction, oldest first.
pub(crate) struct Batch {
    pub chunk: Box<Chunk>,
    pub bytes: u32,
}

impl Batch {
    pub fn pack(self, message: &mut Vec<u8>, pool: &mut Pool) {
        message.extend(&self.chunk.0[..self.bytes as usize]);
        pool.give(self.chunk);
    }

    pub fn unpack(records: &[u8], pool: &mut Pool) -> Self {
        let mut chunk = pool.take();
        chunk.0[..records.len()].copy_from_slice(records);
        Self { chunk, bytes: records.len() as u32 }
    }
}

/// The packets that a port has sent and that are not yet in the mail.
pub(crate) struct Outgoing {
    chunk: Option<Box<Chunk>>,
    bytes: u32,
    /// Kept here because it fills what would be padding.
    pub link: LinkId,
}

impl Outgoing {
    pub fn new(link: LinkId) -> Self {
        Self { chunk: None, bytes: 0, link }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.chunk.is_none()
    }

    /// Adds a packet, and tells whether the chunk is now full.
    #[inline(always)]
    pub fn push<P: Pod>(
        &mut self,
        arrival: Time,
        path: u64,
        packet: Packet<P>,
        pool: &mut Pool,
    ) -> bool {
        let chunk = self.chunk.get_or_insert_with(|| pool.take());
        let record = &mut chunk.0[self.bytes as usize..][..record_bytes::<P>()];
        record[..8].copy_from_slice(bytes_of(&arrival.0));
        record[8..16].copy_from_slice(bytes_of(&path));
        record[16..HEADER_BYTES].copy_from_slice(bytes_of(&packet.bytes));
        record[HEADER_BYTES..].copy_from_slice(bytes_of(&packet.payload));
        self.bytes += record_bytes::<P>() as u32;
        self.bytes as usize + record_bytes::<P>() > CHUNK_BYTES
    }

    #[inline]
    pub fn take(&mut self) -> Option<Batch> {
        self.chunk.take().map(|chunk| Batch { chunk, bytes: std::mem::take(&mut self.bytes) })
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        if let Some(chunk) = &self.chunk {
            prefetch_index(chunk.0.as_slice(), self.bytes as usize + HEADER_BYTES - 1);
        }
    }
}

/// The packets on their way to a port, oldest first.
#[derive(Default)]
#[repr(C)]
pub(crate) struct Incoming {
    /// `None` only if there are no packets at all. Its unread records are `at..end`.
    head: Option<Box<Chunk>>,
    at: u32,
    end: u32,
    backlog: VecDeque<Batch>,
}

impl Incoming {
    /// Adds packets at the back. If the queue was empty, returns the first one's arrival time.
    #[inline]
    pub fn append(&mut self, batch: Batch, pool: &mut Pool) -> Option<Time> {
        let (tail, end) = match (self.backlog.back_mut(), &mut self.head) {
            (Some(last), _) => (&mut last.chunk, &mut last.bytes),
            (None, Some(head)) => (head, &mut self.end),
            (None, None) => return Some(self.start_on(batch)),
        };
        // Copying what fits keeps a long link with little traffic from holding a chunk a packet.
        match tail.0.get_mut(*end as usize..(*end + batch.bytes) as usize) {
            Some(room) => {
                room.copy_from_slice(&batch.chunk.0[..room.len()]);
                *end += batch.bytes;
                pool.give(batch.chunk);
            }
            None => self.backlog.push_back(batch),
        }
        None
    }

    /// Removes the first packet. Also returns the path that it carries and the next arrival time.
    #[inline(always)]
    pub fn pop<P: Pod>(&mut self, pool: &mut Pool) -> (Packet<P>, u64, Time) {
        let head = self.head.as_deref().expect("the queue has an arrival only for a packet");
        let record = &head.0[self.at as usize..][..record_bytes::<P>()];
        let path = pod_read_unaligned(&record[8..16]);
        let bytes = pod_read_unaligned(&record[16..HEADER_BYTES]);
        let payload = pod_read_unaligned(&record[HEADER_BYTES..]);
        self.at += record_bytes::<P>() as u32;
        let next = if self.at < self.end { head.arrival(self.at) } else { self.next_chunk(pool) };
        (Packet { bytes, payload }, path, next)
    }

    #[inline]
    fn next_chunk(&mut self, pool: &mut Pool) -> Time {
        if let Some(spent) = self.head.take() {
            pool.give(spent);
        }
        let Some(batch) = self.backlog.pop_front() else { return Time::NEVER };
        if let Some(following) = self.backlog.front() {
            for line in (0..CHUNK_BYTES).step_by(CACHE_LINE) {
                prefetch_index(following.chunk.0.as_slice(), line);
            }
        }
        self.start_on(batch)
    }

    #[inline]
    fn start_on(&mut self, batch: Batch) -> Time {
        (self.at, self.end) = (0, batch.bytes);
        self.head.insert(batch.chunk).arrival(0)
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        if let Some(head) = &self.head {
            prefetch_index(head.0.as_slice(), self.at as usize + 8);
            prefetch_index(head.0.as_slice(), self.at as usize + HEADER_BYTES + 7);
        }
    }
}

/// A packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packet<P> {
    /// Its size on the wire.
    pub bytes: u32,
    /// What the workload needs to know of it.
    pub payload: P,
}
