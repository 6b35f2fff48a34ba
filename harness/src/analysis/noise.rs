//! What configurations can learn from each other about the noise.
//!
//! A few repeats say little of a variance. So the variances are taken to come from one
//! distribution, which is fitted to them all (Smyth, 2004). The more alike they are, the more it
//! counts beside a configuration's own.

use statrs::function::gamma::ln_gamma;

/// The degrees of freedom that are tried for that distribution.
const FREEDOMS: [f64; 7] = [1.0, 2.0, 3.0, 4.0, 6.0, 9.0, 13.0];

/// The variance of one run's logarithm, with the degrees of freedom behind it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Noise {
    pub variance: f64,
    pub freedom: f64,
}

impl Noise {
    /// The likeliest scaled inverse chi-square distribution. It has no freedom if `all` are too few.
    pub fn shared(all: &[Self]) -> Self {
        let freedom_of_others = all.iter().skip(1).map(|noise| noise.freedom).sum::<f64>();
        let mut likeliest = Self::default();
        let mut greatest = f64::NEG_INFINITY;
        for freedom in FREEDOMS.into_iter().filter(|freedom| 4.0 * freedom <= freedom_of_others) {
            // The logarithm of the likelihood has a part that the variance does not change.
            let gamma_term =
                |own: &Self| ln_gamma(freedom.midpoint(own.freedom)) - ln_gamma(freedom / 2.0);
            let gammas: f64 = all.iter().map(gamma_term).sum();
            // Deviations from 0.1% to 100%.
            for variance in (0..73).map(|step| 1e-6 * 1.21_f64.powi(step)) {
                let squares = freedom * variance;
                let term = |own: &Self| {
                    let all_squares = squares + own.freedom * own.variance;
                    freedom * squares.ln() - (freedom + own.freedom) * all_squares.ln()
                };
                let likelihood = gammas + all.iter().map(term).sum::<f64>() / 2.0;
                if likelihood >= greatest {
                    greatest = likelihood;
                    likeliest = Self { variance, freedom };
                }
            }
        }
        likeliest
    }

    pub fn with(self, shared: Self) -> Self {
        let freedom = self.freedom + shared.freedom;
        Self {
            variance: (self.freedom * self.variance + shared.freedom * shared.variance) / freedom,
            freedom,
        }
    }
}
