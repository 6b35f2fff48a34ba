//! Checks what an experiment asks of its results: figures, tables and expectations.

use simbench_kernel::{Kind, Param, Result};

use super::column_names::ColumnNames;
use super::definition::{Definition, ExpectKeys, TableKeys, check_name, flag};
use super::errors::Errors;
use super::figure::Format;
use super::outputs::{Expectation, Outputs, TableSpec};
use super::read_figure;
use super::shapes::{List, Placed, Table};
use crate::base::{Located, Row};

/// Those in a folder of results that no table of the user's may replace.
const CSV_FILES: [&str; 8] = [
    "runs",
    "summary",
    "forecast",
    "forecast-error",
    "across-seeds",
    "by-size",
    "comparison",
    "changes",
];

const FORMATS: Param = Param::new("formats", Kind::Choice(&["svg", "png", "pdf"]), "");

pub fn read(
    definition: &Definition,
    names: &ColumnNames,
    rows: &[&Row],
    errors: &mut Errors,
) -> Outputs {
    let mut outputs = Outputs::default();
    for Placed { place, value: Table(keys) } in &definition.figure.items {
        let Some(figure) = errors.keep(read_figure::read(place, keys, names, rows)) else {
            continue;
        };
        if outputs.figures.iter().any(|other| other.name.eq_ignore_ascii_case(&figure.name)) {
            let error = place.error(format!("two figures are called `{}`", figure.name));
            errors.add(error.help("give one a `name`"));
        }
        outputs.figures.push(figure);
    }
    for Placed { place, value: Table(keys) } in &definition.table.items {
        let Some(table) = errors.keep(table(keys, names, rows)) else { continue };
        if outputs.tables.iter().any(|other| other.name.eq_ignore_ascii_case(&table.name)) {
            let error = place.error(format!("two tables are called `{}`", table.name));
            errors.add(error.help("give one a `name`"));
        }
        outputs.tables.push(table);
    }
    for Placed { place, value: Table(keys) } in &definition.expect.items {
        outputs.expect.extend(errors.keep(expectation(place, keys, names, rows)));
    }
    for given in definition.formats.texts() {
        let Some(word) = errors.keep(given.word(&FORMATS)) else { continue };
        outputs.formats.extend(Format::ALL.into_iter().find(|format| format.extension() == word));
    }
    outputs.omits_default_figures =
        flag("default_figures", &definition.default_figures, errors) == Some(false);
    outputs.about = definition.about.as_ref().map(|about| about.text.clone());
    outputs
}

fn table(keys: &TableKeys, names: &ColumnNames, rows: &[&Row]) -> Result<TableSpec> {
    let name = keys.name.clone().unwrap_or("table".into());
    check_name(&name)?;
    if let Some(pivot) = &keys.pivot {
        if keys.columns.is_some() {
            return Err(pivot.error("a table has `columns` or a `pivot`, and not both"));
        }
        if CSV_FILES.iter().any(|taken| name.text.eq_ignore_ascii_case(taken)) {
            return Err(
                name.error("a pivot is written as CSV too, and simbench has a file of this name")
            );
        }
    }
    let column = |name: &Located| match &*name.text {
        "status" | "flags" | "checked" | "runs" => Ok(name.text.clone()),
        _ => names.column(name),
    };
    let columns = keys.columns.as_ref().map(List::texts).unwrap_or_default();
    Ok(TableSpec {
        pivot: keys.pivot.as_ref().map(|result| names.result(result)).transpose()?,
        name: name.text,
        columns: columns.iter().map(column).collect::<Result<_>>()?,
        labels: keys.labels.clone(),
        only: names.filter_of_some(&keys.r#where, rows)?,
    })
}

fn expectation(
    place: &Located,
    keys: &ExpectKeys,
    names: &ColumnNames,
    rows: &[&Row],
) -> Result<Expectation> {
    let has_bound = keys.at_least.is_some() || keys.at_most.is_some();
    let metric = match &keys.metric {
        Some(metric) if has_bound => names.result(metric)?,
        _ => return Err(place.error("an expectation has a `metric`, and `at_least` or `at_most`")),
    };
    let bound = |given: &Located| names.value_of(&metric, given);
    Ok(Expectation {
        at_least: keys.at_least.as_ref().map(bound).transpose()?,
        at_most: keys.at_most.as_ref().map(bound).transpose()?,
        only: names.filter_of_some(&keys.r#where, rows)?,
        metric,
    })
}
