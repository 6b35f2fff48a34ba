//! Whether one set of timings is really above another.
//!
//! The test is Yuen's: Student's t on trimmed means, here of logarithms. So a few stalled runs
//! neither hide a slowdown nor fake one.

use statrs::distribution::ContinuousCDF;
use statrs::statistics::Statistics;

use super::noise::Noise;
use crate::base::student;

/// The logarithm of the second over the first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Comparison {
    mean: f64,
    pub noise: Noise,
    /// The squared error is the noise's variance times this.
    weight: f64,
}

impl Comparison {
    /// The fewest values on each side that can be compared.
    pub const LEAST: usize = 3;

    /// The mean without so many of the least and of the greatest values.
    fn trimmed(values: impl Iterator<Item = f64>, [least, greatest]: [usize; 2]) -> Self {
        let mut values: Vec<f64> = values.collect();
        values.sort_by(f64::total_cmp);
        let kept = &values[least..values.len() - greatest];
        let pulled_in = values.iter().map(|value| value.clamp(kept[0], kept[kept.len() - 1]));
        let (all, count) = (values.len() as f64, kept.len() as f64);
        let variance = pulled_in.variance() * all * (all - 1.0) / (count * (count - 1.0));
        Self {
            mean: kept.mean(),
            noise: Noise { variance, freedom: count - 1.0 },
            weight: 1.0 / all,
        }
    }

    /// Compares positive values that were measured apart, by the faster half of each: other
    /// processes only ever hold a run up.
    pub fn independent(first: &[f64], second: &[f64]) -> Option<Self> {
        if first.len().min(second.len()) < Self::LEAST {
            return None;
        }
        let [a, b] = [first, second]
            .map(|all| Self::trimmed(all.iter().map(|v| v.ln()), [0, all.len() / 2]));
        let weight = a.weight + b.weight;
        let variance = (a.error().powi(2) + b.error().powi(2)) / weight;
        let freedom = 2.0 * a.noise.freedom.min(b.noise.freedom);
        Some(Self { mean: b.mean - a.mean, noise: Noise { variance, freedom }, weight })
    }

    /// Compares positive values that were measured in pairs, so that drift cancels.
    pub fn paired(pairs: &[[f64; 2]]) -> Option<Self> {
        let ratios = pairs.iter().map(|[first, second]| (second / first).ln());
        (pairs.len() >= Self::LEAST).then(|| Self::trimmed(ratios, [pairs.len() / 5; 2]))
    }

    /// Equal values, as of memory, still need an error that can be divided by.
    fn error(&self) -> f64 {
        (self.noise.variance * self.weight).sqrt().max(1e-9)
    }

    fn reach(&self, tail: f64) -> f64 {
        -student(self.noise.freedom).inverse_cdf(tail) * self.error()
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
        student(self.noise.freedom).sf(self.mean / self.error())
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

    #[test]
    fn an_unchanged_clock_is_called_slower_one_time_in_twenty() {
        for count in [3, 10] {
            let is_alarm = |trial: &u64| {
                let [a, b] = [0, 1].map(|side| mock_times(2 * trial + side, count, 1.0, 0.2));
                Comparison::independent(&a, &b).unwrap().p() < 0.05
            };
            let alarms = (0..2000).filter(is_alarm).count();
            assert!((60..=130).contains(&alarms), "{alarms} of 2000");
        }
    }

    #[test]
    fn stalls_do_not_hide_a_slowdown_and_drift_cancels_in_pairs() {
        let (mut first, second) = (mock_times(1, 10, 1.0, 0.02), mock_times(2, 10, 1.2, 0.02));
        let drifting = |at: usize| [first[at], second[at]].map(|time| time * (1 + at) as f64);
        assert!(Comparison::paired(&(0..10).map(drifting).collect::<Vec<_>>()).unwrap().p() < 1e-4);
        (first[3], first[7]) = (9.0, 30.0);
        assert!(Comparison::independent(&first, &second).unwrap().p() < 1e-4);
    }

    #[test]
    fn holm_steps_down_and_stops_at_the_first_miss() {
        assert_eq!(holm(&[0.04, 0.01, 0.03, 0.005], 0.05), [false, true, false, true]);
    }
}
