//! Random numbers that are the same on every platform and in every order of execution.

use std::sync::LazyLock;

const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

/// The finaliser of SplitMix64: a bijection in which every bit moves every other.
#[inline]
fn mix(z: u64) -> u64 {
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// A well-mixed hash of some integers, which never changes between releases or platforms.
#[inline]
pub fn hash<const N: usize>(words: [u64; N]) -> u64 {
    words.into_iter().fold(0, |state: u64, word| mix(state.wrapping_add(GOLDEN_RATIO) ^ word))
}

/// A SplitMix64 stream.
#[derive(Clone, Debug)]
pub struct Stream(u64);

impl Stream {
    /// The stream that `seed` gives to one `purpose` at the node, link or flow numbered `key`.
    pub fn new(seed: u64, purpose: &str, key: u64) -> Self {
        let fnv = |state: u64, byte| (state ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        Self(hash([seed, purpose.bytes().fold(0xcbf2_9ce4_8422_2325, fnv), key]))
    }

    /// 64 random bits.
    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(GOLDEN_RATIO);
        mix(self.0)
    }

    /// A number from 0 to `bound - 1`.
    #[inline]
    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.bits()) * u128::from(bound)) >> 64) as u64
    }

    /// A number in (0, 1].
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        fraction(self.bits()) + f64::EPSILON / 2.0
    }

    /// A Pareto variate whose least value is 1.
    #[inline]
    pub fn pareto(&mut self, shape: f64) -> f64 {
        libm::pow(self.uniform(), -1.0 / shape)
    }
}

/// The top 53 bits as a number in [0, 1).
#[inline]
fn fraction(bits: u64) -> f64 {
    (bits >> 11) as f64 * (f64::EPSILON / 2.0)
}

const LAYERS: usize = 256;

/// Exponential variates by the ziggurat method of Marsaglia and Tsang, which takes no logarithm
/// for 98 draws in 100.
#[derive(Debug)]
pub struct Exponential {
    /// The right edges of layers of equal area under `exp(-x)`, from the bottom up.
    edges: [f64; LAYERS + 1],
}

impl Exponential {
    /// The sampler for a mean of 1.
    pub fn standard() -> &'static Self {
        static TABLE: LazyLock<Exponential> = LazyLock::new(|| {
            const TAIL: f64 = 7.697_117_470_131_05;
            let area = (TAIL + 1.0) * libm::exp(-TAIL);
            let mut edges = [0.0; LAYERS + 1];
            edges[0] = TAIL + 1.0;
            edges[1] = TAIL;
            for layer in 1..LAYERS - 1 {
                edges[layer + 1] = -libm::log(area / edges[layer] + libm::exp(-edges[layer]));
            }
            Exponential { edges }
        });
        &TABLE
    }

    /// The table, for a simulator that is to draw the same variates.
    #[doc(hidden)]
    pub fn edges(&self) -> &[f64] {
        &self.edges
    }

    /// One variate.
    #[inline]
    pub fn sample(&self, stream: &mut Stream) -> f64 {
        let bits = stream.bits();
        let layer = bits as usize % LAYERS;
        let x = fraction(bits) * self.edges[layer];
        if x < self.edges[layer + 1] { x } else { self.sample_edge(stream, layer, x) }
    }

    #[cold]
    fn sample_edge(&self, stream: &mut Stream, layer: usize, x: f64) -> f64 {
        if layer == 0 {
            return self.edges[1] - libm::log(stream.uniform());
        }
        let low = libm::exp(-self.edges[layer]);
        let high = libm::exp(-self.edges[layer + 1]);
        let under_the_curve = low + stream.uniform() * (high - low) < libm::exp(-x);
        if under_the_curve { x } else { self.sample(stream) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stream_gives_the_published_values_of_splitmix64() {
        let mut stream = Stream(1_234_567);
        assert_eq!(stream.bits(), 6_457_827_717_110_365_317);
        assert_eq!(stream.bits(), 3_203_168_211_198_807_973);
    }

    #[test]
    fn exponential_variates_follow_the_distribution_into_the_tail() {
        const DRAWS: usize = 2_000_000;
        let mut stream = Stream::new(1, "test", 0);
        let draws: Vec<f64> =
            (0..DRAWS).map(|_| Exponential::standard().sample(&mut stream)).collect();
        for x in [0.01, 0.05, 0.5, 1.0, 3.0, 7.0, 8.0, 10.0_f64] {
            let p = (-x).exp();
            let above = draws.iter().filter(|&&draw| draw > x).count() as f64;
            let deviation = (DRAWS as f64 * p * (1.0 - p)).sqrt();
            assert!((above - DRAWS as f64 * p).abs() < 4.0 * deviation, "P(X > {x})");
        }
    }
}
