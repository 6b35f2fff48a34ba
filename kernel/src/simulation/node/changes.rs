//! The changes to one node's links. Each end of a link applies them for itself.
//!
//! A node that has this is off the fast path, so here it can also note how to undo what it does to
//! its links.

use std::collections::VecDeque;

use super::interface::Interface;
use super::transmitter::{Refusal, Transmitter, Waiting};
use crate::{LinkChange, Port, Time};

/// A change, as one end of its link sees it.
#[derive(Clone, Copy)]
pub(crate) struct PortChange {
    pub time: Time,
    pub port: Port,
    pub what: LinkChange,
}

#[derive(Clone, Copy)]
struct PortState {
    is_up: bool,
    last_arrival: Time,
}

const UNCHANGED: PortState = PortState { is_up: true, last_arrival: Time::ZERO };

/// A step, with what it overwrote.
pub(super) enum Undo {
    Change { is_up: bool, delay: Time },
    HandOver { port: Port, busy_until: Time, last_arrival: Time },
    Cleared { port: Port, packet: Waiting },
}

pub(super) struct Changes {
    all: Box<[PortChange]>,
    applied: usize,
    /// Empty if there are no changes.
    ports: Box<[PortState]>,
    /// Kept only by a node that may have to go back in time.
    pub journal: Option<VecDeque<Undo>>,
}

impl Changes {
    pub fn new(ports: usize, in_order: Vec<PortChange>) -> Self {
        let ports = if in_order.is_empty() { 0 } else { ports };
        Self {
            all: in_order.into(),
            applied: 0,
            ports: vec![UNCHANGED; ports].into(),
            journal: None,
        }
    }

    pub fn next_time(&self) -> Time {
        self.all.get(self.applied).map_or(Time::NEVER, |change| change.time)
    }

    pub fn apply_next(&mut self, interfaces: &mut [Interface]) -> PortChange {
        let change = self.all[self.applied];
        self.applied += 1;
        let state = &mut self.ports[change.port.index()];
        let transmitter = &mut interfaces[change.port.index()].transmitter;
        if let Some(journal) = &mut self.journal {
            journal.push_back(Undo::Change { is_up: state.is_up, delay: transmitter.delay });
        }
        match change.what {
            LinkChange::Down => state.is_up = false,
            LinkChange::Up => state.is_up = true,
            LinkChange::Delay(delay) => transmitter.delay = delay,
        }
        change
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
        let mut unchanged = UNCHANGED;
        let state = self.ports.get_mut(port.index()).unwrap_or(&mut unchanged);
        if !state.is_up {
            return Err(Refusal::Dropped);
        }
        if let Some(journal) = &mut self.journal {
            while let Some(packet) = transmitter.clear_started(now) {
                journal.push_back(Undo::Cleared { port, packet });
            }
            let busy_until = transmitter.busy_until;
            journal.push_back(Undo::HandOver {
                port,
                busy_until,
                last_arrival: state.last_arrival,
            });
        }
        let behind_the_last = state.last_arrival.0.checked_add(1).ok_or(Refusal::BeyondTheClock)?;
        state.last_arrival = transmitter.hand_over(now, bytes)?.max(Time(behind_the_last));
        Ok(state.last_arrival)
    }

    /// Undoes the last steps, until the journal has only so many.
    pub fn undo(&mut self, steps: usize, interfaces: &mut [Interface]) {
        let Some(journal) = &mut self.journal else { return };
        for step in journal.drain(steps..).rev() {
            match step {
                Undo::Change { is_up, delay } => {
                    self.applied -= 1;
                    let port = self.all[self.applied].port.index();
                    self.ports[port].is_up = is_up;
                    interfaces[port].transmitter.delay = delay;
                }
                Undo::HandOver { port, busy_until, last_arrival } => {
                    interfaces[port.index()].transmitter.take_back(busy_until);
                    if let Some(state) = self.ports.get_mut(port.index()) {
                        state.last_arrival = last_arrival;
                    }
                }
                Undo::Cleared { port, packet } => {
                    interfaces[port.index()].transmitter.put_back(packet);
                }
            }
        }
    }
}
