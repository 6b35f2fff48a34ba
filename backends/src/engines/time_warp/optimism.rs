//! How far a worker may run beyond global virtual time.

use simbench_kernel::{Speculation, Time};

/// The window narrows if more than one event in so many is wasted, and may widen at half of that.
const WASTE: u64 = 8;
/// Waste is judged over at most so many events.
const EVENTS: u64 = 2048;

pub struct Optimism {
    pub window: Time,
    adapts: bool,
    /// Whether the window has held the worker up since it last changed.
    pub has_held: bool,
    since: Speculation,
}

impl Optimism {
    /// Without a `fixed` window it starts from one that is free of risk.
    pub fn new(fixed: Option<Time>, lookahead: Time) -> Self {
        Self {
            window: fixed.unwrap_or(lookahead),
            adapts: fixed.is_none(),
            has_held: false,
            since: Speculation::default(),
        }
    }

    /// Global virtual time has moved on.
    pub fn adapt(&mut self, now: Speculation) {
        let wasted = (now.undone + now.coasted) - (self.since.undone + self.since.coasted);
        let run = now.run - self.since.run;
        let window = self.window.0;
        let is_wasteful = wasted * WASTE > run + EVENTS / 4;
        let is_thrifty = 2 * wasted * WASTE <= run;
        if self.adapts && is_wasteful {
            self.window = Time(window - window / 4);
        } else if self.adapts && self.has_held && is_thrifty {
            self.window = Time(window.saturating_add(window / 32 + 1));
        }
        self.has_held = false;
        if is_wasteful || run > EVENTS {
            self.since = now;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waste_narrows_the_window_and_waiting_widens_it_unless_it_is_fixed() {
        let after = |fixed, undone, has_held| {
            let mut optimism = Optimism { has_held, ..Optimism::new(fixed, Time(3200)) };
            let mut speculation = Speculation::default();
            speculation.run = 1000;
            speculation.undone = undone;
            optimism.adapt(speculation);
            optimism.window.0
        };
        assert_eq!(
            [
                after(None, 500, true),
                after(None, 0, true),
                after(None, 0, false),
                after(Some(Time(7)), 500, true)
            ],
            [2400, 3301, 3200, 7]
        );
    }
}
