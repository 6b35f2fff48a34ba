//! The declaration of a parameter.

use super::value::show_whole;
use crate::{Error, Kind};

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
    pub(super) name: &'static str,
    aliases: &'static [&'static str],
    pub(super) kind: Kind,
    pub(super) help: &'static str,
    pub(super) default: Option<&'static str>,
    pub(super) keywords: &'static [&'static str],
    pub(super) min: f64,
    pub(super) max: f64,
    pub(super) per_link: bool,
    pub(super) rounds: bool,
}

impl Param {
    /// A parameter that must be given, until it gets a [`default`](Self::default).
    pub const fn new(name: &'static str, kind: Kind, help: &'static str) -> Self {
        let min = if matches!(kind, Kind::Rate) { 1.0 } else { 0.0 };
        let max = if matches!(kind, Kind::Fraction) { 1.0 } else { f64::INFINITY };
        Self {
            name,
            aliases: &[],
            kind,
            help,
            default: None,
            keywords: &[],
            min,
            max,
            per_link: false,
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
        self.min = min;
        self.max = max;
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

    /// Whether this is one of its [`names`](Self::names).
    pub fn is_called(&self, name: &str) -> bool {
        self.names().any(|known| known == name)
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
            kind => show_whole(kind, bound as u64),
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
        for keyword in self.keywords {
            text += &format!(", or {keyword}");
        }
        text
    }

    pub(crate) fn out_of_range(&self, text: &str) -> Error {
        self.refuse(&format!("is out of range: {text}"))
    }

    pub(crate) fn refuse(&self, cause: &str) -> Error {
        Error::input(format!("`{}` {cause}", self.name))
            .help(format!("it takes {}", self.accepts()))
    }
}

impl Error {
    /// Names the parameter at fault, so that the harness can point at where it was set.
    pub fn blame(self, param: &Param) -> Self {
        self.blame_name(param.name)
    }
}
