//! The shape of an experiment file. Every value stays text with its place, for `plan` to check.

use simbench_kernel::{Error, TextFile};
use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::Mistakes;
use crate::case::Written;

const KEYS: [&str; 9] =
    ["name", "model", "backends", "workers", "seeds", "repeats", "timeout", "params", "options"];

/// A key with the values that it takes in turn.
pub struct Axis {
    pub key: Written,
    pub values: Vec<Written>,
}

/// One `[[experiment]]`, as written.
pub struct Draft {
    pub name: Written,
    pub model: Written,
    pub backends: Vec<Written>,
    pub workers: Vec<Written>,
    pub seeds: Vec<Written>,
    pub repeats: Written,
    pub timeout: Option<Written>,
    pub params: Vec<Axis>,
    /// By backend.
    pub options: Vec<(Written, Vec<Axis>)>,
}

type Node<'a> = Spanned<DeValue<'a>>;

pub fn drafts(file: &TextFile, mistakes: &mut Mistakes) -> Vec<Draft> {
    let root = DeTable::parse(file.text()).map_err(|error| syntax_error(file, &error));
    let Some(root) = mistakes.keep(root) else { return Vec::new() };
    let mut reader = Reader { file, mistakes };
    reader.check_keys(root.get_ref(), &["experiment"]);
    let tables = match root.get_ref().get("experiment").map(|node| (node, node.get_ref())) {
        Some((_, DeValue::Array(tables))) => tables.iter().collect(),
        Some((table, _)) => vec![table],
        None => Vec::new(),
    };
    if tables.is_empty() {
        let error = Error::input(format!("{} has no [[experiment]]", file.name()));
        reader.mistakes.add(error.help("`simbench init` writes an example"));
    }
    let mut drafts: Vec<Draft> = Vec::new();
    for table in tables {
        let Some(draft) = reader.draft(table) else { continue };
        // Some file systems take names that differ only in case for one folder.
        let name = draft.name.text.to_lowercase();
        if drafts.iter().any(|other| other.name.text.to_lowercase() == name) {
            reader.mistakes.add(draft.name.locate(Error::input("two experiments have this name")));
        }
        drafts.push(draft);
    }
    drafts
}

fn syntax_error(file: &TextFile, error: &toml::de::Error) -> Error {
    let span = error.span().unwrap_or_default();
    let line = file.text()[file.text().floor_char_boundary(span.start)..].lines().next();
    let before = file.text()[..file.text().floor_char_boundary(span.start)].rsplit('\n').next();
    let line = [before, line].map(Option::unwrap_or_default).concat();
    let error = Error::input(format!("this is not TOML: {}", error.message())).at(file.place(span));
    let value = line.split_once('=').map_or("", |(_, value)| value.trim_start_matches([' ', '[']));
    match value.starts_with(|c: char| c.is_ascii_digit()) && !value.contains('"') {
        true => error.help("a value with a unit needs quotes, as in \"20ms\""),
        false => error,
    }
}

struct Reader<'a> {
    file: &'a TextFile,
    mistakes: &'a mut Mistakes,
}

impl Reader<'_> {
    fn draft(&mut self, node: &Node) -> Option<Draft> {
        let table = self.table(node, "[[experiment]]")?;
        self.check_keys(table, &KEYS);
        let [name, model] = ["name", "model"].map(|key| match table.get(key) {
            Some(value) => self.scalar(value),
            None => self.refuse(node, &format!("this experiment has no `{key}`")),
        });
        let [backends, workers, seeds] = [
            ("backends", &["sequential", "threaded-lp"][..]),
            ("workers", &["1"]),
            ("seeds", &["1"]),
        ]
        .map(|(key, default)| match table.get(key) {
            Some(values) => self.values(values),
            None => default.iter().map(|&text| text.into()).collect(),
        });
        let [repeats, timeout] =
            ["repeats", "timeout"].map(|key| table.get(key).and_then(|value| self.scalar(value)));
        let params = table.get("params").map(|params| self.axes(params, "[experiment.params]"));
        let options = table.get("options").and_then(|all| self.table(all, OPTIONS));
        let of_backend = |(name, axes)| (self.key(name), self.axes(axes, OPTIONS));
        let options = options.into_iter().flatten().map(of_backend).collect();
        let name = name?;
        self.mistakes.keep(check_name(&name));
        let (repeats, params) = (repeats.unwrap_or("3".into()), params.unwrap_or_default());
        Some(Draft {
            name,
            model: model?,
            backends,
            workers,
            seeds,
            repeats,
            timeout,
            params,
            options,
        })
    }

    fn check_keys(&mut self, table: &DeTable, known: &[&str]) {
        for key in table.keys().filter(|key| !known.contains(&&**key.get_ref())) {
            let error = Error::unknown("key", key.get_ref(), known.iter().copied());
            self.mistakes.add(self.key(key).locate(error));
        }
    }

    fn table<'n, 'i>(&mut self, node: &'n Node<'i>, example: &str) -> Option<&'n DeTable<'i>> {
        match node.get_ref() {
            DeValue::Table(table) => Some(table),
            _ => self.refuse(node, &format!("expected a table, as under {example}")),
        }
    }

    fn axes(&mut self, node: &Node, example: &str) -> Vec<Axis> {
        let table = self.table(node, example).into_iter().flatten();
        table
            .map(|(key, values)| Axis { key: self.key(key), values: self.values(values) })
            .collect()
    }

    /// One value or a list of them.
    fn values(&mut self, node: &Node) -> Vec<Written> {
        match node.get_ref() {
            DeValue::Array(items) if items.is_empty() => {
                self.refuse(node, "this list is empty, so nothing would run").unwrap_or_default()
            }
            DeValue::Array(items) => items.iter().filter_map(|item| self.scalar(item)).collect(),
            _ => self.scalar(node).into_iter().collect(),
        }
    }

    fn scalar(&mut self, node: &Node) -> Option<Written> {
        let text = match node.get_ref() {
            DeValue::String(text) => text.to_string(),
            DeValue::Integer(whole) => i128::from_str_radix(whole.as_str(), whole.radix())
                .map_or_else(|_| whole.to_string(), |whole| whole.to_string()),
            DeValue::Float(real) => real.as_str().to_string(),
            DeValue::Boolean(flag) => flag.to_string(),
            _ => return self.refuse(node, "expected one number, string or boolean"),
        };
        Some(Written { text, place: Some(self.file.place(node.span())) })
    }

    fn key(&self, key: &Spanned<DeString>) -> Written {
        Written { text: key.get_ref().to_string(), place: Some(self.file.place(key.span())) }
    }

    fn refuse<T>(&mut self, node: &Node, message: &str) -> Option<T> {
        self.mistakes.add(Error::input(message).at(self.file.place(node.span())));
        None
    }
}

const OPTIONS: &str = "[experiment.options.threaded-lp]";

/// The name becomes a folder, which must lie inside the output folder on any system.
fn check_name(name: &Written) -> Result<(), Error> {
    let (text, allowed) = (&name.text, |c: char| c.is_alphanumeric() || "-_.+ ".contains(c));
    if text.starts_with(char::is_alphanumeric) && text.chars().all(allowed) && text.len() <= 200 {
        return Ok(());
    }
    let error = Error::input("this name cannot be a folder's");
    Err(name
        .locate(error.help("start with a letter or digit, and add only those, spaces and -_.+")))
}
