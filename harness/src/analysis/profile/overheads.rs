//! What a parallel ns-3 pays that a serial one does not. The manual says how these were found.

#[derive(Clone, Copy, serde::Serialize)]
pub struct Overheads {
    /// A packet between two ranks, for its sender and its receiver together.
    pub packet_s: f64,
    /// A message from one rank or thread to another. Agreeing takes one for each doubling.
    pub latency_s: f64,
}

impl Default for Overheads {
    fn default() -> Self {
        Self { packet_s: 2e-6, latency_s: 1e-6 }
    }
}

impl Overheads {
    /// A rank's time for the packets that it has sent to others, and got from them, in one window.
    pub fn of_packets_s(&self, packets: u64) -> f64 {
        /// Under windows, MPI keeps the packets in lists until the window ends, and searches those.
        /// With so many, that costs as much again as the packets themselves.
        const LONG_LIST: f64 = 13_000.0;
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
