//! What configurations can learn from each other about the noise.
//!
//! A few repeats say little of a variance. So the variances are taken to come from one
//! distribution, which is fitted to them all (Smyth, 2004). The more alike they are, the more it
//! counts beside a configuration's own.

use statrs::function::gamma::ln_gamma;

/// The variance of one run's logarithm, with the degrees of freedom behind it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Noise {
    pub variance: f64,
    pub freedom: f64,
}

impl Noise {
    /// The likeliest scaled inverse chi-square distribution. It has no freedom if `all` are too few.
    pub fn shared(all: &[Self]) -> Self {
        let others = all.iter().skip(1).map(|noise| noise.freedom).sum::<f64>();
        let freedoms = [1.0, 2.0, 3.0, 4.0, 6.0, 9.0, 13.0]
            .into_iter()
            .filter(|freedom| 4.0 * freedom <= others);
        // Deviations from 0.1% to 100%.
        let variances = (0..73).map(|step| 1e-6 * 1.21_f64.powi(step));
        let priors = freedoms.flat_map(|freedom| {
            let gammas: f64 = all
                .iter()
                .map(|own| ln_gamma(freedom.midpoint(own.freedom)) - ln_gamma(freedom / 2.0))
                .sum();
            variances.clone().map(move |variance| {
                let squares = freedom * variance;
                let term = |own: &Self| {
                    freedom * squares.ln()
                        - (freedom + own.freedom) * (squares + own.freedom * own.variance).ln()
                };
                (gammas + all.iter().map(term).sum::<f64>() / 2.0, Self { variance, freedom })
            })
        });
        priors.max_by(|a, b| a.0.total_cmp(&b.0)).map(|likeliest| likeliest.1).unwrap_or_default()
    }

    pub fn with(self, shared: Self) -> Self {
        let freedom = self.freedom + shared.freedom;
        Self {
            variance: (self.freedom * self.variance + shared.freedom * shared.variance) / freedom,
            freedom,
        }
    }
}
