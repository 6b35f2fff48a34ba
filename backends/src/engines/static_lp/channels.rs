//! The transport between threads.

use std::collections::VecDeque;
use std::sync::mpsc;
use std::sync::mpsc::{Receiver, Sender};

use simbench_kernel::{Error, Result};

use crate::base::{OnFailure, Patience, Placement};
use crate::ranks::{Message, Transport};

enum Signal {
    Message(Message),
    /// To rank 0, a rank's part of an all-gather.
    Part(usize, [u64; 3]),
    /// From rank 0, the whole of it.
    Whole(Vec<[u64; 3]>),
    Failed,
}

struct Channels<'a> {
    rank: usize,
    inbox: Receiver<Signal>,
    patience: Patience,
    outboxes: &'a [Sender<Signal>],
    /// What has arrived while the rank was waiting for something else.
    messages: VecDeque<Message>,
    parts: Vec<(usize, [u64; 3])>,
    whole: Option<Vec<[u64; 3]>>,
}

fn another_failed() -> Error {
    Error::failure("another rank failed")
}

/// Runs `rank` for so many ranks, which keep so many threads busy. If one fails they all end, and its error is returned.
pub fn on_threads<T: Send>(
    [ranks, threads]: [usize; 2],
    rank: impl Fn(&mut dyn Transport) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (outboxes, inboxes): (Vec<_>, Vec<_>) = (0..ranks).map(|_| mpsc::channel()).unzip();
    let (outboxes, rank, placement) = (&*outboxes, &rank, Placement::from_here());
    let results: Vec<Result<T>> = std::thread::scope(|scope| {
        let start = |(number, inbox)| {
            let guard = OnFailure(|| {
                outboxes.iter().for_each(|outbox: &Sender<_>| _ = outbox.send(Signal::Failed))
            });
            std::thread::Builder::new().name(format!("rank {number}")).spawn_scoped(
                scope,
                move || {
                    placement.place(number);
                    let (messages, parts, whole) = (VecDeque::new(), Vec::new(), None);
                    let mut channels = Channels {
                        rank: number,
                        inbox,
                        patience: Patience::new(threads),
                        outboxes,
                        messages,
                        parts,
                        whole,
                    };
                    guard.around(|| rank(&mut channels))
                },
            )
        };
        let threads: Vec<_> = inboxes.into_iter().enumerate().map(start).collect();
        let join =
            |(number, thread): (usize, std::io::Result<std::thread::ScopedJoinHandle<_>>)| {
                let thread = thread
                    .map_err(|cause| Error::failure(format!("cannot start a thread: {cause}")))?;
                thread.join().map_err(|_| Error::failure(format!("rank {number} panicked")))?
            };
        threads.into_iter().enumerate().map(join).collect()
    });
    let mut errors = results.iter().filter_map(|result| result.as_ref().err());
    match errors.find(|&error| *error != another_failed()) {
        Some(cause) => Err(cause.clone()),
        None => results.into_iter().collect(),
    }
}

impl Channels<'_> {
    fn post(&self, to: usize, signal: Signal) -> Result<()> {
        self.outboxes[to].send(signal).map_err(|_| another_failed())
    }

    fn sort(&mut self, signal: Signal) -> Result<()> {
        match signal {
            Signal::Message(message) => self.messages.push_back(message),
            Signal::Part(rank, part) => self.parts.push((rank, part)),
            Signal::Whole(whole) => self.whole = Some(whole),
            Signal::Failed => return Err(another_failed()),
        }
        Ok(())
    }

    fn wait_for<T>(&mut self, take: impl Fn(&mut Self) -> Option<T>) -> Result<T> {
        loop {
            if let Some(taken) = take(self) {
                return Ok(taken);
            }
            let polled = self.patience.poll(|| self.inbox.try_recv().ok());
            let signal = polled.unwrap_or_else(|| self.inbox.recv().unwrap_or(Signal::Failed));
            self.sort(signal)?;
        }
    }
}

impl Transport for Channels<'_> {
    fn rank(&self) -> usize {
        self.rank
    }

    fn send(&mut self, messages: Vec<Message>) -> Result<()> {
        messages
            .into_iter()
            .try_for_each(|(to, message)| self.post(to, Signal::Message((self.rank, message))))
    }

    fn try_receive(&mut self) -> Result<Option<Message>> {
        while self.messages.is_empty()
            && let Ok(signal) = self.inbox.try_recv()
        {
            self.sort(signal)?;
        }
        Ok(self.messages.pop_front())
    }

    fn receive(&mut self) -> Result<Message> {
        self.wait_for(|own| own.messages.pop_front())
    }

    fn all_gather(&mut self, own: [u64; 3]) -> Result<Vec<[u64; 3]>> {
        let ranks = self.outboxes.len();
        if self.rank != 0 {
            self.post(0, Signal::Part(self.rank, own))?;
            return self.wait_for(|own| own.whole.take());
        }
        self.wait_for(|own| (own.parts.len() == ranks - 1).then_some(()))?;
        let mut whole = vec![own; ranks];
        self.parts.drain(..).for_each(|(rank, part)| whole[rank] = part);
        (1..ranks).try_for_each(|rank| self.post(rank, Signal::Whole(whole.clone())))?;
        Ok(whole)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn under_stress_messages_keep_their_order_and_gathers_never_mix() {
        const RANKS: usize = 5;
        let run = |transport: &mut dyn Transport| {
            let (rank, mut expected) = (transport.rank(), [0_u64; RANKS]);
            for round in 0..1000_u64 {
                let others = (0..RANKS).filter(|&other| other != rank);
                transport.send(others.map(|to| (to, round.to_le_bytes().into())).collect())?;
                let all = transport.all_gather([round, rank as u64, 0])?;
                assert_eq!(all, (0..RANKS as u64).map(|rank| [round, rank, 0]).collect::<Vec<_>>());
                for _ in 1..RANKS {
                    let (from, message) = transport.receive()?;
                    assert_eq!(message, expected[from].to_le_bytes());
                    expected[from] += 1;
                }
            }
            Ok(expected.iter().sum::<u64>())
        };
        assert_eq!(on_threads([RANKS; 2], run), Ok(vec![4000; RANKS]));
    }

    #[test]
    fn a_rank_that_fails_or_panics_ends_the_others_with_its_cause() {
        for (faulty, cause) in [(0, "no luck"), (2, "no luck"), (3, "rank 3 panicked")] {
            let ended = on_threads([4; 2], |transport| match transport.rank() {
                3 if faulty == 3 => panic!("on purpose"),
                rank if rank == faulty => Err(Error::failure("no luck")),
                1 => transport.receive().map(drop),
                _ => transport.all_gather([0; 3]).map(drop),
            });
            assert_eq!(ended, Err(Error::failure(cause)));
        }
    }
}
