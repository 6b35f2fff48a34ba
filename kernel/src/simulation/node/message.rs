//! What the nodes of an optimistic engine send each other: a packet, or the cancellation of some.

use bytemuck::{Pod, Zeroable, bytes_of, pod_read_unaligned};

use super::parcel::Address;
use super::record::{Record, read_payload};
use crate::{LinkId, Packet, Port, Time};

#[derive(Clone, Copy)]
pub(crate) struct Message<P> {
    pub to: Address,
    pub link: LinkId,
    pub record: Record<P>,
}

impl<P: Pod> Message<P> {
    /// Links are FIFO, so one message cancels all of a link's packets from an arrival on. It is one of no size.
    pub fn cancellation(to: Address, arrival: Time) -> Self {
        let packet = Packet { bytes: 0, payload: Zeroable::zeroed() };
        Self { to, link: LinkId(0), record: Record { arrival, path: 0, packet } }
    }

    pub fn is_cancellation(&self) -> bool {
        self.record.packet.bytes == 0
    }

    pub fn pack(&self, bytes: &mut Vec<u8>) {
        let Self { to, link, record } = self;
        let header = Header {
            arrival: record.arrival.0,
            path: record.path,
            member: to.member,
            port: to.port.0,
            link: link.0,
            bytes: record.packet.bytes,
        };
        bytes.extend(bytes_of(&header));
        bytes.extend(bytes_of(&record.packet.payload));
    }

    /// Takes the next off the front of `bytes`, which were for `lp`.
    pub fn unpack(bytes: &mut &[u8], lp: u32) -> Option<Self> {
        let header: Header = pod_read_unaligned(bytes.split_off(..size_of::<Header>())?);
        let payload = read_payload(bytes.split_off(..size_of::<P>())?);
        let packet = Packet { bytes: header.bytes, payload };
        Some(Self {
            to: Address { lp, member: header.member, port: Port(header.port) },
            link: LinkId(header.link),
            record: Record { arrival: Time(header.arrival), path: header.path, packet },
        })
    }
}

/// What goes before the payload, between two LPs.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Header {
    arrival: u64,
    path: u64,
    member: u32,
    port: u32,
    link: u32,
    bytes: u32,
}
