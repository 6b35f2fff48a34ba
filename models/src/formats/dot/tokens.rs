//! The words of DOT.

use std::borrow::Cow;

use html_escape::decode_html_entities;

pub fn looks_like(text: &str) -> bool {
    let words: Vec<&str> = Tokens(text).take(4).collect();
    let opens_a_graph = |word: &&str| word.eq_ignore_ascii_case(words[0]);
    words.contains(&"{") && ["graph", "digraph", "strict"].iter().any(opens_a_graph)
}

/// A name as Graphviz shows it.
pub fn unescape(text: &str) -> Cow<'_, str> {
    let text = identity(text);
    if !text.contains(['\\', '&']) {
        return text;
    }
    decode_html_entities(&text.replace("\\\"", "\"").replace("\\\\", "\\")).into_owned().into()
}

/// What Graphviz tells names apart by. `text` is what stands between the first quote of a name and its
/// last, so it may be several strings that `+` joins.
pub fn identity(text: &str) -> Cow<'_, str> {
    if !text.contains(['"', '\n']) {
        return text.into();
    }
    let quoted = format!("\"{text}\"");
    let parts = Tokens(&quoted).filter(|&token| token != "+").map(unquoted);
    parts.collect::<Option<String>>().unwrap_or(text.into()).replace("\\\n", "").into()
}

pub fn unquoted(token: &str) -> Option<&str> {
    token.strip_prefix('"')?.strip_suffix('"')
}

pub fn is_in_a_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.' || !(c.is_ascii() || c.is_whitespace())
}

/// Names, strings with their quotes, and signs; without comments.
pub struct Tokens<'a>(pub &'a str);

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let rest = without_comments(self.0)?;
        let first = rest.chars().next()?;
        let after = &rest[first.len_utf8()..];
        let further = match first {
            '"' => end_of_string(after),
            '<' => end_of_html(after),
            '-' if after.starts_with(['-', '>']) => Some(1),
            _ if first == '-' || is_in_a_name(first) => after.find(|c| !is_in_a_name(c)),
            _ => Some(0),
        };
        let (token, rest) = rest.split_at(first.len_utf8() + further.unwrap_or(after.len()));
        self.0 = rest;
        Some(token)
    }
}

fn without_comments(text: &str) -> Option<&str> {
    const COMMENTS: [(&str, &str); 3] = [("//", "\n"), ("#", "\n"), ("/*", "*/")];
    let mut rest = text.trim_start();
    while let Some((start, end)) = COMMENTS.iter().find(|(start, _)| rest.starts_with(start)) {
        rest = rest[start.len()..].split_once(end)?.1.trim_start();
    }
    Some(rest)
}

fn end_of_string(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    for (place, c) in text.char_indices() {
        if c == '"' && !is_escaped {
            return Some(place + 1);
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    None
}

fn end_of_html(text: &str) -> Option<usize> {
    let mut depth = 1;
    for (place, c) in text.char_indices() {
        depth += i32::from(c == '<') - i32::from(c == '>');
        if depth == 0 {
            return Some(place + 1);
        }
    }
    None
}
