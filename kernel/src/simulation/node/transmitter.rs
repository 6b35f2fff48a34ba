//! Link timing and the drop-tail queue.

use std::collections::VecDeque;

use super::line_rate::LineRate;
use crate::{Link, Time};

/// Why a packet was not sent.
#[derive(Debug, PartialEq)]
pub(super) enum Refusal {
    /// The queue is full, or the link is down.
    Dropped,
    BeyondTheClock,
}

/// One direction of a link: a FIFO transmitter.
pub(super) struct Transmitter {
    pub busy_until: Time,
    pub delay: Time,
    pub rate: LineRate,
    /// `None` for an unlimited buffer, which needs no account.
    queue: Option<Box<Queue>>,
}

/// A packet that had to wait.
#[derive(Clone, Copy)]
pub(super) struct Waiting {
    /// When its transmission starts.
    start: Time,
    bytes: u32,
}

/// Packets that have started are cleared only when room is needed.
struct Queue {
    free_bytes: u64,
    packets: VecDeque<Waiting>,
}

impl Transmitter {
    pub fn new(link: &Link, buffer: Option<u64>) -> Self {
        let queue =
            buffer.map(|free_bytes| Box::new(Queue { free_bytes, packets: VecDeque::new() }));
        Self {
            busy_until: Time::ZERO,
            delay: link.delay,
            rate: LineRate::new(link.bandwidth),
            queue,
        }
    }

    /// Moves it out, and leaves one without a queue.
    pub fn take(&mut self) -> Self {
        Self { queue: self.queue.take(), ..*self }
    }

    /// How long a packet handed over at `now` would wait.
    #[inline(always)]
    pub fn wait(&self, now: Time) -> Time {
        Time(self.busy_until.0.saturating_sub(now.0))
    }

    /// Takes a packet that has started by `now` out of the queue's account.
    pub fn clear_started(&mut self, now: Time) -> Option<Waiting> {
        self.queue.as_mut()?.clear_started(now)
    }

    /// Undoes that.
    pub fn put_back(&mut self, packet: Waiting) {
        if let Some(queue) = &mut self.queue {
            queue.free_bytes -= u64::from(packet.bytes);
            queue.packets.push_front(packet);
        }
    }

    /// Undoes a hand-over, before which it was busy until `before`.
    pub fn take_back(&mut self, before: Time) {
        self.busy_until = before;
        if let Some(queue) = &mut self.queue
            && let Some(packet) = queue.packets.pop_back_if(|last| last.start == before)
        {
            queue.free_bytes += u64::from(packet.bytes);
        }
    }

    /// Takes a packet at `now`, and returns when it arrives.
    #[inline(always)]
    pub fn hand_over(&mut self, now: Time, bytes: u32) -> Result<Time, Refusal> {
        let start = now.max(self.busy_until);
        if let Some(queue) = &mut self.queue
            && start > now
            && !queue.admit(now, Waiting { start, bytes })
        {
            return Err(Refusal::Dropped);
        }
        let transmission = self.rate.transmission(bytes).ok_or(Refusal::BeyondTheClock)?;
        self.busy_until.0 = start.0.checked_add(transmission.0).ok_or(Refusal::BeyondTheClock)?;
        self.busy_until.0.checked_add(self.delay.0).map(Time).ok_or(Refusal::BeyondTheClock)
    }
}

impl Queue {
    #[inline(always)]
    fn clear_started(&mut self, now: Time) -> Option<Waiting> {
        let started = self.packets.pop_front_if(|packet| packet.start <= now)?;
        self.free_bytes += u64::from(started.bytes);
        Some(started)
    }

    #[inline]
    fn admit(&mut self, now: Time, packet: Waiting) -> bool {
        let bytes = u64::from(packet.bytes);
        if self.free_bytes < bytes || self.packets.len() == self.packets.capacity() {
            while self.clear_started(now).is_some() {}
        }
        if self.free_bytes < bytes {
            return false;
        }
        self.free_bytes -= bytes;
        self.packets.push_back(packet);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Bandwidth, NodeId};

    /// One byte a nanosecond.
    fn transmitter(delay: u64, buffer: Option<u64>) -> Transmitter {
        let bandwidth = Bandwidth::new(8_000_000_000).unwrap();
        Transmitter::new(
            &Link { ends: [NodeId(0); 2], bandwidth, delay: Time(delay), least_delay: Time(delay) },
            buffer,
        )
    }

    #[test]
    fn a_packet_that_need_not_wait_needs_no_buffer() {
        let mut link = transmitter(5, Some(0));
        assert_eq!(link.hand_over(Time(0), 100), Ok(Time(100_005)));
        assert_eq!(link.hand_over(Time(99_999), 1), Err(Refusal::Dropped));
        assert_eq!(link.hand_over(Time(100_000), 1), Ok(Time(101_005)));
    }

    #[test]
    fn a_packet_leaves_the_queue_when_its_transmission_starts() {
        let mut link = transmitter(0, Some(100));
        assert_eq!(link.hand_over(Time(0), 100), Ok(Time(100_000)));
        assert_eq!(link.hand_over(Time(0), 100), Ok(Time(200_000)));
        assert_eq!(link.hand_over(Time(99_999), 1), Err(Refusal::Dropped));
        assert_eq!(link.hand_over(Time(100_000), 100), Ok(Time(300_000)));
    }

    #[test]
    fn an_arrival_beyond_the_clock_is_refused() {
        let mut link = transmitter(u64::MAX - 1500, None);
        assert_eq!(link.hand_over(Time(0), 1), Ok(Time(u64::MAX - 500)));
        assert_eq!(link.hand_over(Time(0), 1), Err(Refusal::BeyondTheClock));
    }
}
