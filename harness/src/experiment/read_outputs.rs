//! What an experiment asks of its results: figures and expectations.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use simbench_kernel::{Kind, Param, Result};

use super::column_names::ColumnNames;
use super::definition::{Definition, check_name};
use super::derived::unit_of;
use super::errors::Errors;
use super::figure::{Appearance, Chart, FigureSpec, Format, LEGEND_PLACES, Quoted};
use super::filter::Filter;
use super::outputs::{Expectation, Outputs, TableSpec};
use super::tree::{Node, Table};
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

const FIGURE_KEYS: [&str; 22] = [
    "name",
    "kind",
    "x",
    "y",
    "colour",
    "series",
    "facets",
    "log",
    "width",
    "where",
    "x_label",
    "y_label",
    "caption",
    "guide",
    "quoted",
    "height",
    "font_size",
    "title",
    "legend",
    "labels",
    "x_range",
    "y_range",
];
const KIND: Param = Param::new("kind", Kind::Choice(&["lines", "bars", "heat-map"]), "");
const LOG: Param = Param::new("log", Kind::Choice(&["x", "y"]), "");
const FORMATS: Param = Param::new("formats", Kind::Choice(&["svg", "png", "pdf"]), "");
const GUIDE: Param = Param::new("guide", Kind::Choice(&["linear", "n log n"]), "");
const LEGEND: Param = Param::new("legend", Kind::Choice(LEGEND_PLACES), "");
const BOUND: Param = Param::new("the bound", Kind::Fraction, "").range(0.0, f64::INFINITY);

pub fn read(
    definition: &Definition,
    names: &ColumnNames,
    configurations: &[&Row],
    errors: &mut Errors,
) -> Outputs {
    let reader = Reader { names, configurations };
    let mut outputs = Outputs::default();
    for (place, table) in definition.tables("figure", errors) {
        table.check_keys(&FIGURE_KEYS, errors);
        let Some(figure) = errors.keep(reader.figure(place, table)) else { continue };
        if outputs.figures.iter().any(|other| other.name.eq_ignore_ascii_case(&figure.name)) {
            let error = place.error(format!("two figures are called `{}`", figure.name));
            errors.add(error.help("give one a `name`"));
        }
        outputs.figures.push(figure);
    }
    for (place, table) in definition.tables("table", errors) {
        table.check_keys(&["name", "columns", "pivot", "labels", "where"], errors);
        let Some(table) = errors.keep(reader.table(table)) else { continue };
        if outputs.tables.iter().any(|other| other.name.eq_ignore_ascii_case(&table.name)) {
            errors.add(
                place
                    .error(format!("two tables are called `{}`", table.name))
                    .help("give one a `name`"),
            );
        }
        outputs.tables.push(table);
    }
    for (place, table) in definition.tables("expect", errors) {
        table.check_keys(&["metric", "at_least", "at_most", "where"], errors);
        if let Some(expectation) = errors.keep(reader.expectation(place, table)) {
            outputs.expect.push(expectation);
        }
    }
    let formats = definition.get("formats").and_then(|formats| errors.keep(formats.list()));
    for format in formats.unwrap_or_default() {
        let word = errors.keep(word(&format, &FORMATS));
        outputs
            .formats
            .extend(Format::ALL.into_iter().find(|f| Some(f.extension()) == word.as_deref()));
    }
    outputs.omits_default_figures =
        errors.keep(definition.flag("default_figures")) == Some(Some(false));
    outputs.about = errors.keep(definition.one("about")).flatten().map(|about| about.text.clone());
    outputs
}

fn word(value: &Located, param: &Param) -> Result<String> {
    Ok(param.kind().show(&value.parse(param)?))
}

struct Reader<'a> {
    names: &'a ColumnNames,
    configurations: &'a [&'a Row],
}

impl Reader<'_> {
    fn filter(&self, table: &Table) -> Result<Filter> {
        let Some(node) = table.get("where") else { return Ok(Filter::default()) };
        let filter = self.names.filter(node.table("where = { backend = \"elp\" }")?)?;
        if self.configurations.is_empty()
            || self.configurations.iter().any(|row| filter.matches_but_for_workers(row))
        {
            Ok(filter)
        } else {
            Err(node.located.error("no configuration of this experiment matches"))
        }
    }

    fn figure(&self, place: &Located, table: &Table) -> Result<FigureSpec> {
        let text = |key| Ok(table.one(key)?.map(|text| text.text.clone()));
        let x = table.one("x")?.map_or(Ok("workers".into()), |x| self.names.column(x))?;
        let chart = self.chart(place, table)?;
        let y = self.results(place, table, &chart)?;
        table.one("name")?.map(check_name).transpose()?;
        let log_x = is_log(table, "x")?;
        let log_y = is_log(table, "y")?;
        Ok(FigureSpec {
            name: text("name")?.unwrap_or_else(|| format!("{}-vs-{x}", y[0])),
            chart,
            series: self.settings(table, "series")?,
            facets: self.settings(table, "facets")?,
            log_x,
            log_y,
            x_range: self.range(table, "x_range", &x, log_x)?,
            y_range: self.range(table, "y_range", &y[0], log_y)?,
            appearance: appearance(table)?,
            only: self.filter(table)?,
            x_label: text("x_label")?,
            y_label: text("y_label")?,
            caption: text("caption")?,
            guide: table.one("guide")?.map(|guide| word(guide, &GUIDE)).transpose()?,
            quoted: table.get("quoted").map(quoted).transpose()?,
            x,
            y,
        })
    }

    fn chart(&self, place: &Located, table: &Table) -> Result<Chart> {
        let kind = table.one("kind")?.map(|kind| word(kind, &KIND)).transpose()?;
        let has_colour = table.one("colour")?.is_some();
        match kind.as_deref() {
            Some("heat-map") => match table.one("y")? {
                Some(down) if has_colour => Ok(Chart::HeatMap(self.names.setting(down)?.0.into())),
                _ => Err(place.error("a heat map needs the parameter `y` and the result `colour`")),
            },
            _ if has_colour => Err(place.error("`colour` needs kind = \"heat-map\"")),
            Some("bars") => Ok(Chart::Bars),
            _ => Ok(Chart::Lines),
        }
    }

    /// The one or more results that a figure draws.
    fn results(&self, place: &Located, table: &Table, chart: &Chart) -> Result<Vec<String>> {
        let key = if matches!(chart, Chart::HeatMap(_)) { "colour" } else { "y" };
        let results: Vec<String> =
            table.list(key)?.iter().map(|name| self.names.result(name)).collect::<Result<_>>()?;
        let first = results.first().ok_or_else(|| place.error("this figure has no `y`"))?;
        if results.iter().any(|other| unit_of(other) != unit_of(first)) {
            return Err(
                place.error("the results in `y` have different units, and cannot share an axis")
            );
        }
        Ok(results)
    }

    fn settings(&self, table: &Table, key: &str) -> Result<Vec<String>> {
        table.list(key)?.iter().map(|name| Ok(self.names.setting(name)?.0.into())).collect()
    }

    fn range(
        &self,
        table: &Table,
        key: &str,
        column: &str,
        is_log: Option<bool>,
    ) -> Result<Option<[f64; 2]>> {
        let Some(node) = table.get(key) else { return Ok(None) };
        let end = |end: &Located| match self.names.setting(&column.into()) {
            Ok((_, param)) => {
                end.real(&Param::new(BOUND.name(), param.kind(), "").range(0.0, f64::INFINITY))
            }
            Err(_) => value_of(column, end),
        };
        let ends: Result<Vec<_>> = node.list()?.iter().map(end).collect();
        match ends.map_err(|error| error.within(&format!("`{key}` is for {column}")))?[..] {
            [0.0, _] if is_log == Some(true) => {
                Err(node.located.error("a logarithmic axis must start above 0"))
            }
            [from, to] if from < to && to.is_finite() => Ok(Some([from, to])),
            _ => Err(node
                .located
                .error(format!("expected two numbers that rise, as in {key} = [0, 2]"))),
        }
    }

    fn table(&self, table: &Table) -> Result<TableSpec> {
        let column = |name: &Located| match &*name.text {
            "status" | "flags" | "checked" | "runs" => Ok(name.text.clone()),
            _ => self.names.column(name),
        };
        table.one("name")?.map(check_name).transpose()?;
        let pivot = table.one("pivot")?;
        if let Some(pivot) = pivot.filter(|_| table.get("columns").is_some()) {
            return Err(pivot.error("a table has `columns` or a `pivot`, and not both"));
        }
        let is_taken =
            |name: &&Located| CSV_FILES.iter().any(|taken| name.text.eq_ignore_ascii_case(taken));
        if let Some(name) = pivot.and(table.one("name")?).filter(is_taken) {
            return Err(
                name.error("a pivot is written as CSV too, and simbench has a file of this name")
            );
        }
        Ok(TableSpec {
            pivot: pivot.map(|name| self.names.result(name)).transpose()?,
            name: table.one("name")?.map_or("table".into(), |name| name.text.clone()),
            columns: table.list("columns")?.iter().map(column).collect::<Result<_>>()?,
            labels: labels(table)?,
            only: self.filter(table)?,
        })
    }

    fn expectation(&self, place: &Located, table: &Table) -> Result<Expectation> {
        let metric = table.one("metric")?.map_or("", |metric| &metric.text);
        let bound = |key| table.one(key)?.map(|bound| value_of(metric, bound)).transpose();
        let at_least = bound("at_least")?;
        let at_most = bound("at_most")?;
        let metric = table.one("metric")?.filter(|_| at_least.or(at_most).is_some());
        let metric = metric.ok_or_else(|| {
            place.error("an expectation has a `metric`, and `at_least` or `at_most`")
        })?;
        let metric = self.names.result(metric)?;
        Ok(Expectation { metric, at_least, at_most, only: self.filter(table)? })
    }
}

/// Without `log`, the values will decide.
fn is_log(table: &Table, axis: &str) -> Result<Option<bool>> {
    let Some(log) = table.get("log") else { return Ok(None) };
    let named: Vec<String> =
        log.list()?.iter().map(|name| word(name, &LOG)).collect::<Result<_>>()?;
    Ok(Some(named.iter().any(|name| name == axis)))
}

fn quoted(node: &Node) -> Result<Quoted> {
    const EXAMPLE: &str = "quoted = { label = \"Table 1\", x = [1, 2], y = [10, 20] }";
    let table = node.table(EXAMPLE)?;
    let numbers = |key| -> Result<Vec<f64>> {
        table.list(key)?.iter().map(|value| value.real(&BOUND)).collect()
    };
    let x = numbers("x")?;
    let y = numbers("y")?;
    match table.one("label")? {
        Some(label) if x.len() == y.len() => {
            Ok(Quoted { label: label.text.clone(), points: x.into_iter().zip(y).collect() })
        }
        _ => Err(node
            .located
            .error(format!("expected a label and two lists of one length, as in {EXAMPLE}"))),
    }
}

/// A value of a result. A bare number is in the column's own unit.
fn value_of(column: &str, given: &Located) -> Result<f64> {
    let (kind, size) = match unit_of(column) {
        "s" => (Kind::Time, 1e12),
        "B" => (Kind::Size, 1.0),
        "bit/s" => (Kind::Rate, 1.0),
        _ => (Kind::Fraction, 1.0),
    };
    given.real(&BOUND).or_else(|_| {
        Ok(given.real(&Param::new(BOUND.name(), kind, "").range(0.0, f64::INFINITY))? / size)
    })
}

fn labels(table: &Table) -> Result<BTreeMap<String, String>> {
    let Some(node) = table.get("labels") else { return Ok(BTreeMap::new()) };
    let entries = node.table("labels = { threaded-lp = \"Ours\" }")?.0.iter();
    entries.map(|(ours, theirs)| Ok((ours.text.clone(), theirs.one()?.text.clone()))).collect()
}

fn appearance(table: &Table) -> Result<Appearance> {
    let length = |key, range: RangeInclusive<f64>, form: &str| {
        let read = |given: &Located| {
            points(key, given.text.trim()).filter(|points| range.contains(points)).ok_or_else(
                || {
                    given
                        .error(format!("`{key}` is {form}"))
                        .help("write a length as in \"3.3in\", \"84mm\" or \"9pt\"")
                },
            )
        };
        table.one(key)?.map(read).transpose()
    };
    Ok(Appearance {
        width_pt: length(
            "width",
            140.0..=1500.0,
            "`column`, `page`, or a length from 5cm to 50cm",
        )?,
        height_pt: length("height", 85.0..=1500.0, "a length from 3cm to 50cm")?,
        font_size_pt: length("font_size", 4.0..=24.0, "from 4pt to 24pt")?,
        title: table.one("title")?.map(|title| title.text.clone()),
        legend: table.one("legend")?.map(|place| word(place, &LEGEND)).transpose()?,
        labels: labels(table)?,
    })
}

fn points(key: &str, text: &str) -> Option<f64> {
    let units = [("pt", 1.0), ("in", 72.0), ("cm", 72.0 / 2.54), ("mm", 7.2 / 2.54)];
    let in_unit = |(unit, points): (&str, f64)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * points)
    };
    match (key, text) {
        ("width", "column") => Some(FigureSpec::COLUMN_PT),
        ("width", "page") => Some(FigureSpec::PAGE_PT),
        _ => {
            units.into_iter().find_map(in_unit).or(text.parse().ok().filter(|_| key == "font_size"))
        }
    }
}
