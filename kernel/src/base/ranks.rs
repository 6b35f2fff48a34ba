//! How the ranks of a distributed run work together during set-up.

use bytemuck::Pod;

use crate::Result;

/// Every rank must make the same calls, in the same order.
pub trait Ranks {
    /// This rank's number, and how many there are.
    fn place(&self) -> (usize, usize);

    /// Sends messages to other ranks, and returns those that they have sent to this one.
    fn exchange(&mut self, messages: Vec<(usize, Vec<u8>)>) -> Result<Vec<Vec<u8>>>;

    /// Every rank's values, in order.
    fn all_gather(&mut self, own: [u64; 3]) -> Result<Vec<[u64; 3]>>;
}

impl dyn Ranks + '_ {
    /// Sends each item to its rank, and returns those for this one, in no fixed order.
    pub fn scatter<T: Pod>(
        &mut self,
        items: impl IntoIterator<Item = (usize, T)>,
    ) -> Result<Vec<T>> {
        /// Far below MPI's limit on a count.
        const MOST_BYTES: usize = 1 << 20;
        let (own, _) = self.place();
        let mut kept = Vec::new();
        let mut open = std::collections::BTreeMap::<usize, Vec<u8>>::new();
        let mut messages = Vec::new();
        for (rank, item) in items {
            if rank == own {
                kept.push(item);
                continue;
            }
            let message = open.entry(rank).or_default();
            message.extend(bytemuck::bytes_of(&item));
            if message.len() >= MOST_BYTES {
                messages.push((rank, std::mem::take(message)));
            }
        }
        messages.extend(open);
        for message in self.exchange(messages)? {
            kept.extend(
                message.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned::<T>),
            );
        }
        Ok(kept)
    }

    /// The sum over all ranks.
    pub fn sum(&mut self, own: u64) -> Result<u64> {
        Ok(self.all_gather([own, 0, 0])?.iter().map(|values| values[0]).sum())
    }

    /// The greatest of any rank.
    pub fn max(&mut self, own: u64) -> Result<u64> {
        Ok(self.all_gather([own, 0, 0])?.iter().map(|values| values[0]).fold(own, u64::max))
    }
}

/// The only rank, which has the whole network.
pub struct Alone;

impl Ranks for Alone {
    fn place(&self) -> (usize, usize) {
        (0, 1)
    }

    fn exchange(&mut self, _: Vec<(usize, Vec<u8>)>) -> Result<Vec<Vec<u8>>> {
        Ok(Vec::new())
    }

    fn all_gather(&mut self, own: [u64; 3]) -> Result<Vec<[u64; 3]>> {
        Ok(vec![own])
    }
}
