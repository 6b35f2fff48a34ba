//! Parameters: each is declared once, and validation, help and result columns follow from that.

mod distribution;
mod quantity;
mod set;

use std::path::PathBuf;

use crate::{Error, Result};
use distribution::Distribution;
pub use distribution::PerLink;
pub use set::Params;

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
            Value::Whole(whole) => quantity::show(self, *whole),
            Value::Real(real) => real.to_string(),
            Value::Word(word) => word.clone(),
            Value::Flag(flag) => flag.to_string(),
            Value::Path(path) => path.display().to_string(),
            Value::Drawn(distribution) => distribution.show(self),
        }
    }

    /// The largest unit that is at most `magnitude`, and its size in base units.
    pub fn unit_for(self, magnitude: f64) -> Option<(&'static str, u64)> {
        quantity::unit_for(self, magnitude)
    }
}

/// The declaration of a model's parameter or a backend's option.
///
/// ```
/// use simbench_kernel::{Kind, Param, Value};
/// const GAP: Param = Param::new("gap", Kind::Time, "Time between packets").default("1ms");
/// assert_eq!(GAP.parse("2.5 us"), Ok(Value::Whole(2_500_000)));
/// assert!(GAP.parse("20").is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Param {
    name: &'static str,
    aliases: &'static [&'static str],
    kind: Kind,
    help: &'static str,
    default: Option<&'static str>,
    keywords: &'static [&'static str],
    min: f64,
    max: f64,
    per_link: bool,
    rounds: bool,
}

impl Param {
    /// A parameter that must be given, until it gets a [`default`](Self::default).
    pub const fn new(name: &'static str, kind: Kind, help: &'static str) -> Self {
        let min = if matches!(kind, Kind::Rate) { 1.0 } else { 0.0 };
        let max = if matches!(kind, Kind::Fraction) { 1.0 } else { f64::INFINITY };
        let (default, per_link) = (None, false);
        Self {
            name,
            aliases: &[],
            kind,
            help,
            default,
            keywords: &[],
            min,
            max,
            per_link,
            rounds: false,
        }
    }

    /// Sets the value that applies when none is given, as a user would write it.
    pub const fn default(mut self, text: &'static str) -> Self {
        self.default = Some(text);
        self
    }

    /// Sets other names for it.
    pub const fn also(mut self, aliases: &'static [&'static str]) -> Self {
        self.aliases = aliases;
        self
    }

    /// Sets the least and the greatest value, in base units.
    pub const fn range(mut self, min: f64, max: f64) -> Self {
        (self.min, self.max) = (min, max);
        self
    }

    /// Allows words such as `unlimited` or `auto` in place of a value.
    pub const fn or_words(mut self, keywords: &'static [&'static str]) -> Self {
        self.keywords = keywords;
        self
    }

    /// Allows a distribution, from which each link draws its own value.
    pub const fn per_link(mut self) -> Self {
        self.per_link = true;
        self
    }

    /// Rounds a time or a rate to its base unit instead of refusing it, as computed numbers need.
    pub const fn rounding(mut self) -> Self {
        self.rounds = matches!(self.kind, Kind::Time | Kind::Rate);
        self
    }

    /// The name under which it appears in results.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its name, and then its other names.
    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        std::iter::once(self.name).chain(self.aliases.iter().copied())
    }

    /// What it measures.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// What it does.
    pub fn help(&self) -> &'static str {
        self.help
    }

    /// Its default, unless it must be given.
    pub fn default_text(&self) -> Option<&'static str> {
        self.default
    }

    /// What it accepts, in words.
    pub fn accepts(&self) -> String {
        let what = match self.kind {
            Kind::Count => "a whole number",
            Kind::Real => "a number",
            Kind::Fraction => "a fraction or percentage",
            Kind::Time => "a time",
            Kind::Rate => "a rate",
            Kind::Size => "a size",
            Kind::Choice(words) => return words.join(" | "),
            Kind::Flag => "true | false",
            Kind::Path => "a file",
            Kind::Text => "text",
        };
        let bound = |bound: f64| match self.kind {
            Kind::Real | Kind::Fraction => bound.to_string(),
            kind => quantity::show(kind, bound as u64),
        };
        let mut text = what.to_string();
        if self.max.is_finite() {
            text += &format!(" from {} to {}", bound(self.min), bound(self.max));
        } else if self.min > 0.0 {
            text += &format!(" of at least {}", bound(self.min));
        }
        if self.per_link {
            text += ", or a distribution";
        }
        self.keywords.iter().fold(text, |text, keyword| format!("{text}, or {keyword}"))
    }

    /// Reads and checks a value.
    pub fn parse(&self, text: &str) -> Result<Value> {
        self.parse_unblamed(text).map_err(|error| error.blame(self))
    }

    fn parse_unblamed(&self, text: &str) -> Result<Value> {
        let (name, word) = (self.name, text.trim());
        let one_of = |words: &[&'static str]| {
            let found = words.iter().copied().find(|known| known.eq_ignore_ascii_case(word));
            found.ok_or_else(|| Error::unknown(name, word, words.iter().copied()))
        };
        if let Some(&keyword) = self.keywords.iter().find(|known| known.eq_ignore_ascii_case(word))
        {
            return Ok(Value::Word(keyword.into()));
        }
        match self.kind {
            _ if word.is_empty() => Err(self.refuse("is empty")),
            Kind::Path => Ok(Value::Path(text.into())),
            Kind::Text => Ok(Value::Word(text.into())),
            Kind::Choice(words) => Ok(Value::Word(one_of(words)?.into())),
            Kind::Flag => Ok(Value::Flag(one_of(&["true", "false"])? == "true")),
            _ if word.contains('(') && self.per_link => {
                Distribution::parse(self, word).map(Value::Drawn)
            }
            _ => self.parse_number(word),
        }
    }

    fn parse_number(&self, text: &str) -> Result<Value> {
        let value = quantity::parse(self, text)?;
        match value.number() {
            Some(number) if (self.min..=self.max).contains(&number) => Ok(value),
            _ => Err(self.out_of_range(text)),
        }
    }

    fn out_of_range(&self, text: &str) -> Error {
        self.refuse(&format!("is out of range: {text}"))
    }

    fn refuse(&self, cause: &str) -> Error {
        Error::input(format!("`{}` {cause}", self.name))
            .help(format!("it takes {}", self.accepts()))
    }
}
