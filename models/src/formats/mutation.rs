//! Damaged copies of sound files, for the fuzz tests. `SIMBENCH_FUZZ` multiplies their number.

use simbench_kernel::Stream;

const PIECES: [&str; 48] = [
    "",
    " ",
    "\n",
    ",",
    ";",
    "\t",
    "\"",
    "#",
    "%",
    "[",
    "]",
    "{",
    "}",
    "<",
    ">",
    "\\",
    "0",
    "1",
    "-1",
    "é",
    "ms",
    ".",
    "e99",
    "4294967295",
    "&#0;",
    " 1 2\n",
    "(",
    ")",
    "=",
    "|",
    "--",
    "->",
    "NaN",
    "\r",
    "\0",
    "\u{feff}",
    "\u{a0}",
    "'",
    "18446744073709551615",
    "1e-400",
    "inf",
    "00",
    "2",
    "/*",
    ":",
    "𝔵",
    "Gbps",
    "true",
];

/// Calls `read` with so many files, and shows the one at which it panics.
pub fn fuzz(samples: &[&str], usual_count: u64, mut read: impl FnMut(&[u8], &mut Stream)) {
    let factor: u64 = std::env::var("SIMBENCH_FUZZ").map_or(1, |text| text.parse().unwrap());
    for number in 0..usual_count * factor {
        let mut random = Stream::new(1, "fuzz", number);
        let mut below = |bound: usize| random.below(bound as u64) as usize;
        let mut bytes = samples[below(samples.len())].as_bytes().to_vec();
        for _ in 0..=below(4) {
            let start = below(bytes.len() + 1);
            let other = samples[below(samples.len())].as_bytes();
            let from = below(other.len());
            let (length, piece) = match below(10) {
                0 => (1, vec![below(256) as u8]),
                1 => (below(30), Vec::new()),
                2 => (0, other[from..other.len().min(from + below(40))].to_vec()),
                _ => (below(4), PIECES[below(PIECES.len())].into()),
            };
            bytes.splice(start..bytes.len().min(start + length), piece);
        }
        let outcome =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read(&bytes, &mut random)));
        assert!(outcome.is_ok(), "input {number}: {:?}", String::from_utf8_lossy(&bytes));
    }
}
