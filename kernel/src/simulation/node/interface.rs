//! A node's end of a link.

use super::incoming::Incoming;
use super::parcel::{Address, Outgoing};
use super::transmitter::Transmitter;
use crate::{Link, LinkId};

#[repr(C, align(64))]
pub(crate) struct Interface {
    pub(super) transmitter: Transmitter,
    pub(super) outgoing: Outgoing,
    pub(super) incoming: Incoming,
}

const _: () = assert!(size_of::<Interface>() <= 128, "a port takes two cache lines");

impl Interface {
    pub fn new(id: LinkId, link: &Link, buffer: Option<u64>, peer: Address) -> Self {
        Self {
            transmitter: Transmitter::new(link, buffer),
            outgoing: Outgoing::new(peer),
            incoming: Incoming::new(id),
        }
    }
}
