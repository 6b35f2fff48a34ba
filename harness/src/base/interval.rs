//! Intervals for medians and their ratios.

use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF};
use statrs::statistics::Statistics;

use super::estimate::{Estimate, median, student};

/// The chance that an interval misses.
const RISK: f64 = 0.05;
/// Repeats that end when their interval is narrow tend to end when it is too narrow. An interval
/// that is made for this risk still covers 95% then.
const RISK_WHEN_STOPPING: f64 = 0.01;

impl Estimate {
    /// The median of some repeats, between two of them: this holds for noise of any shape. Where
    /// they are too few for that, the interval has them all, and Student's for log-normal noise.
    pub fn of_repeats(mut values: Vec<f64>, stops_when_narrow: bool) -> Option<Self> {
        values.sort_by(f64::total_cmp);
        let count = values.len();
        let value = median(values.clone())?;
        let risk = if stops_when_narrow { RISK_WHEN_STOPPING } else { RISK };
        let tail = risk / 2.0;
        // How many repeats fall below the true median is as the tosses of a coin.
        let below = Binomial::new(0.5, count as u64).ok()?;
        let ranks: Vec<u64> = (0..count as u64 / 2).collect();
        let interval = match ranks.partition_point(|&rank| below.cdf(rank) <= tail) {
            0 if count > 1 && values[0] > 0.0 => Some(interval_of_few(&values, tail)),
            0 => None,
            rank => Some([values[rank - 1], values[count - rank]]),
        };
        Some(Self { value, interval })
    }

    /// The ratio to a positive value that was measured apart. The distances to the ends add in
    /// squares, as logarithms (Zou and Donner, 2008).
    pub fn over(self, other: Self) -> Self {
        let value = self.value / other.value;
        let (Some([own_down, own_up]), Some([other_down, other_up])) =
            (self.reach(), other.reach())
        else {
            return Self::without_interval(value);
        };
        let low = value / own_down.hypot(other_up).exp();
        let high = value * own_up.hypot(other_down).exp();
        Self { value, interval: Some([low, high]) }
    }

    /// The logarithms of the interval's ends over the value.
    fn reach(self) -> Option<[f64; 2]> {
        Some(self.interval?.map(|end| (end / self.value).ln()))
    }
}

/// Student's interval for the logarithms of some sorted times, widened to hold them all.
fn interval_of_few(sorted: &[f64], tail: f64) -> [f64; 2] {
    let count = sorted.len() as f64;
    let least = sorted[0];
    let greatest = sorted[sorted.len() - 1];
    let logs: Vec<f64> = sorted.iter().map(|value| (value / least).ln()).collect();
    let mean = (&logs).mean();
    let error = ((&logs).variance() / count).sqrt();
    let reach = student(count - 1.0).inverse_cdf(1.0 - tail) * error;
    let low = least * (mean - reach).exp();
    let high = least * (mean + reach).exp();
    [low.min(least), high.max(greatest)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::estimate::ENOUGH_REPEATS;
    use crate::base::estimate::mock_times;

    /// Clocks whose median is 1: an even one, and one that is only ever held up, at times by far.
    const CLOCKS: [fn(f64) -> f64; 2] = [|z| (0.08 * z).exp(), |z| 0.95 + 0.05 * z.exp()];
    const TRIALS: u64 = 1000;

    /// The shares of intervals that hold the true median and the true ratio.
    fn coverage(
        clock: fn(f64) -> f64,
        most: usize,
        estimate: impl Fn(&[f64]) -> Estimate,
    ) -> [f64; 2] {
        let mut hits = [0.0; 2];
        for trial in 0..TRIALS {
            let [a, b] = [0, 1].map(|side| {
                let normal = mock_times(2 * trial + side, most, 1.0, 1.0).into_iter().map(f64::ln);
                estimate(&normal.map(clock).collect::<Vec<_>>())
            });
            for (hits, estimate) in hits.iter_mut().zip([a, a.over(b)]) {
                let [low, high] = estimate.interval.unwrap();
                *hits += f64::from(low <= 1.0 && 1.0 <= high) / TRIALS as f64;
            }
        }
        hits
    }

    /// 95%, less two standard errors of so many trials.
    const LEAST: f64 = 0.936;

    #[test]
    fn an_interval_covers_95_percent_at_any_number_of_repeats() {
        for count in [2, 3, 5, 6, 7, 9, 12, 17, 40] {
            for clock in &CLOCKS[..if count < ENOUGH_REPEATS { 1 } else { 2 }] {
                let shares =
                    coverage(*clock, count, |all| Estimate::of_repeats(all.into(), false).unwrap());
                println!("{count} repeats: {shares:.3?}");
                assert!(shares.iter().all(|share| (LEAST..0.9999).contains(share)));
            }
        }
    }

    #[test]
    fn it_still_does_when_the_repeats_end_as_soon_as_it_is_narrow() {
        for (clock, precision) in CLOCKS.iter().flat_map(|clock| [(clock, 0.05), (clock, 0.09)]) {
            let shares = coverage(*clock, 150, |all| {
                let after = |count: usize| Estimate::of_repeats(all[..count].into(), true).unwrap();
                let narrow = (ENOUGH_REPEATS..all.len())
                    .map(after)
                    .find(|e| e.relative_error() <= Some(precision));
                narrow.unwrap_or_else(|| after(all.len()))
            });
            println!("precision {precision}: {shares:.3?}");
            assert!(shares.iter().all(|&share| share >= LEAST));
        }
    }

    #[test]
    fn the_ends_are_those_of_the_tables() {
        let interval = |count: u32| {
            Estimate::of_repeats((1..=count).map(f64::from).collect(), false).unwrap().interval
        };
        assert_eq!([1, 6, 20].map(interval), [None, Some([1.0, 6.0]), Some([6.0, 15.0])]);
    }
}
