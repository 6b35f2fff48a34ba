//! What all hosts share, and the numbers of their timers.

use simbench_kernel::{Bandwidth, Time};

use super::arrivals::Arrivals;
use super::queue::Discipline;
use super::sender;
use super::totals::FlowId;
use crate::routing::flow_key;

pub enum Transport {
    Tcp(sender::Settings),
    Udp(Udp),
}

pub struct Udp {
    /// Without one, a flow goes at the rate of the link that it takes.
    pub pace: Option<Bandwidth>,
    /// The most that is added to a gap, as a share of it.
    pub jitter: f64,
}

/// What all hosts share.
pub struct Hosts {
    pub arrivals: Arrivals,
    pub transport: Transport,
    pub ack_every: u32,
    pub ack_delay: Time,
    pub discipline: Discipline,
    pub segment_bytes: u32,
    pub duration: Time,
    pub seed: u64,
}

impl Hosts {
    /// What decides the path of a flow's data.
    #[inline]
    pub fn key_of_data(&self, flow: FlowId) -> u32 {
        flow_key(self.seed, flow.source, flow.count)
    }

    #[inline]
    pub fn key_of_acks(&self, flow: FlowId) -> u32 {
        flow_key(!self.seed, flow.source, flow.count)
    }

    #[inline]
    pub fn is_tcp(&self) -> bool {
        matches!(self.transport, Transport::Tcp(_))
    }

    #[inline]
    pub fn is_dctcp(&self) -> bool {
        matches!(&self.transport, Transport::Tcp(tcp) if tcp.is_dctcp)
    }

    /// Whether a queue may mark their packets.
    #[inline]
    pub fn is_ecn_capable(&self) -> bool {
        self.is_dctcp() || (self.is_tcp() && matches!(self.discipline, Discipline::Ecn { .. }))
    }
}

#[derive(Clone, Copy)]
pub enum HostTimer {
    NextFlow,
    /// The last packet of a UDP flow leaves the host.
    Departure,
    /// That of the connection in a slot.
    Sending(usize),
    Receiving(usize),
}

impl HostTimer {
    #[inline(always)]
    pub fn number(self) -> u32 {
        match self {
            Self::NextFlow => 0,
            Self::Departure => 1,
            Self::Sending(slot) => 2 + 2 * slot as u32,
            Self::Receiving(slot) => 3 + 2 * slot as u32,
        }
    }

    #[inline(always)]
    pub fn numbered(number: u32) -> Self {
        match number {
            0 => Self::NextFlow,
            1 => Self::Departure,
            _ if number.is_multiple_of(2) => Self::Sending(number as usize / 2 - 1),
            _ => Self::Receiving(number as usize / 2 - 1),
        }
    }
}
