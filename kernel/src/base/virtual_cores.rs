//! How a run on virtual cores is asked for.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use crate::Time;

/// Cores that the machine does not have. The workers take turns on one real core, and each has a
/// clock of its own.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VirtualCores {
    /// How the workers' clocks advance.
    pub clock: Clock,
    /// What the workers are charged.
    pub costs: Costs,
    /// The events that have run so far, for another thread to watch.
    pub progress: Arc<AtomicU64>,
}

impl VirtualCores {
    /// Cores with this kind of clock and the default costs.
    pub fn new(clock: Clock) -> Self {
        Self { clock, costs: Costs::default(), progress: Arc::default() }
    }
}

/// How the clock of a virtual core advances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clock {
    /// By the time that the worker's code took, and by the [`Costs`] of its messages.
    Timed,
    /// By the [`Costs`] of all that the worker does. The run is the same on every machine.
    Counted,
    /// As counted, with random delays of workers and messages that are drawn from this seed. It
    /// tests an engine under unlikely schedules, and a failure can be replayed.
    Seeded(u64),
}

impl fmt::Display for Clock {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Timed => f.write_str("timed"),
            Self::Counted => f.write_str("counted"),
            Self::Seeded(seed) => write!(f, "seed={seed}"),
        }
    }
}

/// What a worker on a virtual core is charged. These are spans of its clock, not of simulated time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Costs {
    /// A send, a receive or a drop.
    pub event: Time,
    /// One unit of the parameter `work`.
    pub work: Time,
    /// A timer that fires.
    pub timer: Time,
    /// An item of bookkeeping: a node, link, parcel or neighbour that is looked at, moved or saved
    /// outside an event.
    pub item: Time,
    /// How long a message keeps its sender busy, apart from its bytes. A lock or a counter that
    /// another worker used last costs the same.
    pub message: Time,
    /// The least time from the start of a message to its arrival, apart from its bytes.
    pub latency: Time,
    /// The rate at which a message's bytes are sent, in bits a second.
    pub bandwidth_bps: u64,
    /// A barrier of two workers, to which each doubling of the workers adds as much again. Without
    /// this, a barrier costs what its messages do.
    pub barrier: Option<Time>,
}

impl Default for Costs {
    fn default() -> Self {
        Self {
            event: Time(50_000),
            work: Time(500),
            timer: Time(25_000),
            item: Time(25_000),
            message: Time(100_000),
            latency: Time(100_000),
            bandwidth_bps: 80_000_000_000,
            barrier: None,
        }
    }
}
