//! The transport between the ranks of one process.

use simbench_kernel::Result;
use simbench_kernel::workers::{Barrier, Core, Mailboxes, Message};

use crate::ranks::{Envelope, Status, Transport};

#[derive(Default)]
struct Envelopes(Vec<Envelope>);

impl Message for Envelopes {
    fn absorb(&mut self, later: &mut Self) {
        self.0.absorb(&mut later.0);
    }

    fn bytes(&self) -> usize {
        self.0.iter().map(|envelope| envelope.bytes.len()).sum()
    }
}

/// What the ranks share.
pub struct Switchboard {
    threads_per_rank: usize,
    mailboxes: Mailboxes<Envelopes>,
    reduction: Barrier<Status>,
    gathering: Barrier<Vec<Status>>,
}

/// One rank's way to the others.
pub struct Connection<'a> {
    rank: usize,
    switchboard: &'a Switchboard,
    /// Empty between calls, but for its memory.
    envelopes: Envelopes,
}

impl Switchboard {
    pub fn new(ranks: usize, threads_per_rank: usize) -> Self {
        let workers = 0..ranks * threads_per_rank;
        let first_of_each_rank = || workers.clone().step_by(threads_per_rank);
        Self {
            threads_per_rank,
            mailboxes: Mailboxes::new(workers.clone()),
            reduction: Barrier::new(first_of_each_rank()),
            gathering: Barrier::new(first_of_each_rank()),
        }
    }

    pub fn connect(&self, rank: usize) -> Connection<'_> {
        Connection { rank, switchboard: self, envelopes: Envelopes::default() }
    }
}

impl Transport for Connection<'_> {
    fn send(&mut self, core: &mut Core, messages: &mut Vec<Envelope>) {
        let Switchboard { threads_per_rank, mailboxes, .. } = self.switchboard;
        for Envelope { rank, bytes } in messages.drain(..) {
            self.envelopes.0.push(Envelope { rank: self.rank, bytes });
            mailboxes.send(core, rank * threads_per_rank, &mut self.envelopes);
        }
    }

    async fn poll(&mut self, core: &mut Core<'_>, arrived: &mut Vec<Envelope>) -> Result<()> {
        self.switchboard.mailboxes.poll(core, &mut self.envelopes).await?;
        arrived.append(&mut self.envelopes.0);
        Ok(())
    }

    async fn wait(&mut self, core: &mut Core<'_>, arrived: &mut Vec<Envelope>) -> Result<()> {
        self.switchboard.mailboxes.wait(core, &mut self.envelopes).await?;
        arrived.append(&mut self.envelopes.0);
        Ok(())
    }

    async fn all_gather(&mut self, core: &mut Core<'_>, own: Status) -> Result<Vec<Status>> {
        self.switchboard.gathering.gather(core, own).await
    }

    async fn all_reduce(&mut self, core: &mut Core<'_>, own: Status) -> Result<Status> {
        self.switchboard.reduction.reduce(core, own, Status::join).await
    }
}
