//! Numbers with units, read and written exactly.

use super::value::THOUSANDS;
use crate::{Error, Kind, Param, Result, Value};

pub(super) fn parse(param: &Param, text: &str) -> Result<Value> {
    let name = param.name;
    let kind = param.kind;
    let Some((number, unit)) = Decimal::split(text) else {
        return Err(param.refuse(&format!("cannot be `{}`", text.escape_debug())));
    };
    if number.negative && number.digits != 0 {
        return Err(param.out_of_range(text));
    }
    if unit.starts_with(|c: char| c == ',' || c.is_ascii_digit()) {
        return Err(Error::input(format!("`{name}` cannot be `{}`", text.escape_debug()))
            .help("write one number, with a point for decimals and no mark between thousands"));
    }
    let examples = || match kind {
        Kind::Time => Some(("ms", "us")),
        Kind::Rate => Some(("Mbps", "Gbps")),
        Kind::Size => Some(("B", "KiB")),
        _ => None,
    };
    let scale = match (kind, unit) {
        (Kind::Real | Kind::Fraction, "") => return Ok(Value::Real(number.real(0))),
        (Kind::Fraction, "%") => return Ok(Value::Real(number.real(-2))),
        (Kind::Count | Kind::Size, "") => Some((1, 1)),
        (Kind::Time, unit) => picoseconds(unit).map(|ps| (ps, 1)),
        (Kind::Rate, unit) => bits_a_second(unit).map(|bits| (bits, 1)),
        (Kind::Size, unit) => size_in_bits(unit).map(|bits| (bits, 8)),
        _ => None,
    };
    let Some((times, over)) = scale else {
        let Some((one, other)) = examples() else {
            return Err(param.refuse(&format!("cannot be `{}`", text.escape_debug())));
        };
        let cause = match unit {
            "" => "needs a unit".to_string(),
            _ => format!("has an unknown or ambiguous unit, `{}`", unit.escape_debug()),
        };
        let number = text[..text.len() - unit.len()].trim();
        return Err(Error::input(format!("`{name}` {cause}"))
            .help(format!("write it as \"{number}{one}\" or \"{number}{other}\"")));
    };
    match number.whole(times, over, param.rounds) {
        Ok(whole) => Ok(Value::Whole(whole)),
        Err(Unfit::TooLarge) if kind == Kind::Time => Err(param
            .out_of_range(text)
            .help("the clock counts picoseconds in 64 bits, and ends at 18446744s (213 days)")),
        Err(Unfit::TooLarge) => Err(param.out_of_range(text)),
        Err(Unfit::NotWhole) => {
            let of = kind.unit_for(0.0).map_or(String::new(), |(unit, _)| format!(" of {unit}"));
            Err(param.refuse(&format!("is not a whole number{of}: {text}")))
        }
    }
}

fn picoseconds(unit: &str) -> Option<u64> {
    Some(match unit.to_lowercase().as_str() {
        "ps" | "psec" => 1,
        "ns" | "nsec" | "nsecs" => THOUSANDS[1],
        // The micro sign and the Greek letter.
        "us" | "usec" | "usecs" | "\u{b5}s" | "\u{3bc}s" => THOUSANDS[2],
        "ms" | "msec" | "msecs" => THOUSANDS[3],
        "s" | "sec" | "secs" | "seconds" => THOUSANDS[4],
        "min" => 60 * THOUSANDS[4],
        "h" => 3600 * THOUSANDS[4],
        _ => return None,
    })
}

fn bits_a_second(unit: &str) -> Option<u64> {
    // In `MBPS` the case of the B says nothing, so it could be bits or bytes.
    let amount = ["ps", "/s", "/sec"].iter().find_map(|per| unit.strip_suffix(per))?;
    bits(amount)
}

fn size_in_bits(unit: &str) -> Option<u64> {
    // People write `kb` for bytes as often as for bits.
    if unit.ends_with('b') { None } else { bits(unit) }
}

fn bits(unit: &str) -> Option<u64> {
    let lower = unit.to_ascii_lowercase();
    let spelled = [("bit", 1), ("bits", 1), ("byte", 8), ("bytes", 8)];
    let (prefix, bits) = (spelled.iter())
        .find_map(|&(word, bits)| Some((lower.strip_suffix(word)?, bits)))
        .or_else(|| Some((lower.strip_suffix('b')?, if unit.ends_with('B') { 8 } else { 1 })))?;
    let (letter, base) = match prefix.strip_suffix('i') {
        Some(letter) if !letter.is_empty() => (letter, 1024_u64),
        _ => (prefix, 1000),
    };
    let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == letter)?;
    Some(bits * base.pow(power as u32))
}

/// `digits` × 10^`exponent`.
struct Decimal {
    negative: bool,
    digits: u128,
    exponent: i32,
}

enum Unfit {
    TooLarge,
    NotWhole,
}

impl Decimal {
    /// Splits text into the number at its start and the unit after it.
    fn split(text: &str) -> Option<(Self, &str)> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let length = unsigned.find(|c: char| !c.is_ascii_digit() && c != '.' && c != '_');
        let (mantissa, rest) = unsigned.split_at(length.unwrap_or(unsigned.len()));
        let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        if decimals.contains(['.', '_']) || !mantissa.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let mut digits = 0_u128;
        let mut exponent = -(decimals.len() as i32);
        let mut zeros = 0;
        for digit in whole.chars().chain(decimals.chars()).filter_map(|c| c.to_digit(10)) {
            zeros += 1;
            if digit != 0 {
                let shifted = if digits == 0 { 0 } else { digits.checked_mul(power(zeros)?)? };
                digits = shifted.checked_add(digit.into())?;
                zeros = 0;
            }
        }
        exponent += zeros;
        let mut unit = rest;
        if let Some(signed) = rest.strip_prefix(['e', 'E']) {
            unit = signed.strip_prefix(['+', '-']).unwrap_or(signed);
            unit = unit.trim_start_matches(|c: char| c.is_ascii_digit());
            exponent += i32::from(signed[..signed.len() - unit.len()].parse::<i16>().ok()?);
        }
        Some((Self { negative: text.starts_with('-'), digits, exponent }, unit.trim_start()))
    }

    fn real(&self, shift: i32) -> f64 {
        let real = format!("{}e{}", self.digits, self.exponent + shift).parse();
        real.ok().filter(|real: &f64| real.is_finite()).unwrap_or(f64::NAN)
    }

    /// The number times `times / over`.
    fn whole(&self, times: u64, over: u64, rounds: bool) -> Result<u64, Unfit> {
        if self.digits == 0 {
            return Ok(0);
        }
        let up = power(self.exponent.max(0)).and_then(|up| up.checked_mul(times.into()));
        let numerator = up.and_then(|up| up.checked_mul(self.digits)).ok_or(Unfit::TooLarge)?;
        let down = power((-self.exponent).max(0)).and_then(|down| down.checked_mul(over.into()));
        let down = down.ok_or(Unfit::NotWhole)?;
        let remainder = numerator % down;
        if remainder > 0 && !rounds {
            return Err(Unfit::NotWhole);
        }
        let rounds_up = remainder >= down.div_ceil(2);
        u64::try_from(numerator / down + u128::from(rounds_up)).map_err(|_| Unfit::TooLarge)
    }
}

fn power(exponent: i32) -> Option<u128> {
    10_u128.checked_pow(exponent.unsigned_abs())
}

impl Param {
    pub(crate) fn parse_number(&self, text: &str) -> Result<Value> {
        let value = parse(self, text)?;
        match value.number() {
            Some(number) if (self.min..=self.max).contains(&number) => Ok(value),
            _ => Err(self.out_of_range(text)),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn read(kind: Kind, text: &str) -> Result<Value> {
        Param::new("x", kind, "").parse(text)
    }

    #[test]
    fn quantities_are_read_exactly() {
        for (kind, text, expected) in [
            (Kind::Rate, "400Mbps", 400_000_000),
            (Kind::Rate, "400 Mb/s", 400_000_000),
            (Kind::Rate, "400MBps", 3_200_000_000),
            (Kind::Rate, "3.2 Tbit/s", 3_200_000_000_000),
            (Kind::Time, "3µs", 3_000_000),
            (Kind::Time, "0.001ms", 1_000_000),
            (Kind::Time, "1e-3 s", 1_000_000_000),
            (Kind::Time, "18446744073709551615ps", u64::MAX),
            (Kind::Size, "5kbit", 625),
            (Kind::Size, "4MiB", 4 << 20),
            (Kind::Size, "625", 625),
            (Kind::Count, "1e6", 1_000_000),
            (Kind::Count, "10_000.0", 10_000),
        ] {
            assert_eq!(read(kind, text), Ok(Value::Whole(expected)), "{text}");
        }
        assert_eq!(read(Kind::Fraction, "7 %"), Ok(Value::Real(0.07)));
    }

    #[test]
    fn a_doubtful_quantity_is_refused_with_its_cause() {
        for (kind, text, cause) in [
            (Kind::Time, "20", "needs a unit"),
            (Kind::Rate, "1e9", "needs a unit"),
            (Kind::Time, "1e30s", "out of range"),
            (Kind::Time, "18446744073709551616ps", "out of range"),
            (Kind::Time, "-1ms", "out of range"),
            (Kind::Time, "1.5ps", "not a whole number of ps"),
            (Kind::Time, "1,5ms", "point for decimals"),
            (Kind::Rate, "0Mbps", "out of range"),
            (Kind::Rate, "1MBPS", "unknown or ambiguous"),
            (Kind::Size, "1kb", "unknown or ambiguous"),
            (Kind::Fraction, "10", "out of range"),
            (Kind::Real, "1e999", "out of range"),
            (Kind::Real, "nan", "cannot be"),
        ] {
            let message = read(kind, text).unwrap_err().to_string();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn what_is_written_reads_back(digits in 1..1_000_000_u64, zeros in 0..13_u32) {
            let value = Value::Whole(digits * 10_u64.pow(zeros));
            for kind in [Kind::Time, Kind::Rate, Kind::Size, Kind::Count] {
                prop_assert_eq!(read(kind, &kind.show(&value)), Ok(value.clone()));
            }
        }
    }
}
