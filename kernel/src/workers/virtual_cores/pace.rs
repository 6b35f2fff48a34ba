//! How far a worker's clock advances for a stretch of its work.

use std::time::{Duration, Instant};

use crate::simulation::Effort;
use crate::{Clock, Costs, Stream, Time};

/// A timed stretch counts for at most so many times what its work usually takes, and this slack.
const MOST_OVER_USUAL: f64 = 3.0;
const SLACK_PS: f64 = 10e6;
/// A stretch takes on at most this share of its own length from the time that others were cut by.
const REPAID_SHARE: f64 = 0.25;

/// What all workers of a run share of their clocks.
pub(super) enum Pace {
    Timed(Timer),
    Counted,
    Seeded(Delays),
}

impl Pace {
    pub fn new(clock: Clock) -> Self {
        match clock {
            Clock::Timed => Self::Timed(Timer::new()),
            Clock::Counted => Self::Counted,
            Clock::Seeded(seed) => Self::Seeded(Delays::new(seed)),
        }
    }

    /// The running worker begins a stretch.
    pub fn begin(&mut self) {
        if let Self::Timed(timer) = self {
            timer.since = Instant::now();
        }
    }

    /// Ends the running worker's stretch, in which it made this `effort`, and begins the next.
    pub fn lap(&mut self, effort: Effort, costs: &Costs) -> Time {
        let counted = counted_cost(effort, costs);
        match self {
            Self::Timed(timer) => timer.lap(counted, effort.events + effort.timers > 0),
            Self::Counted => counted,
            Self::Seeded(delays) => counted.or_never_after(delays.draw()),
        }
    }

    /// By how much a message is late.
    pub fn message_delay(&mut self) -> Time {
        match self {
            Self::Seeded(delays) => delays.draw(),
            Self::Timed(_) | Self::Counted => Time::ZERO,
        }
    }
}

fn counted_cost(effort: Effort, costs: &Costs) -> Time {
    let parts = [
        costs.event.0.saturating_mul(effort.events + effort.drops),
        costs.work.0.saturating_mul(effort.work),
        costs.timer.0.saturating_mul(effort.timers),
        costs.item.0.saturating_mul(effort.items),
    ];
    Time(parts.into_iter().fold(0, u64::saturating_add))
}

/// Times the stretches by the host's clock.
///
/// When the system interrupts the host, one virtual core would stand still and all the others would
/// wait for it. So a stretch that took far longer than its work usually does is cut short. The time
/// is not lost, since a real run has interruptions too: later stretches take it on, a little each.
pub(super) struct Timer {
    since: Instant,
    /// What reading the clock takes. It is the emulation's own cost.
    reading: Duration,
    events: Usual,
    bookkeeping: Usual,
    /// The picoseconds that were cut, and that no stretch has taken on yet.
    owed: f64,
}

/// The time that one kind of stretch has taken so far, and its counted cost, in picoseconds.
#[derive(Clone, Copy)]
struct Usual {
    timed: f64,
    counted: f64,
}

impl Timer {
    fn new() -> Self {
        let reading = (0..100).map(|_| Instant::now().elapsed()).min().unwrap_or_default();
        let at_first = Usual { timed: SLACK_PS, counted: SLACK_PS };
        Self { since: Instant::now(), reading, events: at_first, bookkeeping: at_first, owed: 0.0 }
    }

    fn lap(&mut self, counted: Time, has_events: bool) -> Time {
        let now = Instant::now();
        let took = (now - self.since).saturating_sub(self.reading);
        self.since = now;
        self.charge(1e3 * took.as_nanos() as f64, counted.0 as f64, has_events)
    }

    fn charge(&mut self, timed: f64, counted: f64, has_events: bool) -> Time {
        let usual = if has_events { &mut self.events } else { &mut self.bookkeeping };
        let expected = counted * usual.timed / usual.counted;
        let clipped = timed.min(MOST_OVER_USUAL * expected + SLACK_PS);
        usual.timed += clipped;
        usual.counted += counted;

        let repaid = self.owed.min(REPAID_SHARE * clipped);
        self.owed += timed - clipped - repaid;
        Time((clipped + repaid) as u64)
    }
}

/// Random delays, from a nanosecond to a millisecond. The seed also draws how often they come and how
/// long they can be, so that some runs are nearly in step and others are far from it.
pub(super) struct Delays {
    random: Stream,
    one_in: u64,
    most_doublings: u64,
}

impl Delays {
    fn new(seed: u64) -> Self {
        let mut random = Stream::new(seed, "schedule", 0);
        let one_in = 1 << random.below(8);
        let most_doublings = 6 + random.below(15);
        Self { random, one_in, most_doublings }
    }

    fn draw(&mut self) -> Time {
        if self.random.below(self.one_in) > 0 {
            return Time::ZERO;
        }
        let longest = 1000 << self.random.below(self.most_doublings + 1);
        Time(self.random.below(longest))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interruption_is_spread_over_later_stretches_and_not_lost() {
        const STRETCH: f64 = 20e6;
        const INTERRUPTION: f64 = 4e9;
        let mut timer = Timer::new();
        let mut charged = Vec::new();
        for stretch in 0..2000 {
            let timed = if stretch == 100 { STRETCH + INTERRUPTION } else { STRETCH };
            charged.push(timer.charge(timed, STRETCH, true).0 as f64);
        }
        assert!(charged.iter().all(|&time| time < 4.0 * STRETCH));
        assert!((charged.iter().sum::<f64>() - 2000.0 * STRETCH - INTERRUPTION).abs() < 1e4);
    }
}
