//! Takes the system's interruptions out of the events' costs. Left in, each of them would land on
//! the costliest chain, and lower the bound.

/// No more of a handler's events than this share are clipped.
const MOST_EVENTS: f64 = 0.02;
/// Nor do they lose more of its time than this. Beyond that, long events are the handler's nature.
const MOST_TIME: f64 = 0.1;
const BINS_IN_AN_OCTAVE: u64 = 8;

/// The costs of one handler's events, in nanoseconds.
#[derive(Clone, Default)]
pub struct Histogram(Vec<Bin>);

#[derive(Clone, Copy, Default)]
struct Bin {
    events: u64,
    sum: u64,
    greatest: u64,
}

impl Histogram {
    pub fn add(&mut self, cost: u64) {
        let scaled = cost.max(1).saturating_mul(BINS_IN_AN_OCTAVE);
        let octave = scaled.ilog2() - BINS_IN_AN_OCTAVE.ilog2();
        let place = (u64::from(octave) * BINS_IN_AN_OCTAVE + (scaled >> octave)) as usize;
        if self.0.len() <= place {
            self.0.resize(place + 1, Bin::default());
        }
        let bin = &mut self.0[place];
        bin.events += 1;
        bin.sum += cost;
        bin.greatest = bin.greatest.max(cost);
    }

    /// The cost to which greater ones are lowered.
    pub fn limit(&self) -> u64 {
        let all_events: u64 = self.0.iter().map(|bin| bin.events).sum();
        let all_time: u64 = self.0.iter().map(|bin| bin.sum).sum();
        let mut limit = u64::MAX;
        let mut above = Bin::default();
        for bin in self.0.iter().rev().filter(|bin| bin.events > 0) {
            let lost = above.sum - above.events * bin.greatest;
            let clips_too_many = above.events as f64 > MOST_EVENTS * all_events as f64;
            if clips_too_many || lost as f64 > MOST_TIME * all_time as f64 {
                break;
            }
            limit = bin.greatest;
            above.events += bin.events;
            above.sum += bin.sum;
        }
        limit
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(usual: usize, long: usize, long_cost: u64) -> u64 {
        let mut histogram = Histogram::default();
        for _ in 0..usual {
            histogram.add(1000);
        }
        for _ in 0..long {
            histogram.add(long_cost);
        }
        histogram.limit()
    }

    #[test]
    fn rare_pauses_are_clipped_but_not_a_handlers_own_long_events() {
        assert_eq!(limit(10_000, 10, 30_000), 1000);
        assert_eq!(limit(10_000, 1000, 1500), 1500);
        assert_eq!(limit(10_000, 10, 5_000_000), 5_000_000);
    }
}
