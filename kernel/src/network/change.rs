//! Changes to the topology. They are scheduled before the run, so lookahead can allow for them.

use crate::{LinkId, Time};

/// What happens to a link, in both directions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkChange {
    /// From now on it drops what is handed to it, and what arrives over it.
    Down,
    /// It works again.
    Up,
    /// Packets that are handed over from now on take this delay.
    Delay(Time),
}

/// A change at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    /// When.
    pub time: Time,
    /// To which link.
    pub link: LinkId,
    /// What.
    pub what: LinkChange,
}
