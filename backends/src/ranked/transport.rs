//! How ranks talk.

use simbench_kernel::Result;

/// The other rank's number, and a message.
pub type Letter = (usize, Vec<u8>);

/// Messages between two ranks arrive in the order sent. If a rank fails, every call of every
/// other rank fails or its process is ended, so none waits for ever.
pub trait Transport {
    /// This rank's number.
    fn rank(&self) -> usize;

    /// Sends messages. It may wait until their receivers next call the transport.
    fn send(&mut self, letters: Vec<Letter>) -> Result<()>;

    /// A message that has arrived, if there is one.
    fn try_receive(&mut self) -> Result<Option<Letter>>;

    /// Waits for a message.
    fn receive(&mut self) -> Result<Letter>;

    /// Waits for every rank to call it, and returns all their values.
    fn all_gather(&mut self, own: [u64; 3]) -> Result<Vec<[u64; 3]>>;
}
