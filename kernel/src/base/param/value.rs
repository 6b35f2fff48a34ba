//! Values of parameters, and how they are written.

use std::fmt;
use std::path::PathBuf;

use crate::{Bandwidth, Time};

/// What a parameter measures.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Kind {
    /// A whole number.
    Count,
    /// A number without a unit.
    Real,
    /// A share from 0 to 1, or a percentage.
    Fraction,
    /// A time, held in picoseconds.
    Time,
    /// A rate, held in bits a second.
    Rate,
    /// A size, held in bytes.
    Size,
    /// One of some words.
    Choice(&'static [&'static str]),
    /// `true` or `false`.
    Flag,
    /// The path of a file.
    Path,
    /// Any text.
    Text,
}

/// The checked value of a parameter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A count, time, rate or size, in its base unit.
    Whole(u64),
    /// A fraction or a plain number.
    Real(f64),
    /// A choice, a keyword or a text.
    Word(String),
    /// A flag.
    Flag(bool),
    /// A file.
    Path(PathBuf),
    /// A distribution from which each link draws.
    Drawn(Distribution),
}

impl Value {
    /// The value in its base unit, if it is one number.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Whole(whole) => Some(whole as f64),
            Self::Real(real) => Some(real),
            _ => None,
        }
    }
}

impl Kind {
    /// The text that reads back as `value`: `20ms`, `400Mbps`, `uniform(1ms, 2ms)`.
    pub fn show(self, value: &Value) -> String {
        match value {
            Value::Whole(whole) => show_whole(self, *whole),
            Value::Real(real) => real.to_string(),
            Value::Word(word) => word.clone(),
            Value::Flag(flag) => flag.to_string(),
            Value::Path(path) => path.display().to_string(),
            Value::Drawn(Distribution { name, arguments, .. }) => {
                let arguments: Vec<String> =
                    arguments.iter().map(|value| self.show(value)).collect();
                format!("{name}({})", arguments.join(", "))
            }
        }
    }

    /// The largest unit that is at most `magnitude`, and its size in base units.
    pub fn unit_for(self, magnitude: f64) -> Option<(&'static str, u64)> {
        written_units(self).rfind(|&(_, size)| size == 1 || size as f64 <= magnitude)
    }
}

pub(crate) const THOUSANDS: [u64; 5] = [1, 1_000, 1_000_000, 1_000_000_000, 1_000_000_000_000];

/// The units that are written, a factor of 1000 apart.
fn written_units(kind: Kind) -> impl DoubleEndedIterator<Item = (&'static str, u64)> {
    let names: &[&str] = match kind {
        Kind::Time => &["ps", "ns", "us", "ms", "s"],
        Kind::Rate => &["bps", "kbps", "Mbps", "Gbps", "Tbps"],
        Kind::Size => &["B", "kB", "MB", "GB", "TB"],
        _ => &[],
    };
    names.iter().copied().zip(THOUSANDS)
}

/// Writes `value` in the largest unit of which it is a whole number.
pub(super) fn show_whole(kind: Kind, value: u64) -> String {
    match written_units(kind).rfind(|&(_, size)| value.is_multiple_of(size)) {
        Some(_) if value == 0 && kind == Kind::Size => "0B".into(),
        Some((unit, size)) => format!("{}{unit}", value / size),
        None => value.to_string(),
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&Kind::Time.show(&Value::Whole(self.0)))
    }
}

impl fmt::Display for Bandwidth {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&Kind::Rate.show(&Value::Whole(self.bps())))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Law {
    Uniform,
    Exponential,
    Normal,
    Pareto,
    Choice,
}

/// A distribution as the user wrote it.
#[derive(Clone, Debug, PartialEq)]
pub struct Distribution {
    pub(super) law: Law,
    pub(super) name: &'static str,
    pub(super) arguments: Vec<Value>,
}
