//! Link timing and the drop-tail queue.

use prefetch_index::prefetch_index;
use std::collections::VecDeque;

use crate::{Bandwidth, Link, Time};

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
    pub bandwidth: Bandwidth,
    /// `None` for an unlimited buffer, which needs no account.
    queue: Option<Box<Queue>>,
}

/// The packets that had to wait. Those that have started are cleared only when room is needed.
struct Queue {
    free_bytes: u64,
    starts: VecDeque<(Time, u32)>,
}

impl Transmitter {
    pub fn new(link: &Link, buffer: Option<u64>) -> Self {
        let queue =
            buffer.map(|free_bytes| Box::new(Queue { free_bytes, starts: VecDeque::new() }));
        Self { busy_until: Time::ZERO, delay: link.delay, bandwidth: link.bandwidth, queue }
    }

    /// How long a packet handed over at `now` would wait.
    #[inline(always)]
    pub fn wait(&self, now: Time) -> Time {
        Time(self.busy_until.0.saturating_sub(now.0))
    }

    #[inline(always)]
    pub fn prefetch(&self) {
        self.queue.iter().for_each(|queue| prefetch_index(std::slice::from_ref(&**queue), 0));
    }

    /// Takes a packet that has started by `now` out of the queue's account.
    pub fn clear_started(&mut self, now: Time) -> Option<(Time, u32)> {
        self.queue.as_mut()?.clear_started(now)
    }

    /// Undoes that.
    pub fn put_back(&mut self, (start, bytes): (Time, u32)) {
        self.queue.iter_mut().for_each(|queue| {
            queue.free_bytes -= u64::from(bytes);
            queue.starts.push_front((start, bytes));
        });
    }

    /// Undoes a hand-over, before which it was busy until `before`.
    pub fn take_back(&mut self, before: Time) {
        self.busy_until = before;
        if let Some(queue) = &mut self.queue
            && let Some((_, bytes)) = queue.starts.pop_back_if(|last| last.0 == before)
        {
            queue.free_bytes += u64::from(bytes);
        }
    }

    /// Takes a packet at `now`, and returns when it arrives.
    #[inline(always)]
    pub fn hand_over(&mut self, now: Time, bytes: u32) -> Result<Time, Refusal> {
        let start = now.max(self.busy_until);
        if start > now
            && let Some(queue) = &mut self.queue
            && !queue.admit(now, start, bytes)
        {
            return Err(Refusal::Dropped);
        }
        let transmission = self.bandwidth.transmission(bytes).ok_or(Refusal::BeyondTheClock)?;
        self.busy_until.0 = start.0.checked_add(transmission.0).ok_or(Refusal::BeyondTheClock)?;
        self.busy_until.0.checked_add(self.delay.0).map(Time).ok_or(Refusal::BeyondTheClock)
    }
}

impl Queue {
    #[inline(always)]
    fn clear_started(&mut self, now: Time) -> Option<(Time, u32)> {
        self.starts
            .pop_front_if(|waiting| waiting.0 <= now)
            .inspect(|started| self.free_bytes += u64::from(started.1))
    }

    #[inline]
    fn admit(&mut self, now: Time, start: Time, bytes: u32) -> bool {
        if self.free_bytes < bytes.into() || self.starts.len() == self.starts.capacity() {
            while self.clear_started(now).is_some() {}
        }
        let Some(free_bytes) = self.free_bytes.checked_sub(bytes.into()) else { return false };
        self.free_bytes = free_bytes;
        self.starts.push_back((start, bytes));
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::NodeId;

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
