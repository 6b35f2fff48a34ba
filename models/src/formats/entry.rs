//! The tree of keys and values that GML, GraphML, JSON and DOT are all read into.

use std::cell::Cell;

pub const MOST_NESTING: usize = 64;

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
        for entry in self.all(key) {
            entry.is_used.set(true);
        }
        self.get(key)
    }

    /// The keys of the list that have not been used.
    pub fn unused(&self) -> impl Iterator<Item = &'a str> {
        self.list.iter().filter(|entry| !entry.is_used.get()).map(|entry| entry.key)
    }

    /// The entries of the list that have this key.
    pub fn all(&self, key: &str) -> impl Iterator<Item = &Entry<'a>> {
        self.list.iter().filter(move |entry| is_same_key(entry.key, key))
    }

    /// A key that has been used, and that stands a second time with another value.
    pub fn contradiction(&self) -> Option<&Entry<'a>> {
        let is_given = |entry: &&Entry| entry.is_used.get() && !entry.text.trim().is_empty();
        let differs = |entry: &&Entry| self.get(entry.key) != Some(entry.text.trim());
        self.list.iter().filter(is_given).find(differs)
    }

    /// A slice of the file at or near the entry. In JSON, a list's key is not in the file.
    pub fn place(&self) -> &'a str {
        self.list.first().map_or(self.key, |first| first.key)
    }

    /// The text under `key`, unless it is absent or empty.
    pub fn get(&self, key: &str) -> Option<&'a str> {
        self.all(key).map(|entry| entry.text.trim()).find(|text| !text.is_empty())
    }
}

/// In any letter case, and with or without underscores, which igraph drops from GML.
fn is_same_key(one: &str, other: &str) -> bool {
    fn letters(key: &str) -> impl Iterator<Item = u8> {
        key.bytes().filter(|&byte| byte != b'_').map(|byte| byte.to_ascii_lowercase())
    }
    letters(one).eq(letters(other))
}
