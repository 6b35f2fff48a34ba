//! The syntax of GML: nested lists of keys and values.

use simbench_kernel::{Error, Result, TextFile};

pub const MOST_NESTING: usize = 64;

/// A key with its value. The texts are slices of the file, so each knows its place.
pub struct Entry<'a> {
    pub key: &'a str,
    /// A number or a string without its quotes; empty for a list.
    pub text: &'a str,
    pub list: Vec<Entry<'a>>,
}

impl<'a> Entry<'a> {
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

/// Whether `graph [` stands among the first words.
pub fn looks_like(text: &str) -> bool {
    let words: Vec<&str> = Tokens(text).take(32).collect();
    words.windows(2).any(|pair| pair[0].eq_ignore_ascii_case("graph") && pair[1] == "[")
}

/// The whole file as one list.
pub fn parse(file: &TextFile) -> Result<Entry<'_>> {
    let error = |message: &str, at: &str| Error::input(message).at(file.place_of(at));
    let mut tokens = Tokens(file.text());
    let mut current = Entry { key: "", text: "", list: Vec::new() };
    let mut enclosing: Vec<Entry> = Vec::new();
    while let Some(key) = tokens.next() {
        if key == "]" {
            let outer = enclosing.pop().ok_or_else(|| error("this `]` closes no list", key))?;
            let closed = std::mem::replace(&mut current, outer);
            current.list.push(closed);
            continue;
        }
        if !key.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(
                error("expected a GML key", key).help("is a quote or a value missing above?")
            );
        }
        let text = match tokens.next() {
            None | Some("]") => return Err(error("this key has no value", key)),
            Some("[") if enclosing.len() == MOST_NESTING => {
                return Err(error(&format!("lists are nested more than {MOST_NESTING} deep"), key));
            }
            Some("[") => {
                let opened = Entry { key, text: "", list: Vec::new() };
                enclosing.push(std::mem::replace(&mut current, opened));
                continue;
            }
            Some(value) => match value.strip_prefix('"') {
                Some(rest) => {
                    rest.strip_suffix('"').ok_or_else(|| error("this string has no end", value))?
                }
                None => value,
            },
        };
        current.list.push(Entry { key, text, list: Vec::new() });
    }
    match enclosing.is_empty() {
        true => Ok(current),
        false => Err(error("this list has no `]`", current.key).help("is the file cut short?")),
    }
}

/// Brackets, strings with their quotes, and words.
struct Tokens<'a>(&'a str);

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let mut rest = self.0.trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n')?.1.trim_start();
        }
        let length = match rest.chars().next()? {
            '[' | ']' => Some(1),
            '"' => rest[1..].find('"').map(|end| end + 2),
            _ => rest.find(|c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"')),
        };
        let token;
        (token, self.0) = rest.split_at(length.unwrap_or(rest.len()));
        Some(token)
    }
}
