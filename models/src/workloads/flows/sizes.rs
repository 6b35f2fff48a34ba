//! Distributions of flow sizes, as points of a CDF with straight lines between them.

use simbench_kernel::{Kind, Notes, Param, Params, Result, Stream, TextFile};

use crate::formats::cdf::{self, Point};

pub const SIZES: Param = Param::new(
    "sizes",
    Kind::Path,
    "Flow sizes: a built-in table, or a file of sizes and cumulative probabilities",
)
.or_words(&["web-search", "grpc"])
.default("web-search");
pub const SIZE_UNIT: Param = Param::new(
    "size_unit",
    Kind::Size,
    "What a file of sizes counts in; packets are 1460B, and auto is bytes unless the file tells",
)
.or_words(&["auto", "bytes", "packets"])
.default("auto")
.range(1.0, 1e12);
pub const SAMPLING: Param = Param::new(
    "sampling",
    Kind::Choice(&["auto", "linear", "steps"]),
    "Sizes between a file's points, or only at them; auto is linear unless the file's mean says steps",
)
.default("auto");

/// Measured by Alizadeh et al., "Data Center TCP (DCTCP)", SIGCOMM 2010; the points are those in
/// common use, as by Unison.
#[rustfmt::skip]
const WEB_SEARCH: &[(f64, f64)] = &[
    (0.0, 0.0), (1e4, 0.15), (2e4, 0.2), (3e4, 0.3), (5e4, 0.4), (8e4, 0.53), (2e5, 0.6),
    (1e6, 0.7), (2e6, 0.8), (5e6, 0.9), (1e7, 0.97), (3e7, 1.0),
];

/// Google's RPC sizes, published by Montazeri et al., "Homa", SIGCOMM 2018. A fit to the 843 points
/// that Unison uses, with the same mean.
#[rustfmt::skip]
const GRPC: &[(f64, f64)] = &[
    (0.0, 0.0), (3.0, 0.0648826), (64.0, 0.155271), (77.0, 0.220705), (96.0, 0.286139),
    (146.0, 0.388155), (186.0, 0.443028), (256.0, 0.497901), (313.0, 0.602272), (375.0, 0.68055),
    (512.0, 0.784921), (796.0, 0.840834), (1240.0, 0.880957), (1900.0, 0.906325),
    (3000.0, 0.926257), (5400.0, 0.950105), (7310.0, 0.961468), (11_200.0, 0.975745),
    (16_100.0, 0.984694), (23_600.0, 0.988356), (34_800.0, 0.990857), (85_500.0, 0.995192),
    (115_000.0, 0.996699), (147_000.0, 0.997466), (206_000.0, 0.998128), (314_000.0, 0.998836),
    (400_000.0, 0.999205), (513_000.0, 0.999498), (903_000.0, 0.999723), (1_250_000.0, 0.999806),
    (1_790_000.0, 0.999869), (2_520_000.0, 0.999912), (3_630_000.0, 0.999945),
    (5_000_000.0, 0.999965), (7_140_000.0, 0.99998), (9_710_000.0, 0.99999), (15_200_000.0, 1.0),
];

#[derive(Clone)]
pub struct Sizes {
    /// Bytes and cumulative probability, both rising, and ending at 1.
    points: Vec<Point>,
}

impl Sizes {
    pub fn new(most_bytes: u64, params: &Params, notes: &mut Notes) -> Result<Self> {
        if params.is_word(&SIZES) {
            let table = if params.word(&SIZES) == "grpc" { GRPC } else { WEB_SEARCH };
            return Ok(Self::of_table(table));
        }
        let file = TextFile::read(params.path(&SIZES), notes);
        let file =
            file.map_err(|error| error.help("name a file, or web-search or grpc").blame(&SIZES))?;
        let unit = match params.whole_unless_word(&SIZE_UNIT) {
            None if params.word(&SIZE_UNIT) == "auto" => None,
            None => Some(if params.word(&SIZE_UNIT) == "packets" { 1460 } else { 1 }),
            bytes => bytes,
        };
        let sampling = params.word(&SAMPLING);
        let in_steps = (sampling != "auto").then_some(sampling == "steps");
        let points =
            cdf::read(&file, unit, in_steps, most_bytes, notes).map_err(|e| e.blame(&SIZES))?;
        Ok(Self { points })
    }

    fn of_table(table: &[(f64, f64)]) -> Self {
        let point = |&(size, probability)| Point { size, probability };
        Self { points: table.iter().map(point).collect() }
    }

    pub fn mean(&self) -> f64 {
        cdf::mean(&self.points).max(1.0)
    }

    pub fn sample(&self, random: &mut Stream) -> u64 {
        let draw = random.uniform();
        let above = self.points.partition_point(|point| point.probability < draw);
        let low = self.points[above - 1];
        let high = self.points[above];
        let beyond_low = (high.size - low.size) * (draw - low.probability)
            / (high.probability - low.probability);
        ((low.size + beyond_low + 0.5) as u64).max(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_built_in_tables_have_their_published_means() {
        assert_eq!(Sizes::of_table(WEB_SEARCH).mean().round(), 1_711_250.0);
        assert!(GRPC.is_sorted_by(|a, b| a.0 <= b.0 && a.1 <= b.1));
        assert!((Sizes::of_table(GRPC).mean() - 2891.6).abs() < 1.0);
    }

    #[test]
    fn samples_have_the_mean_of_a_point_mass_and_a_slope() {
        let sizes = Sizes::of_table(&[(100.0, 0.0), (100.0, 0.5), (300.0, 1.0)]);
        let mut random = Stream::new(1, "test", 0);
        let samples: Vec<u64> = (0..100_000).map(|_| sizes.sample(&mut random)).collect();
        assert!((samples.iter().sum::<u64>() as f64 / 1e5 - 150.0).abs() < 1.0);
        assert!(samples.iter().all(|size| (100..=300).contains(size)));
    }
}
