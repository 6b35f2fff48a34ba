//! A TOML file on its way into structs.
//!
//! `serde` stops at a file's first mistake. So the entry at fault is taken out and the rest is decoded
//! again, until all mistakes are known or there are as many as are shown.

use std::ops::Range;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use simbench_kernel::{Error, Result, TextFile};
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use super::errors::Errors;
use super::shapes;

const MOST_BYTES: usize = 10_000_000;

pub struct Document<'a> {
    file: &'a Arc<TextFile>,
    pub root: DeTable<'a>,
}

impl<'a> Document<'a> {
    pub fn parse(file: &'a Arc<TextFile>) -> Result<Self> {
        file.check_size(MOST_BYTES, "an experiment file")?;
        let parsed = DeTable::parse(file.text()).map_err(|error| syntax_error(file, &error))?;
        let mut root = parsed.into_inner();
        for (_, value) in root.iter_mut() {
            make_text(value.get_mut());
        }
        Ok(Self { file, root })
    }

    pub fn file(&self) -> &'a TextFile {
        self.file
    }

    /// What is left of the document without the entries that do not fit `T`.
    pub fn decode<T: DeserializeOwned>(mut self, errors: &mut Errors) -> Option<T> {
        for _ in 0..Errors::MOST_SHOWN {
            let deserializer = Deserializer::from(Spanned::new(0..0, self.root.clone()));
            let mistake = match shapes::with_places_in(self.file, || T::deserialize(deserializer)) {
                Ok(decoded) => return Some(decoded),
                Err(mistake) => mistake,
            };
            let span = mistake.span().unwrap_or_default();
            let keys = remove_entries_at(&mut self.root, &span);
            errors.add(in_our_words(mistake.message(), &keys).at(self.file.place(span)));
            errors.refused_keys.extend(keys.first().cloned());
        }
        None
    }
}

/// What a number means depends on the parameter that it is for, which reads it from text.
fn make_text(value: &mut DeValue) {
    let text = match value {
        DeValue::String(_) => return,
        DeValue::Integer(whole) => match i128::from_str_radix(whole.as_str(), whole.radix()) {
            Ok(decimal) => decimal.to_string(),
            Err(_) => whole.to_string(),
        },
        DeValue::Float(real) => real.as_str().into(),
        DeValue::Boolean(flag) => flag.to_string(),
        DeValue::Datetime(date) => date.to_string(),
        DeValue::Array(items) => {
            for item in items.iter_mut() {
                make_text(item.get_mut());
            }
            return;
        }
        DeValue::Table(entries) => {
            for (_, entry) in entries.iter_mut() {
                make_text(entry.get_mut());
            }
            return;
        }
    };
    *value = DeValue::String(text.into());
}

/// The items of a list. Anything else stands for a list of one.
pub fn items_of<'v, 'a>(value: &'v mut Spanned<DeValue<'a>>) -> &'v mut [Spanned<DeValue<'a>>] {
    // The borrow checker does not let one `match` return either the items or the value itself.
    if !value.get_ref().is_array() {
        return std::slice::from_mut(value);
    }
    match value.get_mut() {
        DeValue::Array(items) => items,
        _ => &mut [],
    }
}

/// Removes the entry whose key, value or item stands at `span`, from each experiment that has it as a
/// default too. Returns its key, and then those of the tables around it.
fn remove_entries_at(table: &mut DeTable, span: &Range<usize>) -> Vec<String> {
    let mut found = Vec::new();
    for (key, mut value) in std::mem::take(table) {
        let mut is_at_fault = key.span() == *span || value.span() == *span;
        let mut keys = Vec::new();
        for item in items_of(&mut value) {
            is_at_fault |= item.span() == *span;
            if let DeValue::Table(inner) = item.get_mut() {
                let deeper = remove_entries_at(inner, span);
                if !deeper.is_empty() {
                    keys = deeper;
                }
            }
        }
        // Only the innermost entry at fault goes.
        if is_at_fault && keys.is_empty() {
            found = vec![key.get_ref().to_string()];
            continue;
        }
        if !keys.is_empty() {
            keys.push(key.get_ref().to_string());
            found = keys;
        }
        table.insert(key, value);
    }
    found
}

/// `keys` lead to the mistake, the innermost first. The `message` is in the words of `serde`, or of a
/// visitor in [`shapes`]. The tests of mistakes in experiment files would show a change in either.
fn in_our_words(message: &str, keys: &[String]) -> Error {
    let expected = message.rsplit(", expected ").next().unwrap_or_default();
    if message.starts_with("unknown field") {
        let key = keys.first().map_or("", String::as_str);
        let in_backquotes = expected.split('`').skip(1).step_by(2);
        return Error::unknown("key", key, in_backquotes);
    }
    match expected {
        "a string" => Error::input("expected one number, string or boolean"),
        "a map" => {
            let example = keys.iter().find_map(|key| example_of_table(key)).unwrap_or("{ a = 1 }");
            Error::input(format!("expected a table, as in {example}"))
        }
        other => Error::input(format!("expected {other}")),
    }
}

fn example_of_table(key: &str) -> Option<&'static str> {
    Some(match key {
        "defaults" => "[defaults]",
        "engine" => "[engine.mine]",
        "exclude" => "[[experiment.exclude]]",
        "expect" => "[[experiment.expect]]",
        "experiment" => "[[experiment]]",
        "figure" => "[[experiment.figure]]",
        "forecast" => "forecast = { workers = [8, 64] }",
        "labels" => "labels = { threaded-lp = \"Ours\" }",
        "options" => "[experiment.options.threaded-lp]",
        "params" => "[experiment.params]",
        "quoted" => "quoted = { label = \"Table 1\", x = [1, 2], y = [10, 20] }",
        "table" => "[[experiment.table]]",
        "where" => "where = { backend = \"elp\" }",
        _ => return None,
    })
}

fn syntax_error(file: &TextFile, error: &toml::de::Error) -> Error {
    let span = error.span().unwrap_or_default();
    let text = file.text();
    let before = &text[..text.floor_char_boundary(span.start)];
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    let line = text[line_start..].lines().next().unwrap_or_default();
    let error = Error::input(format!("this is not TOML: {}", error.message())).at(file.place(span));
    match likely_cause(line) {
        Some(help) => error.help(help),
        None => error,
    }
}

/// What people often get wrong in a line, or a word processor does to it.
fn likely_cause(line: &str) -> Option<String> {
    for character in line.chars() {
        let what = match character {
            '\u{a0}' | '\u{202f}' | '\u{2007}' => "a non-breaking space",
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => {
                "an invisible character"
            }
            other if other.is_whitespace() && !other.is_ascii() => "an unusual space",
            _ => continue,
        };
        let code = u32::from(character);
        return Some(format!(
            "this line has {what} (U+{code:04X}); type it again with plain spaces"
        ));
    }
    let value = line.split_once('=').map_or("", |(_, value)| value.trim_start_matches([' ', '[']));
    let help = if line.contains(['“', '”', '„', '‘', '’']) {
        "use straight quotes: \""
    } else if line.contains('\\') {
        "write a path with /, or in single quotes"
    } else if value.starts_with(|c: char| c.is_ascii_digit()) && !value.contains('"') {
        "a value with a unit needs quotes, as in \"20ms\"; decimals need a point"
    } else {
        return None;
    };
    Some(help.into())
}
