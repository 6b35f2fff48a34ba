//! TOML as a tree in which every value is still text, with its place.
//!
//! It is not decoded into structs by `serde`. Presets and defaults are merged into it first, what a
//! value means depends on the model, and a decoder would stop at a file's first mistake.

use std::sync::Arc;

use simbench_kernel::{Error, Result, TextFile};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::errors::Errors;
use crate::base::Located;

#[derive(Clone)]
pub struct Node {
    /// The text is empty for a list or a table.
    pub located: Located,
    shape: Shape,
}

#[derive(Clone)]
enum Shape {
    One,
    List(Vec<Node>),
    Table(Table),
}

#[derive(Clone, Default)]
pub struct Table(pub Vec<(Located, Node)>);

pub fn parse(file: &Arc<TextFile>) -> Result<Table> {
    let root = DeTable::parse(file.text()).map_err(|error| syntax_error(file, &error))?;
    Ok(table(file, root.get_ref()))
}

fn table(file: &Arc<TextFile>, entries: &DeTable) -> Table {
    let located =
        |text: &str, span| Located { text: text.into(), place: Some((file.clone(), span)) };
    Table(
        entries
            .iter()
            .map(|(key, v)| (located(key.get_ref(), key.span()), node(file, v)))
            .collect(),
    )
}

fn node(file: &Arc<TextFile>, value: &Spanned<DeValue>) -> Node {
    let (text, shape) = match value.get_ref() {
        DeValue::String(text) => (text.to_string(), Shape::One),
        DeValue::Integer(whole) => {
            let decimal = i128::from_str_radix(whole.as_str(), whole.radix());
            (decimal.map_or_else(|_| whole.to_string(), |whole| whole.to_string()), Shape::One)
        }
        DeValue::Float(real) => (real.as_str().into(), Shape::One),
        DeValue::Boolean(flag) => (flag.to_string(), Shape::One),
        DeValue::Datetime(date) => (date.to_string(), Shape::One),
        DeValue::Array(items) => {
            (String::new(), Shape::List(items.iter().map(|item| node(file, item)).collect()))
        }
        DeValue::Table(entries) => (String::new(), Shape::Table(table(file, entries))),
    };
    Node { located: Located { text, place: Some((file.clone(), value.span())) }, shape }
}

fn syntax_error(file: &TextFile, error: &toml::de::Error) -> Error {
    let span = error.span().unwrap_or_default();
    let (before, after) = file.text().split_at(file.text().floor_char_boundary(span.start));
    let line =
        [before.rsplit('\n').next(), after.lines().next()].map(Option::unwrap_or_default).concat();
    let error = Error::input(format!("this is not TOML: {}", error.message())).at(file.place(span));
    let value = line.split_once('=').map_or("", |(_, value)| value.trim_start_matches([' ', '[']));
    let invisible = line.chars().find_map(|c| match c {
        '\u{a0}' | '\u{202f}' | '\u{2007}' => Some((c, "a non-breaking space")),
        '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => {
            Some((c, "an invisible character"))
        }
        _ => (c.is_whitespace() && !c.is_ascii()).then_some((c, "an unusual space")),
    });
    if let Some((c, what)) = invisible {
        error.help(format!(
            "this line has {what} (U+{:04X}); type it again with plain spaces",
            u32::from(c)
        ))
    } else if line.contains(['“', '”', '„', '‘', '’']) {
        error.help("use straight quotes: \"")
    } else if line.contains('\\') {
        error.help("write a path with /, or in single quotes")
    } else if value.starts_with(|c: char| c.is_ascii_digit()) && !value.contains('"') {
        error.help("a value with a unit needs quotes, as in \"20ms\"; decimals need a point")
    } else {
        error
    }
}

impl From<Located> for Node {
    fn from(located: Located) -> Self {
        Self { located, shape: Shape::One }
    }
}

impl Node {
    pub fn one(&self) -> Result<&Located> {
        match self.shape {
            Shape::One => Ok(&self.located),
            _ => Err(self.located.error("expected one number, string or boolean")),
        }
    }

    /// The items of a list. Anything else stands for a list of one.
    pub fn items(&self) -> &[Self] {
        if let Shape::List(items) = &self.shape { items } else { std::slice::from_ref(self) }
    }

    /// One value or a list of them.
    pub fn list(&self) -> Result<Vec<Located>> {
        self.items().iter().map(|item| item.one().cloned()).collect()
    }

    pub fn as_table(&self) -> Option<&Table> {
        if let Shape::Table(table) = &self.shape { Some(table) } else { None }
    }

    pub fn table(&self, example: &str) -> Result<&Table> {
        self.as_table()
            .ok_or_else(|| self.located.error(format!("expected a table, as in {example}")))
    }
}

impl Table {
    pub fn get(&self, key: &str) -> Option<&Node> {
        self.0.iter().find(|(known, _)| known.text == key).map(|(_, node)| node)
    }

    /// The one value under `key`, if the key is there.
    pub fn one(&self, key: &str) -> Result<Option<&Located>> {
        self.get(key).map(Node::one).transpose()
    }

    /// The values under `key`; none if the key is not there.
    pub fn list(&self, key: &str) -> Result<Vec<Located>> {
        self.get(key).map_or(Ok(Vec::new()), Node::list)
    }

    /// Adds the entries of `other` whose keys it lacks.
    pub fn fill_from(&mut self, other: &Self) {
        for entry @ (key, _) in &other.0 {
            if self.get(&key.text).is_none() {
                self.0.push(entry.clone());
            }
        }
    }

    /// Puts the entries of the table `preset.NAME` in place of the table's own, and drops all presets.
    /// Returns the names of those.
    pub fn apply_preset(&mut self, name: Option<&str>) -> Result<Vec<String>> {
        let Some(at) = self.0.iter().position(|(key, _)| key.text == "preset") else {
            return Ok(Vec::new());
        };
        let (_, presets) = self.0.remove(at);
        let presets = presets.table("[experiment.preset.large]")?;
        if let Some(chosen) = name.and_then(|name| presets.get(name)) {
            self.merge(chosen.table("[experiment.preset.large]")?);
        }
        Ok(presets.0.iter().map(|(name, _)| name.text.clone()).collect())
    }

    /// `params` and `options` are merged entry by entry, as is the table of each backend's options.
    fn merge(&mut self, other: &Self) {
        for (key, node) in &other.0 {
            let own =
                self.0.iter_mut().find(|(known, _)| known.text == key.text).map(|(_, own)| own);
            match (
                own,
                node.as_table()
                    .filter(|table| table.get("from").or(table.get("per_worker")).is_none()),
            ) {
                (Some(Node { shape: Shape::Table(own), .. }), Some(table)) => own.merge(table),
                (Some(own), _) => *own = node.clone(),
                (None, _) => self.0.push((key.clone(), node.clone())),
            }
        }
    }

    /// The tables of the experiments and of the defaults.
    pub fn children(&mut self) -> Vec<&mut Self> {
        fn tables(node: &mut Node) -> Vec<&mut Table> {
            match &mut node.shape {
                Shape::Table(table) => vec![table],
                Shape::List(items) => items.iter_mut().flat_map(tables).collect(),
                Shape::One => Vec::new(),
            }
        }
        self.0.iter_mut().flat_map(|(_, node)| tables(node)).collect()
    }

    fn unknown_keys(&self, known: &[&str]) -> impl Iterator<Item = Error> {
        let unknown = self.0.iter().filter(|(key, _)| !known.contains(&&*key.text));
        unknown.map(|(key, _)| key.locate(Error::unknown("key", &key.text, known.iter().copied())))
    }

    /// Stops at the first unknown key.
    pub fn allow_only(&self, known: &[&str]) -> Result<()> {
        match self.unknown_keys(known).next() {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }

    /// Reports every unknown key.
    pub fn check_keys(&self, known: &[&str], errors: &mut Errors) {
        for error in self.unknown_keys(known) {
            errors.add(error);
        }
    }
}
