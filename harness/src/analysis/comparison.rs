//! Whether one set of timings is really above another.
//!
//! The test is Yuen's (1974), on logarithms: a fifth of the values is trimmed from each end, so that a
//! few stalled runs neither hide a slowdown nor fake one. Each side keeps a variance of its own, and
//! the degrees of freedom are Welch's.

use statrs::distribution::ContinuousCDF;
use statrs::statistics::Statistics;

use super::noise::Noise;
use crate::base::student;

/// The logarithm of the second over the first.
#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    mean: f64,
    /// Two if the sides were measured apart, and one of their ratios if in pairs.
    pub samples: Vec<Sample>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    trimmed_mean: f64,
    pub noise: Noise,
    size: f64,
}

impl Sample {
    fn of(values: impl Iterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.collect();
        values.sort_by(f64::total_cmp);
        let trimmed = values.len() / 5;
        let kept = &values[trimmed..values.len() - trimmed];
        let winsorized = values.iter().map(|value| value.clamp(kept[0], kept[kept.len() - 1]));
        let size = values.len() as f64;
        let count = kept.len() as f64;
        let variance = winsorized.variance() * size * (size - 1.0) / (count * (count - 1.0));
        Self { trimmed_mean: kept.mean(), noise: Noise { variance, freedom: count - 1.0 }, size }
    }

    /// Of the trimmed mean. Equal values, as of memory, still need one that can be divided by.
    fn squared_error(&self) -> f64 {
        (self.noise.variance / self.size).max(1e-18)
    }
}

impl Comparison {
    /// The fewest values on each side that can be compared.
    pub const LEAST: usize = 3;

    /// Compares positive values that were measured apart.
    pub fn independent(first: &[f64], second: &[f64]) -> Option<Self> {
        if first.len().min(second.len()) < Self::LEAST {
            return None;
        }
        let first = Sample::of(first.iter().map(|value| value.ln()));
        let second = Sample::of(second.iter().map(|value| value.ln()));
        Some(Self { mean: second.trimmed_mean - first.trimmed_mean, samples: vec![first, second] })
    }

    /// Compares positive values that were measured in pairs, so that drift cancels.
    pub fn paired(pairs: &[[f64; 2]]) -> Option<Self> {
        if pairs.len() < Self::LEAST {
            return None;
        }
        let ratios = Sample::of(pairs.iter().map(|[first, second]| (second / first).ln()));
        Some(Self { mean: ratios.trimmed_mean, samples: vec![ratios] })
    }

    fn error(&self) -> f64 {
        self.samples.iter().map(Sample::squared_error).sum::<f64>().sqrt()
    }

    fn freedom(&self) -> f64 {
        let term = |sample: &Sample| sample.squared_error().powi(2) / sample.noise.freedom;
        self.error().powi(4) / self.samples.iter().map(term).sum::<f64>()
    }

    fn reach(&self, tail: f64) -> f64 {
        -student(self.freedom()).inverse_cdf(tail) * self.error()
    }

    pub fn ratio(&self) -> f64 {
        self.mean.exp()
    }

    /// The true ratio lies beyond each end with the chance `tail`.
    pub fn interval(&self, tail: f64) -> [f64; 2] {
        [self.mean - self.reach(tail), self.mean + self.reach(tail)].map(f64::exp)
    }

    /// The chance of a ratio this high if nothing had changed.
    pub fn p(&self) -> f64 {
        student(self.freedom()).sf(self.mean / self.error())
    }

    /// The true ratio that, nine times in ten, would be seen above `limit` and at this `level`.
    pub fn least_found(&self, limit: f64, level: f64) -> f64 {
        (limit.ln().max(self.reach(level)) + self.reach(0.1)).exp()
    }
}

/// Which of the chances are significant, by Holm's method: if nothing has changed, the chance that
/// any is called so is at most `level`.
pub fn holm(chances: &[f64], level: f64) -> Vec<bool> {
    let mut order: Vec<usize> = (0..chances.len()).collect();
    order.sort_by(|&a, &b| chances[a].total_cmp(&chances[b]));
    let mut significant = vec![false; chances.len()];
    for (rank, &at) in order.iter().enumerate() {
        if chances[at] > level / (chances.len() - rank) as f64 {
            break;
        }
        significant[at] = true;
    }
    significant
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::mock_times;

    #[test]
    fn three_pairs_give_students_t() {
        // The mean is 2 with an error of sqrt(1/3): t = 3.464 with 2 degrees of freedom.
        let comparison =
            Comparison::paired(&[1.0, 2.0, 3.0].map(|log: f64| [1.0, log.exp()])).unwrap();
        assert!(
            (comparison.ratio().ln() - 2.0).abs() < 1e-9
                && (comparison.p() - 0.037_09).abs() < 1e-5
        );
        assert_eq!(Comparison::independent(&[1.0; 2], &[1.0; 3]), None);
    }

    /// The value is that of SciPy's `ttest_ind(…, equal_var=False, trim=0.2, alternative="greater")`.
    #[test]
    fn the_unpaired_test_is_yuens() {
        let first = [1.0, 2.0, 3.0, 4.0, 5.0, 40.0].map(f64::exp);
        let second = [-9.0, 4.0, 6.0, 9.0, 13.0, 14.0, 15.0, 20.0, 21.0, 22.0].map(f64::exp);
        assert!(
            (Comparison::independent(&first, &second).unwrap().p() - 0.01684581524).abs() < 1e-9
        );
    }

    #[test]
    fn an_unchanged_clock_is_called_slower_one_time_in_twenty_whatever_each_sides_noise() {
        const TRIALS: u64 = 4000;
        for count in [3, 6, 10, 30] {
            for noises in [[0.1, 0.1], [0.2, 0.02], [0.02, 0.2]] {
                let is_alarm = |trial: &u64| {
                    let [first, second] = [0, 1].map(|side| {
                        mock_times(2 * trial + side, count, 1.0, noises[side as usize])
                    });
                    Comparison::independent(&first, &second).unwrap().p() < 0.05
                };
                // Chance moves the share by 0.35%, and the test itself is approximate for few values.
                let share = (0..TRIALS).filter(is_alarm).count() as f64 / TRIALS as f64;
                assert!((0.03..0.065).contains(&share), "{share} of {count} at {noises:?}");
            }
        }
    }

    #[test]
    fn stalls_do_not_hide_a_slowdown_and_drift_cancels_in_pairs() {
        let mut first = mock_times(1, 10, 1.0, 0.02);
        let second = mock_times(2, 10, 1.2, 0.02);
        let drifting = |at: usize| [first[at], second[at]].map(|time| time * (1 + at) as f64);
        assert!(Comparison::paired(&(0..10).map(drifting).collect::<Vec<_>>()).unwrap().p() < 1e-4);
        first[3] = 9.0;
        first[7] = 30.0;
        assert!(Comparison::independent(&first, &second).unwrap().p() < 1e-4);
    }

    #[test]
    fn holm_steps_down_and_stops_at_the_first_miss() {
        assert_eq!(holm(&[0.04, 0.01, 0.03, 0.005], 0.05), [false, true, false, true]);
    }
}
