//! From users' text to a full set of checked values.

use std::path::{Path, PathBuf};

use super::value::Distribution;
use crate::{Error, Kind, Param, PerLink, Result, Time, Value};

/// A value for every declared parameter.
///
/// The getters panic if the parameter was not declared with that kind, which is a mistake in the
/// model or backend and never in the user's input.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Params {
    values: Vec<(Param, Value)>,
    folder: PathBuf,
}

impl Params {
    /// Takes each value from `given`, or else from the default. Of two declarations with one
    /// name the later holds, so a model can change the default of a common parameter.
    pub fn new(declared: &[Param], given: &[(&str, Value)]) -> Result<Self> {
        let value = |param: Param| {
            let given = given.iter().find(|(name, _)| *name == param.name);
            match (given, param.default) {
                (Some((_, value)), _) => Ok((param, value.clone())),
                (None, Some(default)) => Ok((param, param.parse(default)?)),
                (None, None) => Err(Error::input(format!("`{}` must be given", param.name))
                    .help(format!("{}: {}", param.accepts(), param.help))),
            }
        };
        let values = Self::distinct(declared).into_iter().map(value).collect::<Result<_>>()?;
        Ok(Self { values, folder: PathBuf::new() })
    }

    /// The same, with relative paths starting from `folder`.
    pub fn within(self, folder: &Path) -> Self {
        Self { folder: folder.into(), ..self }
    }

    /// A path that is part of a text value, as seen from the current folder.
    pub fn locate(&self, path: &str) -> PathBuf {
        self.folder.join(path)
    }

    /// The declarations that hold, in the order in which their names first appear.
    pub fn distinct(declared: &[Param]) -> Vec<Param> {
        let mut distinct: Vec<Param> = Vec::new();
        for param in declared {
            match distinct.iter_mut().find(|known| known.name == param.name) {
                Some(known) => *known = *param,
                None => distinct.push(*param),
            }
        }
        distinct
    }

    /// Every parameter with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&Param, &Value)> {
        self.values.iter().map(|(param, value)| (param, value))
    }

    fn get<'a, T>(&'a self, param: &Param, take: impl FnOnce(&'a Value) -> Option<T>) -> T {
        let value = self.iter().find(|(known, _)| known.name == param.name);
        let taken = value.and_then(|(_, value)| take(value));
        taken.unwrap_or_else(|| panic!("`{}` is not declared with that kind", param.name))
    }

    /// A count, or a size in bytes.
    pub fn whole(&self, param: &Param) -> u64 {
        self.get(param, |value| if let Value::Whole(whole) = value { Some(*whole) } else { None })
    }

    /// As [`whole`](Self::whole), or `None` if the parameter's keyword was chosen.
    pub fn whole_unless_word(&self, param: &Param) -> Option<u64> {
        if self.is_word(param) { None } else { Some(self.whole(param)) }
    }

    /// A time.
    pub fn time(&self, param: &Param) -> Time {
        Time(self.whole(param))
    }

    /// A fraction or a plain number.
    pub fn real(&self, param: &Param) -> f64 {
        self.get(param, Value::number)
    }

    /// A choice, a keyword or a text.
    pub fn word(&self, param: &Param) -> &str {
        self.get(param, |value| if let Value::Word(word) = value { Some(&**word) } else { None })
    }

    /// A flag.
    pub fn flag(&self, param: &Param) -> bool {
        self.get(param, |value| if let Value::Flag(flag) = value { Some(*flag) } else { None })
    }

    /// A file.
    pub fn path(&self, param: &Param) -> &Path {
        self.get(param, |value| if let Value::Path(path) = value { Some(&**path) } else { None })
    }

    /// Whether a word stands in place of a value.
    pub fn is_word(&self, param: &Param) -> bool {
        self.get(param, |value| Some(matches!(value, Value::Word(_))))
    }

    /// A value that is fixed or drawn for each link.
    pub fn per_link(&self, param: &Param, seed: u64) -> PerLink {
        PerLink { param: *param, value: self.get(param, |value| Some(value.clone())), seed }
    }
}

impl Param {
    /// Reads and checks a value.
    pub fn parse(&self, text: &str) -> Result<Value> {
        self.parse_unblamed(text).map_err(|error| error.blame(self))
    }

    fn parse_unblamed(&self, text: &str) -> Result<Value> {
        let name = self.name;
        let word = text.trim();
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
}
