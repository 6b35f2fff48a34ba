//! Percentile bootstrap intervals for medians and their ratios.

use simbench_kernel::Stream;

use super::estimate::{Estimate, median};

const RESAMPLES: usize = 1000;

/// The median of some repeats, and the medians of their resamples.
pub struct Resampled {
    median: f64,
    /// Empty if there is only one repeat.
    medians: Vec<f64>,
}

impl Resampled {
    /// Two samples are resampled independently if their `key` differs.
    pub fn new(mut values: Vec<f64>, key: u64) -> Option<Self> {
        values.sort_by(f64::total_cmp);
        let (count, mut random) = (values.len(), Stream::new(0, "bootstrap", key));
        let mut drawn = vec![0; count];
        let resample = |_| {
            drawn.fill_with(|| random.below(count as u64) as usize);
            let (below, &mut upper, _) = drawn.select_nth_unstable(count / 2);
            let lower = below.iter().copied().max().filter(|_| count % 2 == 0).unwrap_or(upper);
            values[lower].midpoint(values[upper])
        };
        let medians = (0..if count > 1 { RESAMPLES } else { 0 }).map(resample).collect();
        Some(Self { median: median(values)?, medians })
    }

    pub fn median(&self) -> f64 {
        self.median
    }

    pub fn estimate(&self) -> Estimate {
        Estimate { value: self.median, interval: middle(self.medians.clone()) }
    }

    /// The ratio of the two medians.
    pub fn over(&self, other: &Self) -> Estimate {
        let ratios = self.medians.iter().zip(&other.medians).map(|(ours, theirs)| ours / theirs);
        Estimate { value: self.median / other.median, interval: middle(ratios.collect()) }
    }
}

/// The ends of the middle 95%.
fn middle(mut values: Vec<f64>) -> Option<[f64; 2]> {
    let (last, tail) = (values.len().checked_sub(1)?, values.len() / 40);
    Some([tail, last - tail].map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::mock_times;

    #[test]
    fn intervals_hold_the_true_values_about_19_times_in_20() {
        let mut hits = [0, 0];
        for trial in 0..300 {
            let [slow, fast] = [(0, 3.0), (1, 1.0)].map(|(side, time)| {
                Resampled::new(mock_times(2 * trial + side, 12, time, 0.1), side).unwrap()
            });
            for (hits, estimate) in hits.iter_mut().zip([slow.estimate(), slow.over(&fast)]) {
                let [low, high] = estimate.interval.unwrap();
                *hits += u32::from(low <= 3.0 && 3.0 <= high);
            }
        }
        assert!(hits.iter().all(|hits| (273..=297).contains(hits)), "{hits:?} of 300");
    }

    #[test]
    fn three_repeats_span_their_range_and_one_has_no_interval() {
        let interval =
            |values: &[f64]| Resampled::new(values.into(), 0).unwrap().estimate().interval;
        assert_eq!((interval(&[2.0, 1.0, 5.0]), interval(&[2.0])), (Some([1.0, 5.0]), None));
    }
}
