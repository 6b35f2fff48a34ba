//! What all hosts share, and the numbers of their timers.

use simbench_kernel::{Bandwidth, NodeId, Time};

use super::arrivals::Arrivals;
use super::queue::Discipline;
use super::sender;
use crate::routing::flow_key;

pub enum Transport {
    Tcp(sender::Settings),
    /// At this pace, or that of the link that the flow takes.
    Udp {
        pace: Option<Bandwidth>,
        jitter: f64,
    },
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
    /// What decides the path of a flow's data, and that of its ACKs.
    #[inline]
    pub fn keys(&self, source: NodeId, count: u32) -> [u32; 2] {
        [self.seed, !self.seed].map(|seed| flow_key(seed, source, count))
    }
}

pub fn sending_timer(slot: usize) -> u32 {
    1 + 2 * slot as u32
}

pub fn receiving_timer(slot: usize) -> u32 {
    2 + 2 * slot as u32
}
