//! Whether one set of timings is really above another.
//!
//! The test is Yuen's: Student's t on 20% trimmed means, here of logarithms. So a few stalled runs
//! neither hide a slowdown nor fake one, and the two sides may differ in spread.

use statrs::distribution::ContinuousCDF;
use statrs::statistics::Statistics as _;

use crate::base::student;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Comparison {
    /// The second over the first.
    pub ratio: f64,
    /// Its 95% interval.
    pub interval: [f64; 2],
    /// The chance of a ratio this high if nothing had changed.
    pub p: f64,
}

/// A trimmed mean, with its squared standard error.
struct Trimmed {
    mean: f64,
    variance: f64,
    freedom: f64,
}

impl Trimmed {
    fn new(values: impl Iterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.collect();
        values.sort_by(f64::total_cmp);
        let cut = values.len() / 5;
        let kept = &values[cut..values.len() - cut];
        let pulled_in: Vec<f64> =
            values.iter().map(|value| value.clamp(kept[0], kept[kept.len() - 1])).collect();
        let count = kept.len() as f64;
        let variance = pulled_in.variance() * (values.len() - 1) as f64 / (count * (count - 1.0));
        Self { mean: kept.mean(), variance, freedom: count - 1.0 }
    }

    fn comparison(self) -> Comparison {
        // Equal values, as of memory, still need an error that can be divided by.
        let (error, t) = (self.variance.sqrt().max(1e-9), student(self.freedom));
        let reach = t.inverse_cdf(0.975) * error;
        let interval = [self.mean - reach, self.mean + reach].map(f64::exp);
        Comparison { ratio: self.mean.exp(), interval, p: t.sf(self.mean / error) }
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
        let [a, b] = [first, second].map(|values| Trimmed::new(values.iter().map(|v| v.ln())));
        let variance = a.variance + b.variance;
        let freedom =
            variance.powi(2) / (a.variance.powi(2) / a.freedom + b.variance.powi(2) / b.freedom);
        let freedom = if freedom.is_finite() { freedom } else { a.freedom + b.freedom };
        Some(Trimmed { mean: b.mean - a.mean, variance, freedom }.comparison())
    }

    /// Compares positive values that were measured in pairs, so that drift cancels.
    pub fn paired(pairs: &[[f64; 2]]) -> Option<Self> {
        let ratios = pairs.iter().map(|[first, second]| (second / first).ln());
        (pairs.len() >= Self::LEAST).then(|| Trimmed::new(ratios).comparison())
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
    fn small_samples_give_students_t() {
        // The means differ by 3 with an error of sqrt(2/3): t = 3.674 with 4 degrees of freedom.
        let [first, second] = [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]].map(|logs| logs.map(f64::exp));
        let Comparison { ratio, p, .. } = Comparison::independent(&first, &second).unwrap();
        assert!((ratio.ln() - 3.0).abs() < 1e-9 && (p - 0.010_656).abs() < 1e-5, "{p}");
        assert_eq!(Comparison::independent(&first[..2], &second), None);
    }

    #[test]
    fn an_unchanged_clock_is_called_slower_one_time_in_twenty() {
        let is_alarm = |trial: &u64| {
            let [a, b] = [0, 1].map(|side| mock_times(2 * trial + side, 10, 1.0, 0.2));
            Comparison::independent(&a, &b).unwrap().p < 0.05
        };
        let alarms = (0..2000).filter(is_alarm).count();
        assert!((70..=130).contains(&alarms), "{alarms} of 2000");
    }

    #[test]
    fn stalls_do_not_hide_a_slowdown_and_drift_cancels_in_pairs() {
        let (mut first, second) = (mock_times(1, 10, 1.0, 0.02), mock_times(2, 10, 1.2, 0.02));
        let drifting = |at: usize| [first[at], second[at]].map(|time| time * (1 + at) as f64);
        assert!(Comparison::paired(&(0..10).map(drifting).collect::<Vec<_>>()).unwrap().p < 1e-4);
        (first[3], first[7]) = (9.0, 30.0);
        assert!(Comparison::independent(&first, &second).unwrap().p < 1e-4);
    }

    #[test]
    fn holm_steps_down_and_stops_at_the_first_miss() {
        assert_eq!(holm(&[0.04, 0.01, 0.03, 0.005], 0.05), [false, true, false, true]);
    }
}
