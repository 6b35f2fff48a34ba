//! What the nodes of an optimistic engine send each other: a packet, or the cancellation of some.

use bytemuck::{Pod, Zeroable, bytes_of, pod_read_unaligned};

use super::parcel::Address;
use super::record::Record;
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
        Self {
            to,
            link: LinkId(0),
            record: Record {
                arrival,
                path: 0,
                packet: Packet { bytes: 0, payload: Zeroable::zeroed() },
            },
        }
    }

    pub fn is_cancellation(&self) -> bool {
        self.record.packet.bytes == 0
    }

    pub fn pack(&self, bytes: &mut Vec<u8>) {
        let Self { to, link, record: Record { arrival, path, packet } } = self;
        bytes.extend(bytes_of(&[arrival.0, *path]));
        bytes.extend(bytes_of(&[to.member, to.port.0, link.0, packet.bytes]));
        bytes.extend(bytes_of(&packet.payload));
    }

    /// Takes the next off the front of `bytes`, which were for `lp`.
    pub fn unpack(bytes: &mut &[u8], lp: u32) -> Option<Self> {
        let [arrival, path] = pod_read_unaligned(bytes.split_off(..16)?);
        let [member, port, link, size] = pod_read_unaligned(bytes.split_off(..16)?);
        let packet =
            Packet { bytes: size, payload: pod_read_unaligned(bytes.split_off(..size_of::<P>())?) };
        Some(Self {
            to: Address { lp, member, port: Port(port) },
            link: LinkId(link),
            record: Record { arrival: Time(arrival), path, packet },
        })
    }
}
