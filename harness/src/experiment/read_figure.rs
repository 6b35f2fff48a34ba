//! Checks the keys of an `[[experiment.figure]]`.

use std::ops::RangeInclusive;

use simbench_kernel::{Kind, Param, Result};

use super::column_names::{ColumnNames, any_amount};
use super::definition::{FigureKeys, QuotedKeys, check_name};
use super::derived::unit_of;
use super::figure::{Appearance, Chart, FigureSpec, LEGEND_PLACES, Quoted};
use super::shapes::{List, Placed, Table};
use crate::base::{Located, Row};

const KIND: Param = Param::new("kind", Kind::Choice(&["lines", "bars", "heat-map"]), "");
const LOG: Param = Param::new("log", Kind::Choice(&["x", "y"]), "");
const GUIDE: Param = Param::new("guide", Kind::Choice(&["linear", "n log n"]), "");
const LEGEND: Param = Param::new("legend", Kind::Choice(LEGEND_PLACES), "");

pub fn read(
    place: &Located,
    keys: &FigureKeys,
    names: &ColumnNames,
    rows: &[&Row],
) -> Result<FigureSpec> {
    let x = match &keys.x {
        Some(x) => names.column(x)?,
        None => "workers".into(),
    };
    let chart = chart(place, keys, names)?;
    let y = results(place, keys, names)?;
    let name = match &keys.name {
        Some(name) => check_name(name).map(|()| name.text.clone())?,
        None => format!("{}-vs-{x}", y[0]),
    };
    let log_x = is_log(keys, "x")?;
    let log_y = is_log(keys, "y")?;
    let x_range = keys.x_range.as_ref().map(|ends| range(ends, "x_range", &x, log_x, names));
    let y_range = keys.y_range.as_ref().map(|ends| range(ends, "y_range", &y[0], log_y, names));
    Ok(FigureSpec {
        name,
        chart,
        x,
        y,
        series: settings(&keys.series, names)?,
        facets: settings(&keys.facets, names)?,
        log_x,
        log_y,
        x_range: x_range.transpose()?,
        y_range: y_range.transpose()?,
        appearance: appearance(keys)?,
        only: names.filter_of_some(&keys.r#where, rows)?,
        x_label: keys.x_label.clone(),
        y_label: keys.y_label.clone(),
        caption: keys.caption.clone(),
        guide: keys.guide.as_ref().map(|guide| guide.word(&GUIDE)).transpose()?,
        quoted: keys.quoted.as_ref().map(quoted).transpose()?,
    })
}

fn chart(place: &Located, keys: &FigureKeys, names: &ColumnNames) -> Result<Chart> {
    let kind = keys.kind.as_ref().map(|kind| kind.word(&KIND)).transpose()?;
    let has_colour = keys.colour.is_some();
    match kind.as_deref() {
        Some("heat-map") => match &keys.y.texts()[..] {
            [down] if has_colour => Ok(Chart::HeatMap(names.setting(down)?.column.clone())),
            _ => Err(place.error("a heat map needs the parameter `y` and the result `colour`")),
        },
        _ if has_colour => Err(place.error("`colour` needs kind = \"heat-map\"")),
        Some("bars") => Ok(Chart::Bars),
        _ => Ok(Chart::Lines),
    }
}

/// The one or more results that a figure draws.
fn results(place: &Located, keys: &FigureKeys, names: &ColumnNames) -> Result<Vec<String>> {
    let given = match &keys.colour {
        Some(colour) => vec![colour.clone()],
        None => keys.y.texts(),
    };
    let results: Vec<String> =
        given.iter().map(|name| names.result(name)).collect::<Result<_>>()?;
    let first = results.first().ok_or_else(|| place.error("this figure has no `y`"))?;
    if results.iter().any(|other| unit_of(other) != unit_of(first)) {
        return Err(
            place.error("the results in `y` have different units, and cannot share an axis")
        );
    }
    Ok(results)
}

fn settings(given: &List<String>, names: &ColumnNames) -> Result<Vec<String>> {
    given.texts().iter().map(|name| Ok(names.setting(name)?.column.clone())).collect()
}

/// Without `log`, the values will decide.
fn is_log(keys: &FigureKeys, axis: &str) -> Result<Option<bool>> {
    let Some(log) = &keys.log else { return Ok(None) };
    let named: Vec<String> =
        log.texts().iter().map(|name| name.word(&LOG)).collect::<Result<_>>()?;
    Ok(Some(named.iter().any(|name| name == axis)))
}

fn range(
    given: &List<String>,
    key: &str,
    column: &str,
    is_log: Option<bool>,
    names: &ColumnNames,
) -> Result<[f64; 2]> {
    let ends: Result<Vec<f64>> =
        given.texts().iter().map(|end| names.value_of(column, end)).collect();
    match ends.map_err(|error| error.within(&format!("`{key}` is for {column}")))?[..] {
        [0.0, _] if is_log == Some(true) => {
            Err(given.place.error("a logarithmic axis must start above 0"))
        }
        [from, to] if from < to && to.is_finite() => Ok([from, to]),
        _ => {
            Err(given.place.error(format!("expected two numbers that rise, as in {key} = [0, 2]")))
        }
    }
}

fn quoted(Placed { place, value: Table(keys) }: &Placed<Table<QuotedKeys>>) -> Result<Quoted> {
    let numbers = |given: &List<String>| -> Result<Vec<f64>> {
        given.texts().iter().map(|value| value.real(&any_amount(Kind::Fraction))).collect()
    };
    let x = numbers(&keys.x)?;
    let y = numbers(&keys.y)?;
    match &keys.label {
        Some(label) if x.len() == y.len() => {
            Ok(Quoted { label: label.clone(), points: x.into_iter().zip(y).collect() })
        }
        _ => Err(place.error(
            "expected a label and two lists of one length, as in \
             quoted = { label = \"Table 1\", x = [1, 2], y = [10, 20] }",
        )),
    }
}

fn appearance(keys: &FigureKeys) -> Result<Appearance> {
    Ok(Appearance {
        width_pt: keys.width.as_ref().map(width).transpose()?,
        height_pt: keys.height.as_ref().map(height).transpose()?,
        font_size_pt: keys.font_size.as_ref().map(font_size).transpose()?,
        title: keys.title.clone(),
        legend: keys.legend.as_ref().map(|place| place.word(&LEGEND)).transpose()?,
        labels: keys.labels.clone(),
    })
}

fn width(given: &Located) -> Result<f64> {
    match given.text.trim() {
        "column" => Ok(FigureSpec::COLUMN_PT),
        "page" => Ok(FigureSpec::PAGE_PT),
        _ => points(
            given,
            140.0..=1500.0,
            "`width` is `column`, `page`, or a length from 5cm to 50cm",
        ),
    }
}

fn height(given: &Located) -> Result<f64> {
    points(given, 85.0..=1500.0, "`height` is a length from 3cm to 50cm")
}

/// A bare number is in points.
fn font_size(given: &Located) -> Result<f64> {
    let is_bare = given.text.trim().parse::<f64>().is_ok();
    let length = if is_bare { &given.with_text(format!("{}pt", given.text)) } else { given };
    points(length, 4.0..=24.0, "`font_size` is from 4pt to 24pt")
}

fn points(length: &Located, allowed: RangeInclusive<f64>, rule: &str) -> Result<f64> {
    for (unit, size_pt) in [("pt", 1.0), ("in", 72.0), ("cm", 72.0 / 2.54), ("mm", 7.2 / 2.54)] {
        if let Some(number) = length.text.trim().strip_suffix(unit)
            && let Ok(number) = number.trim().parse::<f64>()
            && allowed.contains(&(number * size_pt))
        {
            return Ok(number * size_pt);
        }
    }
    Err(length.error(rule).help("write a length as in \"3.3in\", \"84mm\" or \"9pt\""))
}
