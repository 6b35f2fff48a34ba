//! A result, and its declaration.

use std::time::Duration;

use serde::{Deserialize, Serialize};

/// The declaration of a result that a backend or a workload reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Metric {
    /// The JSON key and the column.
    pub name: &'static str,
    /// What it measures.
    pub help: &'static str,
    /// The column of this count over `wall_s`, if it is to have one.
    pub rate: Option<&'static str>,
}

impl Metric {
    /// Declares a metric.
    pub const fn new(name: &'static str, help: &'static str) -> Self {
        Self { name, help, rate: None }
    }

    /// Gives a workload's count a further column, for each second of wall time. Its name ends in `_per_s`.
    pub const fn with_rate(self, column: &'static str) -> Self {
        Self { rate: Some(column), ..self }
    }
}

/// One result of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Measure {
    /// A whole number.
    Count(u64),
    /// A finite number.
    Real(f64),
    /// Yes or no.
    Flag(bool),
    /// A digest or a name.
    Text(String),
    /// No value: a ratio to zero, or something that the backend cannot tell.
    Undefined,
}

impl From<u64> for Measure {
    fn from(count: u64) -> Self {
        Self::Count(count)
    }
}

impl From<f64> for Measure {
    fn from(real: f64) -> Self {
        if real.is_finite() { Self::Real(real) } else { Self::Undefined }
    }
}

impl<T: Into<Self>> From<Option<T>> for Measure {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Undefined, Into::into)
    }
}

impl From<bool> for Measure {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<&str> for Measure {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<Duration> for Measure {
    fn from(duration: Duration) -> Self {
        Self::Real(duration.as_nanos() as f64 / 1e9)
    }
}
