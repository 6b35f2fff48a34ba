//! Statistics of timings. Nothing here reads a clock, and all of it is repeatable.

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::statistics::Statistics as _;

/// With fewer repeats, not even their whole range holds the true median 19 times in 20.
pub const ENOUGH_REPEATS: usize = 6;

/// A value, and its 95% interval if there is one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub interval: Option<[f64; 2]>,
}

impl Estimate {
    pub fn without_interval(value: f64) -> Self {
        Self { value, interval: None }
    }

    /// For a ratio of something to itself.
    pub fn exact(self) -> Self {
        Self { interval: self.interval.map(|_| [self.value; 2]), ..self }
    }

    pub fn times(self, factor: f64) -> Self {
        let interval = self.interval.map(|ends| ends.map(|end| end * factor));
        Self { value: self.value * factor, interval }
    }

    /// Half the interval's width, as a share of the value.
    pub fn relative_error(self) -> Option<f64> {
        self.interval.map(|[low, high]| (high - low) / 2.0 / self.value)
    }

    /// The mean over seeds with Student's interval: geometric if all values are positive, since
    /// most are ratios. The spread between seeds includes the noise of each one's repeats.
    pub fn across_seeds(values: &[f64]) -> Option<Self> {
        let first = *values.first()?;
        if values.iter().all(|&value| value == first) {
            return Some(Self { value: first, interval: (values.len() > 1).then_some([first; 2]) });
        }
        let is_geometric = values.iter().all(|&value| value > 0.0);
        let scaled: Vec<f64> =
            values.iter().map(|&v| if is_geometric { v.ln() } else { v }).collect();
        let back = |value: f64| if is_geometric { value.exp() } else { value };
        let count = values.len() as f64;
        let middle = (&scaled).mean();
        let error = (scaled.variance() / count).sqrt();
        let reach = student(count - 1.0).inverse_cdf(0.975) * error;
        Some(Self {
            value: back(middle),
            interval: Some([middle - reach, middle + reach].map(back)),
        })
    }
}

pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let upper = values.get(values.len() / 2)?;
    Some(values[(values.len() - 1) / 2].midpoint(*upper))
}

/// How many times have a modified z-score above 3.5 (Iglewicz and Hoaglin) and are also more than
/// 10% from the median.
pub fn outliers(times: &[f64]) -> usize {
    let Some(middle) = median(times.into()) else { return 0 };
    let deviations: Vec<f64> = times.iter().map(|time| (time - middle).abs()).collect();
    let limit = (median(deviations.clone()).unwrap_or(0.0) * 3.5 / 0.6745).max(0.1 * middle);
    deviations.iter().filter(|&&deviation| deviation > limit).count()
}

pub fn student(freedom: f64) -> StudentsT {
    StudentsT::new(0.0, 1.0, freedom.max(1.0)).expect("valid for any positive freedom")
}

/// A clock for tests: log-normal noise around a true time.
#[cfg(test)]
pub fn mock_times(seed: u64, count: usize, time: f64, noise: f64) -> Vec<f64> {
    let mut random = simbench_kernel::Stream::new(seed, "clock", 0);
    let mut normal = || (0..12).map(|_| random.uniform()).sum::<f64>() - 6.0;
    (0..count).map(|_| time * (noise * normal()).exp()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seeds_combine_by_the_geometric_mean_with_students_interval() {
        // The logarithms to base 2 are 0, 1 and 2, and t is 4.3027 for 2 degrees of freedom.
        let Estimate { value, interval } = Estimate::across_seeds(&[1.0, 2.0, 4.0]).unwrap();
        assert!((value - 2.0).abs() < 1e-12);
        assert!((interval.unwrap()[1].log2() - 1.0 - 4.3027 / 3_f64.sqrt()).abs() < 1e-3);
        assert_eq!(Estimate::across_seeds(&[0.0, 4.0]).unwrap().value, 2.0);
        assert_eq!(Estimate::across_seeds(&[3.0]).unwrap().interval, None);
    }

    #[test]
    fn an_outlier_is_far_from_the_rest_and_matters() {
        assert_eq!(outliers(&[1.0, 1.02, 0.99, 1.01, 1.5]), 1);
        assert_eq!(outliers(&[1.0, 1.0, 1.0, 1.0, 1.05]), 0);
        assert_eq!(outliers(&[1.0, 1.2, 1.4, 1.6, 1.8]), 0);
    }
}
