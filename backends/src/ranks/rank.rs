//! One rank: its engine, and the messages between it and its neighbours.
//!
//! A message is a batch of parcels and then a promise: the time before which no later message of
//! its sender has an arrival. A null message is a promise alone.

use std::time::{Duration, Instant};

use simbench_kernel::{Parcel, Result, Time, Timing};

use super::layout::{Layout, Neighbour};
use super::local::Local;
use super::report::Report;
use super::transport::{Message, Transport};
use crate::base::Busy;

/// A batch is sent in pieces of about this size, which stay far below MPI's limit on a count.
const PIECE_BYTES: usize = 1 << 18;

pub struct Rank<'a> {
    pub local: Local,
    pub neighbours: &'a [Neighbour],
    /// Each neighbour's latest promise.
    pub promises: Vec<Time>,
    pub messages_sent: u64,
    pub messages_received: u64,
    pub report: Report,
    layout: &'a Layout,
    transport: &'a mut dyn Transport,
    mail: Vec<Parcel>,
    /// The batch for each neighbour; empty only if there is nothing for it.
    batches: Vec<Vec<u8>>,
    /// Messages that are ready to send.
    messages: Vec<Message>,
    messaging: Duration,
    /// If shares are kept: when the one at hand began, what had been done by then, and the threads.
    share: Option<(Instant, Busy, u32)>,
}

impl<'a> Rank<'a> {
    pub fn new(local: Local, layout: &'a Layout, transport: &'a mut dyn Transport) -> Self {
        let neighbours = layout.neighbours(transport.rank());
        Self {
            local,
            neighbours,
            promises: vec![Time::ZERO; neighbours.len()],
            messages_sent: 0,
            messages_received: 0,
            report: Report::default(),
            layout,
            transport,
            mail: Vec::new(),
            batches: vec![Vec::new(); neighbours.len()],
            messages: Vec::new(),
            messaging: Duration::ZERO,
            share: None,
        }
    }

    pub fn number(&self) -> usize {
        self.transport.rank()
    }

    /// Runs the events before `until`, and adds the packets that leave the rank to the batches.
    pub fn advance(&mut self, until: Time) -> Result<()> {
        self.local.advance(until, &mut self.mail)?;
        if self.mail.is_empty() {
            return Ok(());
        }
        let (start, mut mail) = (Instant::now(), std::mem::take(&mut self.mail));
        for parcel in mail.drain(..) {
            let neighbour = self.neighbour(self.layout.rank_of(parcel.lp()));
            if self.batches[neighbour].len() >= PIECE_BYTES {
                self.close_batch(neighbour, Time::ZERO);
            }
            parcel.pack(&mut self.batches[neighbour], self.local.worker());
        }
        self.mail = mail;
        self.messaging += start.elapsed();
        Ok(())
    }

    pub fn has_packets_for(&self, neighbour: usize) -> bool {
        !self.batches[neighbour].is_empty()
    }

    /// Makes a message of the neighbour's batch, which may be empty, and a promise.
    pub fn close_batch(&mut self, neighbour: usize, promise: Time) {
        let mut message = std::mem::take(&mut self.batches[neighbour]);
        message.extend(promise.0.to_le_bytes());
        self.messages.push((self.neighbours[neighbour].rank, message));
    }

    /// Sends the batches that have been closed. Over MPI that is mostly a wait for the receivers,
    /// so it does not count as messaging.
    pub fn send(&mut self) -> Result<()> {
        self.messages_sent += self.messages.len() as u64;
        self.transport.send(std::mem::take(&mut self.messages))
    }

    /// Takes in every message that has arrived.
    pub fn receive_outstanding(&mut self) -> Result<()> {
        while let Some(message) = self.transport.try_receive()? {
            self.open(message);
        }
        Ok(())
    }

    /// Waits for a message, and takes it in.
    pub fn receive(&mut self) -> Result<()> {
        self.transport.receive().map(|message| self.open(message))
    }

    fn open(&mut self, (from, message): Message) {
        let (start, neighbour) = (Instant::now(), self.neighbour(from));
        let (mut parcels, promise) =
            message.split_last_chunk().expect("every message has a promise");
        self.promises[neighbour] = self.promises[neighbour].max(Time(u64::from_le_bytes(*promise)));
        while let Some(parcel) = Parcel::unpack(&mut parcels, self.local.worker()) {
            self.local.deliver(parcel);
        }
        self.messages_received += 1;
        self.messaging += start.elapsed();
    }

    fn neighbour(&self, rank: usize) -> usize {
        self.neighbours.partition_point(|neighbour| neighbour.rank < rank)
    }

    pub fn all_gather(&mut self, own: [u64; 3]) -> Result<Vec<[u64; 3]>> {
        self.transport.all_gather(own)
    }

    pub fn barrier(&mut self) -> Result<()> {
        self.all_gather([0; 3]).map(drop)
    }

    /// What the rank's threads have done so far.
    pub fn busy(&self) -> Busy {
        let mut busy = self.local.busy();
        busy.messaging += self.messaging;
        busy
    }

    /// From now on, the times of its `threads` are kept.
    pub fn keep_shares(&mut self, threads: u32) {
        self.share = Some((Instant::now(), self.busy(), threads));
    }

    /// Ends a round that began at `time`, or a like stretch.
    pub fn end_share(&mut self, time: Time) {
        let Some((started, before, threads)) = self.share else { return };
        let round = self.report.shares.len() as u64;
        self.report.shares.push(self.busy().since(before).share(
            round,
            time,
            self.number(),
            started.elapsed() * threads,
        ));
        self.keep_shares(threads);
    }

    pub fn finish(self, timing: Timing) -> Report {
        let lps = self.layout.lps_of(self.number()).len() as u64;
        let cut_links = self.neighbours.iter().map(|neighbour| neighbour.links.len() as u64).sum();
        Report {
            lps,
            cut_links,
            neighbours: self.neighbours.len() as u64,
            busy: self.busy(),
            totals: self.local.finish(),
            timing,
            ..self.report
        }
    }
}
