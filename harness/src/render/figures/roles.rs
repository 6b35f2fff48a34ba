//! The part that each varying setting plays in a figure.
//!
//! Only seeds are ever combined into one point. Any other setting that varies gets a line or a panel
//! of its own, whether or not the spec names it.

use crate::base::{Row, group_by};
use crate::experiment::{AGAINST_SERIAL, Chart, Columns, FigureSpec};

pub struct Roles<'a> {
    pub spec: &'a FigureSpec,
    pub columns: &'a Columns,
    pub x: &'a str,
    /// The settings that tell the points of a line apart.
    pub along: Vec<&'a str>,
    pub series: Vec<&'a str>,
    pub facets: Vec<&'a str>,
    /// The parameters that change whenever `x` does, and so are shown with it.
    pub companions: Vec<&'a str>,
}

impl<'a> Roles<'a> {
    pub fn new(spec: &'a FigureSpec, columns: &'a Columns, rows: &[&Row]) -> Self {
        let is_weak =
            columns.scale().is_some() && (spec.x == "workers" || columns.scaled.contains(&spec.x));
        let x = if is_weak && spec.x == "workers" { "scale" } else { &spec.x };
        let mut placed = vec![x];
        placed.extend(names(&spec.series).chain(names(&spec.facets)));
        if is_weak {
            placed.extend(["workers", "scale"]);
        }
        if let Chart::HeatMap(down) = &spec.chart {
            placed.push(down);
        }

        let mut series = settings_of_engines(columns, rows);
        series.retain(|name| !placed.contains(name));
        series.extend(names(&spec.series));

        let mut params: Vec<&str> = names(&columns.swept_params).chain(columns.scale()).collect();
        params.retain(|name| !placed.contains(name));
        let is_x_swept = names(&columns.swept_params).any(|param| param == x);
        let (companions, others): (Vec<&str>, Vec<&str>) =
            params.iter().partition(|name| is_x_swept && moves_with(name, x, rows));

        let mut facets: Vec<&str> = names(&spec.facets).collect();
        let along = if columns.of_configuration().contains(&x) {
            facets.extend(others);
            vec![x]
        } else {
            // Against a result, each setting of the parameters is a point.
            params
        };
        // The series of a heat map are its rows, so the engines need panels.
        if let Chart::HeatMap(down) = &spec.chart {
            facets = [series, facets].concat();
            series = vec![down];
        }
        Self { spec, columns, x, along, series, facets, companions }
    }

    /// Whether the result is against another simulator itself, and so may not share a panel with ours.
    pub fn is_apart(&self, row: &Row) -> bool {
        self.columns.is_outside(row) && self.spec.y.iter().any(|y| AGAINST_SERIAL.contains(&&**y))
    }
}

fn names(list: &[String]) -> impl Iterator<Item = &str> {
    list.iter().map(String::as_str)
}

fn settings_of_engines<'a>(columns: &'a Columns, rows: &[&Row]) -> Vec<&'a str> {
    let mut settings = vec!["backend"];
    settings.extend(names(&columns.swept_options));
    if rows.iter().any(|row| row.number("workers") > Some(1.0)) {
        settings.push("workers");
    }
    if let Some(source) = columns.source() {
        settings.push(source);
    }
    settings
}

/// Whether a setting varies, and has only one value for each value of `x`.
fn moves_with(setting: &str, x: &str, rows: &[&Row]) -> bool {
    let values_of = |names: &[&str]| group_by(rows, |row| row.key(names)).len();
    values_of(&[setting]) > 1 && values_of(&[x, setting]) == values_of(&[x])
}
