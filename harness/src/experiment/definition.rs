//! The experiments of a file as they were written, each with the file's defaults behind it.

use simbench_kernel::{Error, Kind, Param, Result};

use super::errors::Errors;
use super::tree::{Node, Table};
use crate::base::Located;

const KEYS: [&str; 25] = [
    "name",
    "model",
    "backends",
    "workers",
    "seeds",
    "repeats",
    "warmups",
    "precision",
    "budget",
    "timeout",
    "memory_limit",
    "params",
    "options",
    "exclude",
    "forecast",
    "figure",
    "default_figures",
    "formats",
    "expect",
    "about",
    "counters",
    "table",
    "baseline",
    "digest",
    "optional",
];

pub struct Definition<'a> {
    pub name: &'a Located,
    pub own: &'a Table,
    pub defaults: Option<&'a Table>,
}

impl<'a> Definition<'a> {
    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.own.get(key).or_else(|| self.defaults?.get(key))
    }

    pub fn one(&self, key: &str) -> Result<Option<&'a Located>> {
        self.get(key).map(Node::one).transpose()
    }

    pub fn flag(&self, key: &'static str) -> Result<Option<bool>> {
        let read = |given: &Located| {
            Ok(Kind::Flag.show(&given.parse(&Param::new(key, Kind::Flag, ""))?) == "true")
        };
        self.one(key)?.map(read).transpose()
    }

    /// The tables of `[[experiment.KEY]]`.
    pub fn tables(&self, key: &str, errors: &mut Errors) -> Vec<(&'a Located, &'a Table)> {
        let example = format!("[[experiment.{key}]]");
        let items = self.get(key).into_iter().flat_map(Node::items);
        items.filter_map(|item| Some((&item.located, errors.keep(item.table(&example))?))).collect()
    }
}

pub fn definitions<'a>(root: &'a Table, file: &str, errors: &mut Errors) -> Vec<Definition<'a>> {
    root.check_keys(&["experiment", "defaults", "engine"], errors);
    let defaults = root.get("defaults").and_then(|node| errors.keep(node.table("[defaults]")));
    if let Some(defaults) = &defaults {
        defaults.check_keys(&KEYS[1..], errors);
    }
    let nodes = root.get("experiment").map_or(&[][..], Node::items);
    if nodes.is_empty() {
        let error = Error::input(format!("{file} has no [[experiment]]"));
        errors.add(error.help("`simbench init` writes an example"));
    }
    let mut definitions: Vec<Definition> = Vec::new();
    for node in nodes {
        let Some(own) = errors.keep(node.table("[[experiment]]")) else { continue };
        own.check_keys(&KEYS, errors);
        let missing = |key| node.located.error(format!("this experiment has no `{key}`"));
        let name = own.one("name").and_then(|name| name.ok_or_else(|| missing("name")));
        let name = errors.keep(name);
        if own.get("model").or_else(|| defaults?.get("model")).is_none() {
            errors.add(missing("model"));
        }
        let Some(name) = name else { continue };
        errors.keep(check_name(name));
        // Some file systems take names that differ only in case for one folder.
        if definitions
            .iter()
            .any(|other| other.name.text.to_lowercase() == name.text.to_lowercase())
        {
            errors.add(name.error("two experiments have this name"));
        }
        definitions.push(Definition { name, own, defaults });
    }
    definitions
}

/// The name becomes a file or folder, which must lie inside the output folder on any system.
pub fn check_name(name: &Located) -> Result<()> {
    if is_safe_name(&name.text) {
        return Ok(());
    }
    let error = name.error("this name cannot be a file's or a folder's");
    Err(error.help("start with a letter or digit, and add only those, spaces and -_.+"))
}

pub fn is_safe_name(name: &str) -> bool {
    let allowed =
        |c: char| c.is_alphanumeric() || "-_.+ ".contains(c) || ('\u{300}'..'\u{370}').contains(&c);
    let lower = name.to_lowercase();
    let is_taken = lower.ends_with(".html") || ["scorecard.csv", "scorecard.md"].contains(&&*lower);
    name.starts_with(char::is_alphanumeric)
        && name.chars().all(allowed)
        && name.len() <= 200
        && !is_taken
}
