//! A node's end of a link.

use super::batch::{Incoming, Outgoing};
use super::parcel::Address;
use super::transmitter::Transmitter;
use crate::{Link, LinkId};

/// The fields are ordered so that a send or a receive reads only the first cache line.
#[repr(C, align(64))]
pub(crate) struct Interface {
    pub(super) transmitter: Transmitter,
    pub(super) outgoing: Outgoing,
    pub(super) incoming: Incoming,
    pub(super) peer: Address,
}

impl Interface {
    pub fn new(id: LinkId, link: &Link, buffer: Option<u64>, peer: Address) -> Self {
        Self {
            transmitter: Transmitter::new(link, buffer),
            outgoing: Outgoing::new(id),
            incoming: Incoming::default(),
            peer,
        }
    }
}
