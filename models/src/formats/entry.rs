//! The tree of keys and values that GML, GraphML, JSON and DOT are all read into.

use std::cell::Cell;

/// A key with its value. The texts are slices of the file, so each knows its place.
pub struct Entry<'a> {
    pub key: &'a str,
    /// A number or a string without its quotes; empty for a list.
    pub text: &'a str,
    pub list: Vec<Entry<'a>>,
    is_used: Cell<bool>,
}
impl<'a> Entry<'a> {
    pub fn value(key: &'a str, text: &'a str) -> Self {
        Self { key, text, list: Vec::new(), is_used: Cell::new(false) }
    }

    pub fn list(key: &'a str, list: Vec<Self>) -> Self {
        Self { list, ..Self::value(key, "") }
    }

    /// As [`get`](Self::get), and remembers that the key has been used.
    pub fn take(&self, key: &str) -> Option<&'a str> {
        self.all(key).for_each(|entry| entry.is_used.set(true));
        self.get(key)
    }

    /// The keys of the list that have not been used.
    pub fn unused(&self) -> impl Iterator<Item = &'a str> {
        self.list.iter().filter(|entry| !entry.is_used.get()).map(|entry| entry.key)
    }

    /// The entries of the list that have this key, in any letter case.
    pub fn all(&self, key: &str) -> impl Iterator<Item = &Entry<'a>> {
        self.list.iter().filter(move |entry| entry.key.eq_ignore_ascii_case(key))
    }

    /// A slice of the file at or near the entry. In JSON, a list's key is not in the file.
    pub fn place(&self) -> &'a str {
        self.list.first().map_or(self.key, |first| first.key)
    }

    /// The text under `key`, unless it is absent or empty.
    pub fn get(&self, key: &str) -> Option<&'a str> {
        self.all(key).next().map(|entry| entry.text.trim()).filter(|text| !text.is_empty())
    }
}
pub const MOST_NESTING: usize = 64;
