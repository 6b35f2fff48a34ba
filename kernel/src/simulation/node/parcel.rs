//! Mail between LPs.

use super::batch::Batch;
use crate::Port;

/// The far end of a link.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Address {
    pub lp: u32,
    pub member: u32,
    pub port: Port,
}

/// Packets of one link direction, on their way to an LP.
pub struct Parcel {
    pub(crate) to: Address,
    pub(crate) batch: Batch,
}

impl Parcel {
    /// The LP that it is for.
    #[inline]
    pub fn lp(&self) -> usize {
        self.to.lp as usize
    }

    /// The memory that its packets take, which is in proportion to their number.
    #[inline]
    pub fn size(&self) -> usize {
        self.batch.bytes as usize
    }
}
