//! The transport over MPI.
//!
//! A large message leaves only once its receiver asks for it. So every wait here, also for a send
//! or an all-gather, keeps taking messages in; two ranks that send to each other cannot block.

use crate::base::Patience;
use std::collections::VecDeque;

use mpi::request::{LocalScope, Request};
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;
use simbench_kernel::Result;

use crate::ranks::{Message, Transport};

const PACKETS: i32 = 1;
const REPORT: i32 = 2;
/// MPI counts in 31 bits.
const MOST_ITEMS: usize = 1 << 26;

pub struct World {
    world: SimpleCommunicator,
    arrived: VecDeque<Message>,
    patience: Patience,
}

impl World {
    pub fn new(world: SimpleCommunicator) -> Self {
        Self { world, arrived: VecDeque::new(), patience: Patience::with_cores_shared(true) }
    }

    /// Tells it whether this rank has to share its cores with others.
    pub fn set_oversubscribed(&mut self, is_oversubscribed: bool) {
        self.patience = Patience::with_cores_shared(is_oversubscribed);
    }

    pub fn size(&self) -> usize {
        self.world.size() as usize
    }

    /// Fills `values` with those of rank 0.
    pub fn broadcast(&self, values: &mut [u32]) {
        values
            .chunks_mut(MOST_ITEMS)
            .for_each(|piece| self.world.process_at_rank(0).broadcast_into(piece));
    }

    /// Gives rank 0 every rank's bytes.
    pub fn gather(&self, own: Vec<u8>) -> Option<Vec<Vec<u8>>> {
        if self.rank() != 0 {
            for piece in own.chunks(MOST_ITEMS).chain([&[][..]]) {
                self.world.process_at_rank(0).send_with_tag(piece, REPORT);
            }
            return None;
        }
        let from = |rank| {
            let piece = || self.world.process_at_rank(rank).receive_vec_with_tag::<u8>(REPORT).0;
            std::iter::repeat_with(piece).take_while(|piece| !piece.is_empty()).flatten().collect()
        };
        Some([own].into_iter().chain((1..self.world.size()).map(from)).collect())
    }
}

/// Takes in one message, if there is one.
fn poll(world: &SimpleCommunicator, arrived: &mut VecDeque<Message>) -> bool {
    let probed = world.any_process().immediate_matched_probe_with_tag(PACKETS);
    let Some((message, status)) = probed.map(|probed| probed.matched_receive_vec()) else {
        return false;
    };
    arrived.push_back((status.source_rank() as usize, message));
    true
}

fn complete<'a, D: ?Sized>(request: Request<'a, D, &LocalScope<'a>>, own: &mut Waiter) {
    let ((world, arrived, patience), mut pending) = (own, Some(request));
    patience.poll_and_nap(|| {
        pending = pending.take().and_then(|request| request.test().err());
        while pending.is_some() && poll(world, arrived) {}
        pending.is_none().then_some(())
    });
}

type Waiter<'a> = (&'a SimpleCommunicator, &'a mut VecDeque<Message>, &'a mut Patience);

impl Transport for World {
    fn rank(&self) -> usize {
        self.world.rank() as usize
    }

    fn send(&mut self, messages: Vec<Message>) -> Result<()> {
        let Self { world, arrived, patience } = self;
        mpi::request::scope(|scope| {
            let requests: Vec<_> = (messages.iter())
                .map(|(to, message)| {
                    world.process_at_rank(*to as i32).immediate_send_with_tag(
                        scope,
                        &message[..],
                        PACKETS,
                    )
                })
                .collect();
            requests
                .into_iter()
                .for_each(|request| complete(request, &mut (world, arrived, patience)));
        });
        Ok(())
    }

    fn try_receive(&mut self) -> Result<Option<Message>> {
        if self.arrived.is_empty() {
            poll(&self.world, &mut self.arrived);
        }
        Ok(self.arrived.pop_front())
    }

    fn receive(&mut self) -> Result<Message> {
        let Self { world, arrived, patience } = self;
        Ok(patience.poll_and_nap(|| {
            _ = arrived.is_empty() && poll(world, arrived);
            arrived.pop_front()
        }))
    }

    fn all_gather(&mut self, own: [u64; 3]) -> Result<Vec<[u64; 3]>> {
        let mut all = vec![[0; 3]; self.size()];
        let Self { world, arrived, patience } = self;
        mpi::request::scope(|scope| {
            let request = world.immediate_all_gather_into(scope, &own[..], all.as_flattened_mut());
            complete(request, &mut (world, arrived, patience));
        });
        Ok(all)
    }
}
