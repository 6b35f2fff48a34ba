//! The changes to one node's links. Each end of a link applies them for itself.
//!
//! A node that has this is off the fast path, so here it can also note how to undo what it does to its links.

use std::collections::VecDeque;

use super::interface::Interface;
use super::transmitter::{Refusal, Transmitter};
use crate::{LinkChange, Port, Time};

#[derive(Clone, Copy)]
struct PortState {
    is_up: bool,
    last_arrival: Time,
}

/// A step, with what it overwrote.
pub(super) enum Undo {
    Change { is_up: bool, delay: Time },
    HandOver { port: Port, busy_until: Time, last_arrival: Time },
    Cleared { port: Port, packet: (Time, u32) },
}

pub(super) struct Changes {
    all: Box<[(Time, Port, LinkChange)]>,
    applied: usize,
    /// Empty if there are no changes.
    ports: Box<[PortState]>,
    pub journal: Option<VecDeque<Undo>>,
}

impl Changes {
    pub fn new(ports: usize, in_order: Vec<(Time, Port, LinkChange)>) -> Self {
        let ports = vec![
            PortState { is_up: true, last_arrival: Time::ZERO };
            if in_order.is_empty() { 0 } else { ports }
        ];
        Self { all: in_order.into(), applied: 0, ports: ports.into(), journal: None }
    }

    pub fn next_time(&self) -> Time {
        self.all.get(self.applied).map_or(Time::NEVER, |change| change.0)
    }

    pub fn apply_next(&mut self, interfaces: &mut [Interface]) -> (Port, LinkChange) {
        let (_, port, change) = self.all[self.applied];
        let (is_up, delay) =
            (&mut self.ports[port.index()].is_up, &mut interfaces[port.index()].transmitter.delay);
        self.journal
            .iter_mut()
            .for_each(|journal| journal.push_back(Undo::Change { is_up: *is_up, delay: *delay }));
        self.applied += 1;
        match change {
            LinkChange::Down => *is_up = false,
            LinkChange::Up => *is_up = true,
            LinkChange::Delay(new) => *delay = new,
        }
        (port, change)
    }

    #[inline]
    pub fn is_up(&self, port: Port) -> bool {
        self.ports.get(port.index()).is_none_or(|state| state.is_up)
    }

    /// As [`Transmitter::hand_over`]. After the delay has shrunk, no packet overtakes another.
    #[inline(never)]
    pub fn hand_over(
        &mut self,
        port: Port,
        transmitter: &mut Transmitter,
        now: Time,
        bytes: u32,
    ) -> Result<Time, Refusal> {
        let mut unchanging = PortState { is_up: true, last_arrival: Time::ZERO };
        let state = self.ports.get_mut(port.index()).unwrap_or(&mut unchanging);
        if !state.is_up {
            return Err(Refusal::Dropped);
        }
        if let Some(journal) = &mut self.journal {
            journal.extend(
                std::iter::from_fn(|| transmitter.clear_started(now))
                    .map(|packet| Undo::Cleared { port, packet }),
            );
            journal.push_back(Undo::HandOver {
                port,
                busy_until: transmitter.busy_until,
                last_arrival: state.last_arrival,
            });
        }
        let behind_the_last = state.last_arrival.0.checked_add(1).ok_or(Refusal::BeyondTheClock)?;
        state.last_arrival = transmitter.hand_over(now, bytes)?.max(Time(behind_the_last));
        Ok(state.last_arrival)
    }

    /// Undoes the last steps, until the journal has only so many.
    pub fn undo(&mut self, steps: usize, interfaces: &mut [Interface]) {
        for step in self.journal.iter_mut().flat_map(|journal| journal.drain(steps..).rev()) {
            match step {
                Undo::Change { is_up, delay } => {
                    self.applied -= 1;
                    let port = self.all[self.applied].1.index();
                    (self.ports[port].is_up, interfaces[port].transmitter.delay) = (is_up, delay);
                }
                Undo::HandOver { port, busy_until, last_arrival } => {
                    interfaces[port.index()].transmitter.take_back(busy_until);
                    self.ports
                        .get_mut(port.index())
                        .into_iter()
                        .for_each(|state| state.last_arrival = last_arrival);
                }
                Undo::Cleared { port, packet } => {
                    interfaces[port.index()].transmitter.put_back(packet)
                }
            }
        }
    }
}
