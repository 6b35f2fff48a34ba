//! Mail between LPs.

use super::Worker;
use crate::Port;
use crate::node::Batch;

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

    /// Appends it to a message for another process, which must have the same partition and the
    /// same byte order.
    pub fn pack(self, message: &mut Vec<u8>, worker: &mut Worker) {
        let Self { to, batch } = self;
        message.extend(bytemuck::bytes_of(&[to.lp, to.member, to.port.0, batch.bytes]));
        batch.pack(message, &mut worker.pool);
    }

    /// Takes the next parcel off the front of a message, if there is one.
    pub fn unpack(message: &mut &[u8], worker: &mut Worker) -> Option<Self> {
        let header = message.split_off(..size_of::<[u32; 4]>())?;
        let [lp, member, port, bytes]: [u32; 4] = bytemuck::pod_read_unaligned(header);
        let batch = Batch::unpack(message.split_off(..bytes as usize)?, &mut worker.pool);
        Some(Self { to: Address { lp, member, port: Port(port) }, batch })
    }
}
