//! How ranks talk.

use simbench_kernel::{Ranks, Result};

/// The other rank's number, and a message.
pub type Message = (usize, Vec<u8>);

/// Messages between two ranks arrive in the order sent. If a rank fails, every call of every
/// other rank fails or its process is ended, so none waits for ever.
pub trait Transport {
    /// This rank's number.
    fn rank(&self) -> usize;

    /// Sends messages. It may wait until their receivers next call the transport.
    fn send(&mut self, messages: Vec<Message>) -> Result<()>;

    /// A message that has arrived, if there is one.
    fn try_receive(&mut self) -> Result<Option<Message>>;

    /// Waits for a message.
    fn receive(&mut self) -> Result<Message>;

    /// Waits for every rank to call it, and returns all their values.
    fn all_gather(&mut self, own: [u64; 3]) -> Result<Vec<[u64; 3]>>;
}

/// A transport during set-up, with the number of ranks.
pub struct Collective<'a>(pub &'a mut dyn Transport, pub usize);

impl Ranks for Collective<'_> {
    fn place(&self) -> (usize, usize) {
        (self.0.rank(), self.1)
    }

    /// A rank cannot know how many messages are coming, so all count until as many have been
    /// received as sent.
    fn exchange(&mut self, messages: Vec<Message>) -> Result<Vec<Vec<u8>>> {
        let (sent, mut received) = (messages.len() as u64, Vec::new());
        self.0.send(messages)?;
        loop {
            while let Some((_, message)) = self.0.try_receive()? {
                received.push(message);
            }
            let all = self.0.all_gather([sent, received.len() as u64, 0])?;
            if all.iter().map(|counts| counts[0]).sum::<u64>()
                == all.iter().map(|counts| counts[1]).sum::<u64>()
            {
                return Ok(received);
            }
        }
    }

    fn all_gather(&mut self, own: [u64; 3]) -> Result<Vec<[u64; 3]>> {
        self.0.all_gather(own)
    }
}
