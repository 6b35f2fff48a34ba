//! The changes to one node's links. Each end of a link applies them for itself.

use super::interface::Interface;
use super::transmitter::{Refusal, Transmitter};
use crate::{LinkChange, Port, Time};

#[derive(Clone, Copy)]
struct PortState {
    is_up: bool,
    last_arrival: Time,
}

pub(super) struct Changes {
    pending: std::vec::IntoIter<(Time, Port, LinkChange)>,
    ports: Box<[PortState]>,
}

impl Changes {
    pub fn new(ports: usize, in_order: Vec<(Time, Port, LinkChange)>) -> Self {
        let ports = vec![PortState { is_up: true, last_arrival: Time::ZERO }; ports].into();
        Self { pending: in_order.into_iter(), ports }
    }

    pub fn next_time(&self) -> Time {
        self.pending.as_slice().first().map_or(Time::NEVER, |change| change.0)
    }

    pub fn apply_next(&mut self, interfaces: &mut [Interface]) -> (Port, LinkChange) {
        let (_, port, change) = self.pending.next().expect("the queue has only real changes");
        match change {
            LinkChange::Down => self.ports[port.index()].is_up = false,
            LinkChange::Up => self.ports[port.index()].is_up = true,
            LinkChange::Delay(delay) => interfaces[port.index()].transmitter.delay = delay,
        }
        (port, change)
    }

    #[inline]
    pub fn is_up(&self, port: Port) -> bool {
        self.ports[port.index()].is_up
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
        let state = &mut self.ports[port.index()];
        if !state.is_up {
            return Err(Refusal::Dropped);
        }
        let behind_the_last = state.last_arrival.0.checked_add(1).ok_or(Refusal::BeyondTheClock)?;
        state.last_arrival = transmitter.hand_over(now, bytes)?.max(Time(behind_the_last));
        Ok(state.last_arrival)
    }
}
