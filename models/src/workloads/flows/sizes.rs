//! Distributions of flow sizes, as points of a CDF with straight lines between them.

use simbench_kernel::{Error, Kind, Notes, Param, Params, Result, Stream, TextFile};

pub const SIZES: Param = Param::new(
    "sizes",
    Kind::Path,
    "Flow sizes: a built-in table, or a file of sizes in bytes and cumulative probabilities",
)
.or_words(&["web-search", "grpc"])
.default("web-search");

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
    points: Vec<(f64, f64)>,
}

impl Sizes {
    pub fn new(most_bytes: u64, params: &Params, notes: &mut Notes) -> Result<Self> {
        if params.is_word(&SIZES) {
            return Ok(Self {
                points: if params.word(&SIZES) == "grpc" { GRPC } else { WEB_SEARCH }.into(),
            });
        }
        let file = TextFile::read(params.path(&SIZES), notes);
        let file =
            file.map_err(|error| error.help("name a file, or web-search or grpc").blame(&SIZES))?;
        let sizes = Self::read(&file, most_bytes as f64)?;
        notes.add(format!("{}: the mean flow has {:.0} bytes", file.name(), sizes.mean()));
        Ok(sizes)
    }

    fn read(file: &TextFile, most_bytes: f64) -> Result<Self> {
        let (mut points, mut last_line) = (Vec::<(f64, f64)>::new(), file.text());
        let is_header = |line: &&str| !line.contains(|c: char| c.is_ascii_digit());
        for line in crate::formats::content_lines(file.text()).skip_while(is_header) {
            let error = |message: &str| Error::input(message).at(file.place_of(line));
            let separators: &[char] =
                if line.contains([' ', '\t']) { &[' ', '\t'] } else { &[','] };
            let words = line
                .split(separators)
                .map(|word| word.trim_end_matches(','))
                .filter(|word| !word.is_empty());
            let numbers: Option<Vec<f64>> = words.map(|word| word.parse().ok()).collect();
            let Some(&[size, probability]) = numbers.as_deref() else {
                return Err(error("expected a size in bytes and a cumulative probability"));
            };
            let (least_size, least_probability) = points.last().copied().unwrap_or_default();
            if !(least_size..=most_bytes).contains(&size)
                || !(least_probability..=100.0).contains(&probability)
            {
                return Err(error("this point is out of range, or below the one before it"));
            }
            points.push((size, probability));
            last_line = line;
        }
        let last = points.last().filter(|last| last.0 >= 1.0 && (last.1 == 1.0 || last.1 == 100.0));
        let Some(&(_, whole)) = last else {
            return Err(Error::input(
                "a CDF ends at a size of a byte or more, and a probability of 1 or 100",
            )
            .at(file.place_of(last_line)));
        };
        points.iter_mut().for_each(|point| point.1 /= whole);
        // A first probability above 0 is the share of flows with just the first size.
        points.insert(0, (points[0].0, 0.0));
        Ok(Self { points })
    }

    pub fn mean(&self) -> f64 {
        let steps = self.points.windows(2);
        steps
            .map(|step| step[0].0.midpoint(step[1].0) * (step[1].1 - step[0].1))
            .sum::<f64>()
            .max(1.0)
    }

    pub fn sample(&self, random: &mut Stream) -> u64 {
        let draw = random.uniform();
        let above = self.points.partition_point(|point| point.1 < draw);
        let ((low, from), (high, to)) = (self.points[above - 1], self.points[above]);
        ((low + (high - low) * (draw - from) / (to - from) + 0.5) as u64).max(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Sizes> {
        Sizes::read(&TextFile::decode("cdf".into(), text.as_bytes(), &mut Notes::default())?, 1e12)
    }

    #[test]
    fn the_built_in_tables_have_their_published_means() {
        assert_eq!(Sizes { points: WEB_SEARCH.into() }.mean().round(), 1_711_250.0);
        assert!(GRPC.is_sorted_by(|a, b| a.0 <= b.0 && a.1 <= b.1));
        assert!((Sizes { points: GRPC.into() }.mean() - 2891.6).abs() < 1.0);
    }

    #[test]
    fn a_file_may_be_in_percent_and_start_with_a_point_mass() {
        for text in ["100 0.5\n300 1\n", "bytes, percent\n100,50\n300, 100"] {
            let (sizes, mut random) = (read(text).unwrap(), Stream::new(1, "test", 0));
            let samples: Vec<u64> = (0..100_000).map(|_| sizes.sample(&mut random)).collect();
            assert_eq!(sizes.mean(), 150.0);
            assert!((samples.iter().sum::<u64>() as f64 / 1e5 - 150.0).abs() < 1.0);
            assert!(samples.iter().all(|size| (100..=300).contains(size)));
        }
    }

    #[test]
    fn what_is_no_cdf_is_refused() {
        for text in [
            "",
            "1 0.5\n2 0.9",
            "2 0.5\n1 1",
            "1 0.6\n2 0.5\n3 1",
            "1 1 0.5\n2 1 1",
            "nan 1",
            "1 0,5\n2 1",
        ] {
            assert!(read(text).is_err(), "{text}");
        }
    }
}
