//! A node's end of a link.

use bytemuck::Pod;
use prefetch_index::prefetch_index;

use super::chunk::CACHE_LINE;
use super::in_flight::InFlight;
use super::parcel::Address;
use super::record::Record;
use super::transmitter::Transmitter;
use crate::{Link, LinkId, Time, Worker};

/// An LP keeps the interfaces of all its nodes in one array, in the order of the nodes.
#[repr(C, align(64))]
pub(crate) struct Interface {
    /// Gives the address of each cache line, for prefetching.
    start: [u8; 0],
    pub(super) transmitter: Transmitter,
    pub far_end: Address,
    pub(super) link: LinkId,
    pub(super) packets: InFlight,
}

const _: () = assert!(size_of::<Interface>() <= 128, "an interface takes two cache lines");

impl Interface {
    /// Its link counts as cut, until it is [joined](Self::join) with its far end.
    pub fn new(id: LinkId, link: &Link, buffer: Option<u64>, far_end: Address) -> Self {
        Self {
            start: [],
            transmitter: Transmitter::new(link, buffer),
            far_end,
            link: id,
            packets: InFlight::new(true),
        }
    }

    #[inline(always)]
    pub fn is_cut(&self) -> bool {
        self.packets.is_cut
    }

    /// When the first of its packets arrives. It must hold one.
    #[inline(always)]
    pub fn first_arrival<P: Pod>(&self) -> Time {
        self.packets.first_arrival::<P>()
    }

    pub fn has_packets(&self) -> bool {
        !self.packets.is_empty()
    }

    /// Moves it out, and leaves one that is good for nothing.
    pub fn take(&mut self) -> Self {
        let packets = std::mem::replace(&mut self.packets, InFlight::new(true));
        Self { transmitter: self.transmitter.take(), packets, ..*self }
    }

    /// Two ends of a link have come into one LP. The packets in flight go back to their senders.
    pub fn join(&mut self, far_end: &mut Self) {
        std::mem::swap(&mut self.packets, &mut far_end.packets);
        self.packets.is_cut = false;
        far_end.packets.is_cut = false;
    }

    /// Two ends of a link are about to part. The packets in flight go on to their receivers.
    pub fn cut(&mut self, far_end: &mut Self) {
        std::mem::swap(&mut self.packets, &mut far_end.packets);
        for packets in [&mut self.packets, &mut far_end.packets] {
            packets.close_tail();
            packets.is_cut = true;
        }
    }

    /// Puts a packet on the link. `index` is this interface's place in its LP.
    #[inline(always)]
    pub(super) fn send<P: Pod>(&mut self, index: u32, record: Record<P>, worker: &mut Worker) {
        if record.is_wide() {
            self.send_upper_bits(index, record.upper_bits(), worker);
        }
        let pushed = self.packets.push(record, &mut worker.pool);
        if pushed.is_news {
            worker.expect_mail(index, record.arrival);
        }
        if pushed.has_filled_the_tail {
            self.pass_on_tail::<P>(worker);
        }
    }

    #[cold]
    #[inline(never)]
    fn send_upper_bits<P: Pod>(&mut self, index: u32, upper: Record<P>, worker: &mut Worker) {
        self.send(index, upper, worker);
    }

    #[inline(never)]
    fn pass_on_tail<P: Pod>(&mut self, worker: &mut Worker) {
        if self.is_cut() {
            self.post::<P>(worker);
        } else {
            self.packets.close_tail();
        }
    }

    /// On a link that is cut, leaves what has been sent in the worker's outbox.
    #[inline(always)]
    pub fn post<P: Pod>(&mut self, worker: &mut Worker) {
        self.packets.post::<P>(self.far_end, &mut worker.pool, &mut worker.outbox);
    }
}

/// Starts to load one of some interfaces. It does no harm if there is none at `index`.
#[inline(always)]
pub(super) fn prefetch_interface(interfaces: &[Interface], index: usize) {
    if let Some(first) = interfaces.first() {
        let start = index * size_of::<Interface>();
        prefetch_index(first.start.as_slice(), start);
        prefetch_index(first.start.as_slice(), start + CACHE_LINE);
    }
}
