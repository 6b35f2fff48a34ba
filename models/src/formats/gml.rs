//! The syntax of GML: nested lists of keys and values.

use std::collections::HashSet;

use simbench_kernel::{Error, Result, TextFile};

use super::entry::{Entry, MOST_NESTING};

/// Whether `graph [` stands among the first words.
pub fn looks_like(text: &str) -> bool {
    let words: Vec<&str> = Tokens(text).take(32).collect();
    words.windows(2).any(|pair| pair[0].eq_ignore_ascii_case("graph") && pair[1] == "[")
}

/// The whole file as one list.
pub fn parse(file: &TextFile) -> Result<Entry<'_>> {
    let error = |message: &str, at: &str| Error::input(message).at(file.place_of(at));
    let mut tokens = Tokens(file.text());
    let mut current = Entry::value("", "");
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
                let opened = Entry::value(key, "");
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
        current.list.push(Entry::value(key, text));
    }
    if !enclosing.is_empty() {
        return Err(error("this list has no `]`", current.key).help("is the file cut short?"));
    }
    for graph in &mut current.list {
        remove_groups(graph);
    }
    Ok(current)
}

/// A group of yEd is a frame in a drawing, unless a link ends at it.
fn remove_groups(graph: &mut Entry) {
    let is_group = |entry: &Entry| entry.get("isGroup") == Some("1");
    if !graph.all("node").any(is_group) {
        return;
    }
    let ends = graph.all("edge").flat_map(|edge| [edge.get("source"), edge.get("target")]);
    let ends: HashSet<Option<&str>> = ends.collect();
    graph.list.retain(|entry| !is_group(entry) || ends.contains(&entry.get("id")));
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
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        self.0 = after;
        Some(token)
    }
}
