//! What a parallel ns-3 pays that a serial one does not. The manual says how these were found.

use super::survey::Survey;
use crate::base::events::Description;

/// Every ns-3 program with links that can be cut runs this handler once for each packet and link.
/// So its time shows how fast this machine and this build of ns-3 handle a packet.
const YARDSTICK: &str = "PointToPointNetDevice::TransmitComplete";
const YARDSTICKS_PER_PACKET: f64 = 5.0;
/// In fewer runs of it, the cold caches of the first would decide its mean.
const FEWEST_YARDSTICKS: u64 = 100;
/// For a recording without enough of them.
const USUAL_PACKET_S: f64 = 2e-6;
const USUAL_LATENCY_S: f64 = 1e-6;

/// Those of the [`Overheads`] that the user has set.
#[derive(Clone, Copy)]
pub struct GivenOverheads {
    pub packet_s: Option<f64>,
    pub latency_s: Option<f64>,
}

#[derive(Clone, Copy, serde::Serialize)]
pub struct Overheads {
    /// A packet between two ranks, for its sender and its receiver together.
    pub packet_s: f64,
    /// A message from one rank or thread to another. Agreeing takes one for each doubling.
    pub latency_s: f64,
}

impl Overheads {
    pub(super) fn new(given: GivenOverheads, description: &Description, survey: &Survey) -> Self {
        let estimate_s = yardstick_s(description, survey).map(|time| YARDSTICKS_PER_PACKET * time);
        Self {
            packet_s: given.packet_s.or(estimate_s).unwrap_or(USUAL_PACKET_S),
            latency_s: given.latency_s.unwrap_or(USUAL_LATENCY_S),
        }
    }

    /// A rank's time for the packets that it has sent to others, and got from them, in one window.
    pub fn of_packets_s(&self, packets: u64) -> f64 {
        /// Under windows, MPI keeps the packets in lists until the window ends, and searches those.
        /// With so many, that costs as much again as the packets themselves.
        const LONG_LIST: f64 = 6_000.0;
        let packets = packets as f64;
        self.end_of_packet_s() * packets * (1.0 + packets / LONG_LIST)
    }

    /// The sender's part, or the receiver's.
    pub fn end_of_packet_s(&self) -> f64 {
        self.packet_s / 2.0
    }

    /// The null-message scheduler asks MPI for messages before each event.
    pub fn poll_s(&self) -> f64 {
        self.packet_s / 40.0
    }

    pub fn agreement_s(&self, workers: usize) -> f64 {
        self.latency_s * (workers as f64).log2().ceil()
    }
}

/// The mean time of the [`YARDSTICK`], if it ran often enough and was timed.
fn yardstick_s(description: &Description, survey: &Survey) -> Option<f64> {
    let handler = description.handlers.iter().position(|name| name == YARDSTICK)?;
    let tally = survey.handlers[handler];
    let is_timed = description.has_real_costs && tally.events >= FEWEST_YARDSTICKS;
    is_timed.then(|| tally.cost_s / tally.events as f64)
}
