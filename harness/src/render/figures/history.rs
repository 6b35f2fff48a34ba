//! Each configuration's time along the folders of a comparison.

use super::arrangement::{Arrangement, Curve};
use super::axis::{Axis, Tick};
use super::figure::{Figure, Marks, Point};
use super::labels::short;
use crate::analysis::combine_seeds;
use crate::base::{BASELINE, Row};
use crate::experiment::{Columns, SOURCE};

/// `sources` are the folders, in their order.
pub fn figures(summary: &[Row], sources: &[&str], columns: &Columns, most: usize) -> Vec<Figure> {
    // The history of a user's engine is not that of its baseline, whose times would flatten its steps.
    let is_only_a_baseline =
        |row: &Row| row.text("backend") == BASELINE && !columns.outside.is_empty();
    let is_shown = |row: &&Row| row.number("wall_s").is_some() && !is_only_a_baseline(row);
    let rows: Vec<&Row> = summary.iter().filter(is_shown).collect();
    let mut lines = vec!["backend", "workers"];
    lines.extend(columns.swept_options.iter().map(String::as_str));
    let mut facets = columns.varying_params();
    if rows.iter().any(|row| row.text("backend") != rows[0].text("backend")) {
        facets.push("backend");
    }

    let curves_of = |line: &[&Row]| vec![Curve { name: None, points: times_along(sources, line) }];
    let axes_for = |_: &[f64], times: &[f64]| {
        let names = sources.iter().map(|source| short(source.rsplit('/').next().unwrap_or(source)));
        [
            Axis::of_settings("folder", Tick::of_each(names), Some(false), None),
            Axis::of_results("wall time", "s", times, None, None),
        ]
    };
    Arrangement { rows, columns, lines, facets }.figures(most, &Marks::Lines, curves_of, axes_for)
}

fn times_along(sources: &[&str], line: &[&Row]) -> Vec<Point> {
    let mut points = Vec::new();
    for (place, source) in sources.iter().enumerate() {
        let seeds: Vec<&Row> =
            line.iter().copied().filter(|row| row.text(SOURCE) == *source).collect();
        if let Some(result) = combine_seeds(&seeds, "wall_s") {
            points.push(Point { place: place as f64, result });
        }
    }
    points
}
