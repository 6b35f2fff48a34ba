//! Each configuration's time along the folders of a comparison.

use super::axis::Axis;
use super::figure::{Figure, Key, MOST_PANELS, Marks, Panel, Series, place_in};
use super::labels::{phrases, short};
use crate::analysis::combine_seeds;
use crate::base::{Row, group_by};
use crate::experiment::{Columns, SOURCE};

/// `sources` are the folders, in their order.
pub fn figures(summary: &[Row], sources: &[&str], columns: &Columns, most: usize) -> Vec<Figure> {
    let rows = summary.iter().filter(|row| row.number("wall_s").is_some());
    // An engine has a panel of its own, since a much slower one would flatten its steps.
    let mut facets = columns.varying_params();
    facets.push("backend");
    let panels = group_by(rows, |row| row.key(&facets));
    panels
        .chunks(MOST_PANELS)
        .take(most)
        .map(|panels| figure(panels, &facets, sources, columns))
        .collect()
}

fn figure(panels: &[Vec<&Row>], facets: &[&str], sources: &[&str], columns: &Columns) -> Figure {
    let mut lines = vec!["backend", "workers"];
    lines.extend(columns.swept_options.iter().map(String::as_str));
    let mut legend = Vec::new();
    let mut times = Vec::new();
    let mut drawn = Vec::new();
    for rows in panels {
        let mut series = Vec::new();
        for line in group_by(rows.iter().copied(), |row| row.key(&lines)) {
            let point = |(place, source): (u32, &&str)| {
                let seeds: Vec<&Row> =
                    line.iter().copied().filter(|row| row.text(SOURCE) == *source).collect();
                Some((f64::from(place), combine_seeds(&seeds, "wall_s")?))
            };
            let points: Vec<_> = (0..).zip(sources).filter_map(point).collect();
            times.extend(points.iter().map(|(_, time)| time.value));
            let style = place_in(&mut legend, Key::new(line[0], &lines, columns, None));
            series.push(Series { style, points, ..Series::default() });
        }
        drawn.push(Panel { title: phrases(rows[0], facets, columns), series });
    }
    let name = |source: &&str| short(source.rsplit('/').next().unwrap_or(source));
    let ticks = (0..).map(f64::from).zip(sources.iter().map(name)).collect();
    let axes = [
        Axis::of_settings("folder", ticks, Some(false), None),
        Axis::of_results("wall time", "s", &times, None, None),
    ];
    Figure::new(Marks::Lines, axes, drawn, legend)
}
