//! An experiment file as it is written. The manual's page on experiments says what each key means.

use std::collections::BTreeMap;

use serde::Deserialize;
use simbench_kernel::{Error, Kind, Param, Result};

use super::axis::Values;
use super::errors::Errors;
use super::shapes::{Entries, List, Placed, Table};
use crate::base::Located;

/// Parameters or options, each with the values that it takes in turn.
pub type Settings = Entries<Values>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct File {
    pub experiment: List<Table<Definition>>,
    pub defaults: Table<Definition>,
    pub engine: Entries<Settings>,
}

/// An experiment, or the defaults.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Definition {
    pub name: Option<Located>,
    pub model: Option<Located>,
    pub backends: Option<Values>,
    pub workers: Option<Values>,
    pub seeds: Option<Values>,
    pub repeats: Option<Located>,
    pub warmups: Option<Located>,
    pub precision: Option<Located>,
    pub budget: Option<Located>,
    pub timeout: Option<Located>,
    pub memory_limit: Option<Located>,
    pub params: List<Settings>,
    /// By the name of their backend.
    pub options: Entries<Settings>,
    pub exclude: List<Settings>,
    /// `workers`, and any of the costs of virtual cores.
    pub forecast: Option<Placed<Settings>>,
    pub figure: List<Table<FigureKeys>>,
    pub default_figures: Option<Located>,
    pub formats: List<String>,
    pub expect: List<Table<ExpectKeys>>,
    pub about: Option<Located>,
    pub counters: Option<Located>,
    pub table: List<Table<TableKeys>>,
    pub baseline: Option<Located>,
    pub digest: Option<Located>,
    pub optional: Option<Located>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FigureKeys {
    pub name: Option<Located>,
    pub kind: Option<Located>,
    pub x: Option<Located>,
    pub y: List<String>,
    pub colour: Option<Located>,
    pub series: List<String>,
    pub facets: List<String>,
    pub log: Option<List<String>>,
    pub width: Option<Located>,
    pub r#where: Option<Placed<Settings>>,
    pub x_label: Option<String>,
    pub y_label: Option<String>,
    pub caption: Option<String>,
    pub guide: Option<Located>,
    pub quoted: Option<Placed<Table<QuotedKeys>>>,
    pub height: Option<Located>,
    pub font_size: Option<Located>,
    pub title: Option<String>,
    pub legend: Option<Located>,
    pub labels: BTreeMap<String, String>,
    pub x_range: Option<List<String>>,
    pub y_range: Option<List<String>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct QuotedKeys {
    pub label: Option<String>,
    pub x: List<String>,
    pub y: List<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TableKeys {
    pub name: Option<Located>,
    pub columns: Option<List<String>>,
    pub pivot: Option<Located>,
    pub labels: BTreeMap<String, String>,
    pub r#where: Option<Placed<Settings>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ExpectKeys {
    pub metric: Option<Located>,
    pub at_least: Option<Located>,
    pub at_most: Option<Located>,
    pub r#where: Option<Placed<Settings>>,
}

/// An experiment that has a name.
#[derive(Clone, Copy)]
pub struct Named<'a> {
    pub name: &'a Located,
    pub definition: &'a Definition,
}

impl File {
    /// Checks that each experiment has a model and a name of its own.
    pub fn experiments(&self, file_name: &str, errors: &mut Errors) -> Vec<Named<'_>> {
        self.check_defaults(errors);
        if self.experiment.items.is_empty() {
            let error = Error::input(format!("{file_name} has no [[experiment]]"));
            errors.add(error.help("`simbench init` writes an example"));
        }
        let mut experiments: Vec<Named> = Vec::new();
        for Placed { place, value: Table(definition) } in &self.experiment.items {
            for (key, value) in [("name", &definition.name), ("model", &definition.model)] {
                if value.is_none() && !errors.refused_keys.iter().any(|refused| refused == key) {
                    errors.add(place.error(format!("this experiment has no `{key}`")));
                }
            }
            let Some(name) = &definition.name else { continue };
            errors.keep(check_name(name));
            // Some file systems take names that differ only in case for one folder.
            let lowercase = name.text.to_lowercase();
            if experiments.iter().any(|other| other.name.text.to_lowercase() == lowercase) {
                errors.add(name.error("two experiments have this name"));
            }
            experiments.push(Named { name, definition });
        }
        experiments
    }

    fn check_defaults(&self, errors: &mut Errors) {
        let Table(defaults) = &self.defaults;
        if let Some(name) = &defaults.name {
            errors.add(name.error("each experiment needs a `name` of its own"));
        }
        if defaults.params.items.len() > 1 {
            errors.add(defaults.params.place.error("expected a table, as in [defaults.params]"));
        }
    }
}

/// Whether a key is given, and is true or false.
pub fn flag(key: &'static str, given: &Option<Located>, errors: &mut Errors) -> Option<bool> {
    let param = Param::new(key, Kind::Flag, "");
    Some(errors.keep(given.as_ref()?.word(&param))? == "true")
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
    const COMBINING_ACCENTS: std::ops::Range<char> = '\u{300}'..'\u{370}';
    let is_allowed =
        |c: char| c.is_alphanumeric() || "-_.+ ".contains(c) || COMBINING_ACCENTS.contains(&c);
    let lower = name.to_lowercase();
    let is_taken = lower.ends_with(".html") || ["scorecard.csv", "scorecard.md"].contains(&&*lower);
    name.starts_with(char::is_alphanumeric)
        && name.chars().all(is_allowed)
        && name.len() <= 200
        && !is_taken
}
