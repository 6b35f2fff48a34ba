//! A packet in flight, as plain bytes. So mail has one type for every workload, and can cross
//! between processes as it is.
//!
//! A record is the arrival time (8 bytes), the path (5), the size (3) and the payload. A path or a
//! size that needs more has its upper bits in a further record before it, whose size is 0.

use bytemuck::{Pod, bytes_of, bytes_of_mut, pod_read_unaligned};

use crate::Time;

const HEADER_BYTES: usize = 16;
const SIZE_BITS: u32 = 24;
const PATH_BITS: u32 = u64::BITS - SIZE_BITS;

/// A packet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packet<P> {
    /// Its size on the wire.
    pub bytes: u32,
    /// What the workload needs to know of it.
    pub payload: P,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Record<P> {
    pub arrival: Time,
    pub path: u64,
    pub packet: Packet<P>,
}

#[inline(always)]
pub(super) fn arrival_of(record: &[u8]) -> Time {
    Time(pod_read_unaligned(&record[..8]))
}

/// `pod_read_unaligned` would pass it through a `Result`, which the compiler copies in uneven pieces
/// that stall the processor.
#[inline(always)]
pub(super) fn read_payload<P: Pod>(bytes: &[u8]) -> P {
    let mut payload = P::zeroed();
    bytes_of_mut(&mut payload).copy_from_slice(bytes);
    payload
}

/// Whether a record holds only the upper bits of the next.
#[inline(always)]
pub(super) fn is_upper_bits(record: &[u8]) -> bool {
    pod_read_unaligned::<u64>(&record[8..HEADER_BYTES]).is_multiple_of(1 << SIZE_BITS)
}

impl<P: Pod> Record<P> {
    pub const BYTES: usize = HEADER_BYTES + size_of::<P>();

    /// Whether it needs its [`upper_bits`](Self::upper_bits) before it.
    #[inline(always)]
    pub fn is_wide(&self) -> bool {
        self.path >> PATH_BITS | u64::from(self.packet.bytes >> SIZE_BITS) != 0
    }

    #[inline(always)]
    pub fn upper_bits(&self) -> Self {
        let path = self.path >> PATH_BITS << u8::BITS | u64::from(self.packet.bytes >> SIZE_BITS);
        Self { arrival: self.arrival, path, packet: Packet { bytes: 0, payload: P::zeroed() } }
    }

    /// `upper` is the path of the record that [`upper_bits`](Self::upper_bits) made.
    #[inline(always)]
    pub fn add_upper_bits(&mut self, upper: u64) {
        self.path |= upper >> u8::BITS << PATH_BITS;
        self.packet.bytes |= (upper as u32) << SIZE_BITS;
    }

    /// Writes the lower bits.
    #[inline(always)]
    pub fn write(self, room: &mut [u8]) {
        let record = &mut room[..Self::BYTES];
        let word = self.path << SIZE_BITS | u64::from(self.packet.bytes % (1 << SIZE_BITS));
        record[..8].copy_from_slice(bytes_of(&self.arrival.0));
        record[8..HEADER_BYTES].copy_from_slice(bytes_of(&word));
        record[HEADER_BYTES..].copy_from_slice(bytes_of(&self.packet.payload));
    }

    #[inline(always)]
    pub fn read(records: &[u8]) -> Self {
        let record = &records[..Self::BYTES];
        let word: u64 = pod_read_unaligned(&record[8..HEADER_BYTES]);
        let bytes = word as u32 % (1 << SIZE_BITS);
        let payload = read_payload(&record[HEADER_BYTES..]);
        Self {
            arrival: arrival_of(record),
            path: word >> SIZE_BITS,
            packet: Packet { bytes, payload },
        }
    }
}
