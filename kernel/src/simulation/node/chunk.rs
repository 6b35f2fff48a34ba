//! The memory for packets in flight.

use prefetch_index::prefetch_index;

/// Larger chunks waste more memory at the ends of each link; smaller ones make more mail.
pub(super) const CHUNK_BYTES: usize = 512;
pub(super) const CACHE_LINE: usize = 64;

#[repr(align(64))]
pub(crate) struct Chunk(pub [u8; CHUNK_BYTES]);

impl Chunk {
    /// Starts to load its first `bytes`.
    #[inline(always)]
    pub fn prefetch(&self, bytes: usize) {
        for line in (0..bytes).step_by(CACHE_LINE) {
            prefetch_index(self.0.as_slice(), line);
        }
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
    pub fn take(&mut self) -> Box<Chunk> {
        self.0.pop().unwrap_or_else(|| Box::new(Chunk([0; CHUNK_BYTES])))
    }

    pub fn filled_with(&mut self, records: &[u8]) -> Box<Chunk> {
        let mut chunk = self.take();
        chunk.0[..records.len()].copy_from_slice(records);
        chunk
    }

    #[inline]
    pub fn give(&mut self, chunk: Box<Chunk>) {
        if self.0.len() < Self::MOST_SPARE {
            self.0.push(chunk);
        }
    }
}
