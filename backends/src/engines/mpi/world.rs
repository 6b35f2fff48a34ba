//! The transport over MPI.
//!
//! A large message leaves only once its receiver asks for it. So every wait here, also for a send
//! or a collective, keeps taking messages in; two ranks that send to each other cannot block. All
//! time inside MPI counts as waiting.

use mpi::collective::SystemOperation;
use mpi::request::{LocalScope, Request};
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;
use simbench_kernel::workers::{Core, Patience};
use simbench_kernel::{Ranks, Result, Time};

use crate::ranks::{Envelope, Status, Transport};

/// The tags of messages.
const PACKETS: i32 = 1;
const REPORT: i32 = 2;
/// MPI counts in 31 bits.
const MOST_ITEMS: usize = 1 << 26;

/// One rank's way to the others. Only the thread that started MPI may use it.
pub struct World {
    world: SimpleCommunicator,
    inbox: Inbox,
}

struct Inbox {
    arrived: Vec<Envelope>,
    patience: Patience,
}

impl Inbox {
    /// Takes in every message that is there.
    fn poll(arrived: &mut Vec<Envelope>, world: &SimpleCommunicator) {
        while let Some(probed) = world.any_process().immediate_matched_probe_with_tag(PACKETS) {
            let (bytes, status) = probed.matched_receive_vec();
            arrived.push(Envelope { rank: status.source_rank() as usize, bytes });
        }
    }

    fn complete<'a, D: ?Sized>(
        &mut self,
        request: Request<'a, D, &LocalScope<'a>>,
        world: &SimpleCommunicator,
    ) {
        let mut pending = Some(request);
        self.patience.poll_and_nap(|| {
            pending = pending.take().and_then(|request| request.test().err());
            if pending.is_some() {
                Self::poll(&mut self.arrived, world);
            }
            pending.is_none().then_some(())
        });
    }
}

impl World {
    /// MPI must have been started. The rank may have to share its cores with others.
    pub fn new(shares_cores: bool) -> Self {
        let inbox = Inbox { arrived: Vec::new(), patience: Patience::new(shares_cores) };
        Self { world: SimpleCommunicator::world(), inbox }
    }

    pub fn rank(&self) -> usize {
        self.world.rank() as usize
    }

    pub fn size(&self) -> usize {
        self.world.size() as usize
    }

    /// Fills `values` with those of rank 0.
    pub fn broadcast(&self, values: &mut [u32]) {
        for piece in values.chunks_mut(MOST_ITEMS) {
            self.world.process_at_rank(0).broadcast_into(piece);
        }
    }

    /// Gives rank 0 every rank's bytes. They go in pieces, of which the last is empty.
    pub fn gather(&self, own: Vec<u8>) -> Option<Vec<Vec<u8>>> {
        if self.rank() != 0 {
            let first = self.world.process_at_rank(0);
            for piece in own.chunks(MOST_ITEMS) {
                first.send_with_tag(piece, REPORT);
            }
            // An empty piece marks the end.
            first.send_with_tag(&own[..0], REPORT);
            return None;
        }
        let mut all = vec![own];
        all.extend((1..self.world.size()).map(|rank| self.receive_pieces(rank)));
        Some(all)
    }

    fn receive_pieces(&self, rank: i32) -> Vec<u8> {
        let mut whole = Vec::new();
        loop {
            let (piece, _) = self.world.process_at_rank(rank).receive_vec_with_tag::<u8>(REPORT);
            if piece.is_empty() {
                return whole;
            }
            whole.extend(piece);
        }
    }

    fn send_all(&mut self, messages: &[Envelope]) {
        let Self { world, inbox } = self;
        mpi::request::scope(|scope| {
            let mut requests = Vec::with_capacity(messages.len());
            for Envelope { rank, bytes } in messages {
                let receiver = world.process_at_rank(*rank as i32);
                requests.push(receiver.immediate_send_with_tag(scope, &bytes[..], PACKETS));
            }
            for request in requests {
                inbox.complete(request, world);
            }
        });
    }

    /// Every rank's values, in order.
    pub fn gather_on_all<const N: usize>(&mut self, own: [u64; N]) -> Vec<[u64; N]> {
        let mut all = vec![[0; N]; self.size()];
        let Self { world, inbox } = self;
        mpi::request::scope(|scope| {
            let request = world.immediate_all_gather_into(scope, &own[..], all.as_flattened_mut());
            inbox.complete(request, world);
        });
        all
    }

    /// MPI has no operation that takes one minimum and one sum, so two reductions run side by side.
    fn reduce(&mut self, own: Status) -> Status {
        // Some MPI libraries compare unsigned numbers as if they had a sign.
        let own_time = (own.next_event.0 ^ 1 << 63) as i64;
        let mut time = 0_i64;
        let mut in_transit = 0_i64;
        let Self { world, inbox } = self;
        mpi::request::scope(|scope| {
            let min = SystemOperation::min();
            let sum = SystemOperation::sum();
            let first = world.immediate_all_reduce_into(scope, &own_time, &mut time, min);
            let second =
                world.immediate_all_reduce_into(scope, &own.in_transit, &mut in_transit, sum);
            inbox.complete(first, world);
            inbox.complete(second, world);
        });
        Status { next_event: Time(time as u64 ^ 1 << 63), in_transit }
    }
}

impl Transport for World {
    fn send(&mut self, core: &mut Core, messages: &mut Vec<Envelope>) {
        core.wait_outside(|| self.send_all(messages));
        messages.clear();
    }

    async fn poll(&mut self, core: &mut Core<'_>, arrived: &mut Vec<Envelope>) -> Result<()> {
        arrived.append(&mut self.inbox.arrived);
        core.wait_outside(|| Inbox::poll(arrived, &self.world));
        Ok(())
    }

    async fn wait(&mut self, core: &mut Core<'_>, arrived: &mut Vec<Envelope>) -> Result<()> {
        arrived.append(&mut self.inbox.arrived);
        let has_arrived = || {
            Inbox::poll(arrived, &self.world);
            (!arrived.is_empty()).then_some(())
        };
        core.wait_outside(|| self.inbox.patience.poll_and_nap(has_arrived));
        Ok(())
    }

    async fn all_gather(&mut self, core: &mut Core<'_>, own: Status) -> Result<Vec<Status>> {
        let all =
            core.wait_outside(|| self.gather_on_all([own.next_event.0, own.in_transit as u64]));
        let status =
            |[time, count]: [u64; 2]| Status { next_event: Time(time), in_transit: count as i64 };
        Ok(all.into_iter().map(status).collect())
    }

    async fn all_reduce(&mut self, core: &mut Core<'_>, own: Status) -> Result<Status> {
        Ok(core.wait_outside(|| self.reduce(own)))
    }
}

impl Ranks for World {
    fn place(&self) -> (usize, usize) {
        (self.rank(), self.size())
    }

    /// A rank cannot know how many messages are coming, so all count until as many have been
    /// received as sent.
    fn exchange(&mut self, messages: Vec<(usize, Vec<u8>)>) -> Result<Vec<Vec<u8>>> {
        let messages: Vec<_> =
            messages.into_iter().map(|(rank, bytes)| Envelope { rank, bytes }).collect();
        self.send_all(&messages);
        let mut received = Vec::new();
        loop {
            Inbox::poll(&mut self.inbox.arrived, &self.world);
            received.extend(self.inbox.arrived.drain(..).map(|envelope| envelope.bytes));
            let in_transit = messages.len() as i64 - received.len() as i64;
            if self.reduce(Status { in_transit, ..Status::IDLE }).in_transit == 0 {
                return Ok(received);
            }
        }
    }

    fn all_gather(&mut self, own: [u64; 3]) -> Result<Vec<[u64; 3]>> {
        Ok(self.gather_on_all(own))
    }
}
