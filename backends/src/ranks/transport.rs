//! How ranks talk.

use simbench_kernel::workers::Core;
use simbench_kernel::{Result, Time};

/// A message, with the rank that it is for or, once it has arrived, the rank that it is from.
pub struct Envelope {
    pub rank: usize,
    pub bytes: Vec<u8>,
}

/// What the ranks tell each other to agree on a window.
#[derive(Clone, Copy)]
pub struct Status {
    pub next_event: Time,
    /// The messages that have been sent, less those that have been received.
    pub in_transit: i64,
}

impl Status {
    pub const IDLE: Self = Self { next_event: Time::NEVER, in_transit: 0 };

    pub fn join(self, other: Self) -> Self {
        Self {
            next_event: self.next_event.min(other.next_event),
            in_transit: self.in_transit + other.in_transit,
        }
    }
}

/// Messages between two ranks arrive in the order sent. If a rank fails, every call of every
/// other rank fails or its process is ended, so none waits for ever.
pub trait Transport {
    /// Sends the `messages`, and leaves none there. It may wait until their receivers next call the
    /// transport.
    fn send(&mut self, core: &mut Core, messages: &mut Vec<Envelope>);

    /// Adds the messages that have arrived, if there are any.
    async fn poll(&mut self, core: &mut Core<'_>, arrived: &mut Vec<Envelope>) -> Result<()>;

    /// The same, but it waits for one.
    async fn wait(&mut self, core: &mut Core<'_>, arrived: &mut Vec<Envelope>) -> Result<()>;

    /// Waits for every rank to call it, and returns all their statuses, in any order.
    async fn all_gather(&mut self, core: &mut Core<'_>, own: Status) -> Result<Vec<Status>>;

    /// Waits for every rank to call it, and returns their statuses joined into one.
    async fn all_reduce(&mut self, core: &mut Core<'_>, own: Status) -> Result<Status>;
}
