//! What a packet of a flow carries.

use bytemuck::{Pod, Zeroable};
use simbench_kernel::NodeId;

use super::totals::FlowId;

/// IPv4, and TCP with timestamps. UDP packets are given the same, so that sizes compare.
pub const HEADER_BYTES: u32 = 52;

pub const ACK: u32 = 1;
/// The flow's last segment.
pub const LAST: u32 = 2;
/// A queue may mark it instead of dropping it.
pub const ECN_CAPABLE: u32 = 4;
/// On data, a queue has marked it. On an ACK, it echoes that.
pub const MARKED: u32 = 8;

/// Its connection carries one flow after another, and `done_below` is the flow's count.
pub const LASTING: u32 = 16;
/// The flags' upper bits are the flow's tag: what its end is known by. 0 if nothing waits for it.
pub const TAG_SHIFT: u32 = 5;
pub const MOST_TAGS: u32 = u32::MAX >> TAG_SHIFT;

/// An ACK of this covers the whole flow, however long.
pub const EVERYTHING: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, packed(4))]
pub struct Segment {
    /// When the flow began, so that its destination can tell its completion time.
    pub start: u64,
    /// A flow is known by its source and that source's count, and a connection by its first flow.
    pub source: u32,
    pub count: u32,
    /// The segment's number, from 0; in an ACK, the next one that is expected.
    pub number: u32,
    /// The source has had all of its flows below this count acknowledged.
    pub done_below: u32,
    pub flags: u32,
}

impl Segment {
    #[inline(always)]
    pub fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    /// Its flow or, on a lasting connection, the first flow of that.
    #[inline(always)]
    pub fn flow(&self) -> FlowId {
        FlowId { source: NodeId(self.source), count: self.count }
    }

    pub fn tag(&self) -> u32 {
        self.flags >> TAG_SHIFT
    }
}
