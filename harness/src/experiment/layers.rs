//! Lays a preset over a document's experiments, and its defaults under them.

use std::collections::BTreeSet;

use simbench_kernel::{Error, Result, TextFile};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::document::{Document, items_of};
use super::errors::Errors;

/// Each experiment needs a name of its own. Of the default `params` and `options` it takes only those
/// that its model and its backends have, so these are merged once the experiment is read.
const NOT_INHERITED: [&str; 3] = ["name", "params", "options"];

/// Merges each table's `preset.NAME` into it, and drops all presets.
pub fn apply_preset(document: &mut Document, name: Option<&str>, errors: &mut Errors) {
    let file = document.file();
    let mut known = BTreeSet::new();
    for key in ["defaults", "experiment"] {
        let Some(value) = document.root.get_mut(key) else { continue };
        for table in tables_of(value) {
            let Some(presets) = table.remove("preset") else { continue };
            let Some(presets) = errors.keep(as_preset(&presets, file)) else { continue };
            known.extend(presets.keys().map(|name| name.get_ref().to_string()));
            if let Some(chosen) = name.and_then(|name| presets.get(name))
                && let Some(chosen) = errors.keep(as_preset(chosen, file))
            {
                merge(table, chosen);
            }
        }
    }
    if let Some(name) = name
        && !known.contains(name)
    {
        errors.add(Error::unknown("preset", name, known.iter().map(String::as_str)));
    }
}

/// Gives each experiment the defaults of the keys that it lacks.
pub fn apply_defaults(document: &mut Document) {
    let defaults = document.root.get("defaults").and_then(|value| value.get_ref().as_table());
    let Some(mut defaults) = defaults.cloned() else { return };
    let Some(experiments) = document.root.get_mut("experiment") else { return };
    for key in NOT_INHERITED {
        defaults.remove(key);
    }
    for experiment in tables_of(experiments) {
        for (key, value) in defaults.clone() {
            experiment.entry(key).or_insert(value);
        }
    }
}

fn tables_of<'v, 'a>(
    value: &'v mut Spanned<DeValue<'a>>,
) -> impl Iterator<Item = &'v mut DeTable<'a>> {
    items_of(value).iter_mut().filter_map(|item| match item.get_mut() {
        DeValue::Table(table) => Some(table),
        _ => None,
    })
}

fn as_preset<'v, 'a>(value: &'v Spanned<DeValue<'a>>, file: &TextFile) -> Result<&'v DeTable<'a>> {
    value.get_ref().as_table().ok_or_else(|| {
        Error::input("expected a table, as in [experiment.preset.large]")
            .at(file.place(value.span()))
    })
}

/// Tables such as `params` are merged entry by entry. A list replaces what is there, and so does
/// a whole range.
fn merge<'a>(table: &mut DeTable<'a>, preset: &DeTable<'a>) {
    let is_range = |table: &DeTable| table.contains_key("from") || table.contains_key("per_worker");
    for (key, value) in preset {
        match (table.get_mut(key).map(Spanned::get_mut), value.get_ref()) {
            (Some(DeValue::Table(own)), DeValue::Table(more)) if !is_range(more) => {
                merge(own, more)
            }
            _ => _ = table.insert(key.clone(), value.clone()),
        }
    }
}
