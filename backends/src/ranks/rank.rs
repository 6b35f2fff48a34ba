//! One rank: its engine, and the messages between it and its neighbours.
//!
//! A message is a batch of parcels and then a promise: the time before which no later message of
//! its sender has an arrival. A null message is a promise alone.

use simbench_kernel::workers::Core;
use simbench_kernel::{Parcel, Result, Time};

use super::layout::{Layout, Neighbour};
use super::local::Local;
use super::report::Counts;
use super::settings::Settings;
use super::transport::{Envelope, Status, Transport};

/// A batch is sent in pieces of about this size, which stay far below MPI's limit on a count.
const PIECE_BYTES: usize = 1 << 18;
/// What a message promises that has only packets to give.
const NO_PROMISE: Time = Time::ZERO;

/// Where a rank stands among the others.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub rank: usize,
    pub layout: &'a Layout,
    pub settings: &'a Settings,
}

pub struct Rank<'a, 'c, T> {
    core: &'a mut Core<'c>,
    local: Local<'a>,
    transport: T,
    place: Place<'a>,
    neighbours: &'a [Neighbour],
    /// Each neighbour's latest promise.
    promises: Vec<Time>,
    /// The batch for each neighbour; empty only if there is nothing for it.
    batches: Vec<Vec<u8>>,
    /// These three are empty between calls, but for the messages that are ready to send.
    mail: Vec<Parcel>,
    to_send: Vec<Envelope>,
    arrived: Vec<Envelope>,
    /// The messages that it has sent, less those that it has received.
    balance: i64,
    rounds: u64,
    null_messages: u64,
}

impl<'a, 'c, T: Transport> Rank<'a, 'c, T> {
    pub fn new(core: &'a mut Core<'c>, local: Local<'a>, transport: T, place: Place<'a>) -> Self {
        let neighbours = place.layout.neighbours(place.rank);
        Self {
            core,
            local,
            transport,
            place,
            neighbours,
            promises: vec![Time::ZERO; neighbours.len()],
            batches: vec![Vec::new(); neighbours.len()],
            mail: Vec::new(),
            to_send: Vec::new(),
            arrived: Vec::new(),
            balance: 0,
            rounds: 0,
            null_messages: 0,
        }
    }

    /// Waits for all ranks, and begins the event loop.
    pub async fn start(&mut self) -> Result<()> {
        self.transport.all_reduce(self.core, Status::IDLE).await?;
        self.core.start().await
    }

    /// Runs the events before `until`, and adds the packets that leave the rank to the batches.
    pub async fn advance(&mut self, until: Time) -> Result<()> {
        let mut mail = std::mem::take(&mut self.mail);
        self.local.advance(self.core, until, self.rounds, &mut mail).await?;
        self.core.worker.count_items(mail.len());
        for parcel in mail.drain(..) {
            let neighbour = self.neighbour(self.place.layout.rank_of(parcel.lp()));
            if self.batches[neighbour].len() >= PIECE_BYTES {
                self.close_batch(neighbour, NO_PROMISE);
            }
            parcel.pack(&mut self.batches[neighbour], &mut self.core.worker);
        }
        self.mail = mail;
        Ok(())
    }

    pub fn has_packets_for(&self, neighbour: usize) -> bool {
        !self.batches[neighbour].is_empty()
    }

    /// Makes a message of the neighbour's batch, which may be empty, and a promise.
    pub fn close_batch(&mut self, neighbour: usize, promise: Time) {
        let mut bytes = std::mem::take(&mut self.batches[neighbour]);
        self.null_messages += u64::from(bytes.is_empty());
        bytes.extend(promise.0.to_le_bytes());
        self.to_send.push(Envelope { rank: self.neighbours[neighbour].rank, bytes });
    }

    /// Sends the batches that have been closed.
    pub fn send(&mut self) {
        self.core.worker.count_items(self.neighbours.len());
        self.balance += self.to_send.len() as i64;
        self.transport.send(self.core, &mut self.to_send);
    }

    /// Sends every batch that has packets, without a promise.
    pub fn send_packets(&mut self) {
        for neighbour in 0..self.neighbours.len() {
            if self.has_packets_for(neighbour) {
                self.close_batch(neighbour, NO_PROMISE);
            }
        }
        self.send();
    }

    /// Takes in every message that has arrived.
    pub async fn receive_outstanding(&mut self) -> Result<()> {
        self.transport.poll(self.core, &mut self.arrived).await?;
        self.open_arrived();
        Ok(())
    }

    /// The same, but it waits for one.
    pub async fn receive(&mut self) -> Result<()> {
        self.transport.wait(self.core, &mut self.arrived).await?;
        self.open_arrived();
        Ok(())
    }

    fn open_arrived(&mut self) {
        let mut arrived = std::mem::take(&mut self.arrived);
        for Envelope { rank, bytes } in arrived.drain(..) {
            let (mut parcels, promise) = bytes.split_last_chunk().expect("a message has a promise");
            let neighbour = self.neighbour(rank);
            let known = &mut self.promises[neighbour];
            *known = Time(u64::from_le_bytes(*promise)).max(*known);
            let worker = &mut self.core.worker;
            while let Some(parcel) = Parcel::unpack(&mut parcels, worker) {
                self.local.deliver(parcel, worker);
                worker.count_items(1);
            }
            self.balance -= 1;
        }
        self.arrived = arrived;
    }

    /// A rank's place among the neighbours.
    fn neighbour(&self, rank: usize) -> usize {
        self.neighbours.partition_point(|neighbour| neighbour.rank < rank)
    }

    /// Nothing more arrives before this.
    pub fn earliest_promise(&mut self) -> Time {
        self.core.worker.count_items(self.promises.len());
        self.promises.iter().copied().min().unwrap_or(Time::NEVER)
    }

    /// Waits for every rank to call it.
    pub async fn status_of_all(&mut self) -> Result<Status> {
        let own = Status { next_event: self.local.next_event(), in_transit: self.balance };
        if !self.place.settings.gathers {
            return self.transport.all_reduce(self.core, own).await;
        }
        let all = self.transport.all_gather(self.core, own).await?;
        self.core.worker.count_items(all.len());
        Ok(all.into_iter().fold(Status::IDLE, Status::join))
    }

    /// Ends a round that began at `time`, or a like stretch.
    pub fn end_round(&mut self, time: Time) {
        self.core.end_share(self.rounds, time);
        self.rounds += 1;
    }

    /// Ends the event loop.
    pub async fn finish(self) -> Result<Counts> {
        self.local.finish(self.core).await?;
        let lps = self.place.layout.lps_of(self.place.rank).len();
        Ok(Counts {
            rounds: self.rounds,
            null_messages: self.null_messages,
            ranks_with_nodes: u64::from(lps > 0),
            lps: lps as u64,
            ends_of_cut_links: self.neighbours.iter().map(|other| other.links.len() as u64).sum(),
            neighbours: self.neighbours.len() as u64,
        })
    }
}
