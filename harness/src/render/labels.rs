//! A user's words in place of ours, in tables and figures alike.

use std::collections::{BTreeMap, BTreeSet};

use super::markup::printable;
use crate::base::typeset;

pub struct Labels<'a> {
    given: &'a BTreeMap<String, String>,
    used: BTreeSet<&'a str>,
}

impl<'a> Labels<'a> {
    pub fn new(given: &'a BTreeMap<String, String>) -> Self {
        Self { given, used: BTreeSet::new() }
    }

    /// The label for a column's name or a value. `100us` and `100 µs` are the same value.
    pub fn find(&mut self, text: &str) -> Option<String> {
        let (key, label) = self.given.iter().find(|(key, _)| typeset(key) == typeset(text))?;
        self.used.insert(key);
        Some(printable(label))
    }

    /// Replaces a whole text, or else the name and the value in one such as `delay = 2 ms`.
    pub fn reword(&mut self, text: &mut String) {
        if let Some(label) = self.find(text) {
            *text = label;
        } else if let Some((name, value)) = text.split_once(" = ") {
            let name = self.find(name).unwrap_or(name.into());
            let value = self.find(value).unwrap_or(value.into());
            *text = format!("{name} = {value}");
        }
    }

    /// For a value in a table, whose label may also name its column, as a figure's legend does.
    pub fn find_setting(&mut self, name: &str, value: &str) -> Option<String> {
        let phrase = match (name, value) {
            ("workers", "1") => "1 worker".into(),
            ("workers", _) => format!("{value} workers"),
            _ => format!("{name} = {}", typeset(value)),
        };
        self.find(&phrase).or_else(|| self.find(value))
    }

    pub fn unused(&self) -> impl Iterator<Item = &str> {
        self.given.keys().map(String::as_str).filter(|key| !self.used.contains(key))
    }
}
