//! Stacked bars of where each engine's time goes: processing, waiting and messaging.

use super::axis::Axis;
use super::figure::{Figure, MOST_PANELS, Marks, Panel, Series, place_in};
use super::labels::phrases;
use crate::base::{Estimate, Row, group_by};
use crate::experiment::Columns;
use crate::store::flags;

const PARTS: [(&str, &str); 3] = [("p_s", "processing"), ("s_s", "waiting"), ("m_s", "messaging")];

pub fn figures(summary: &[Row], columns: &Columns, most: usize) -> Vec<Figure> {
    let rows =
        summary.iter().filter(|row| row.number("p_s").is_some() && row.number("speedup").is_some());
    let facets: Vec<&str> = columns.swept_params.iter().map(String::as_str).collect();
    let panels = group_by(rows, |row| row.key(&facets));
    panels.chunks(MOST_PANELS).take(most).map(|panels| figure(panels, &facets, columns)).collect()
}

fn figure(panels: &[Vec<&Row>], facets: &[&str], columns: &Columns) -> Figure {
    let options = columns.swept_options.iter().map(String::as_str);
    let engine: Vec<&str> =
        ["backend"].into_iter().chain(options).chain(["workers"]).chain(columns.source()).collect();
    let mut names = Vec::new();
    let mut totals = Vec::new();
    let mut panel = |rows: &Vec<&Row>| {
        let mut series: Vec<_> =
            (0..PARTS.len()).map(|style| Series { style, ..Series::default() }).collect();
        for seeds in group_by(rows.iter().copied(), |row| row.key(&engine)) {
            let place = place_in(&mut names, phrases(seeds[0], &engine, columns).join(", ")) as f64;
            if seeds.iter().any(|row| flags::has(row, "oversubscribed")) {
                series[PARTS.len() - 1].oversubscribed.push(place);
            }
            // For each thread, so that a whole bar is the wall time.
            let parts = PARTS.map(|(part, _)| {
                let each = seeds
                    .iter()
                    .filter_map(|row| Some(row.number(part)? / row.number("total_threads")?));
                each.sum::<f64>() / seeds.len() as f64
            });
            totals.push(parts.iter().sum());
            for (series, value) in series.iter_mut().zip(parts) {
                series.points.push((place, Estimate { value, interval: None }));
            }
        }
        Panel { title: phrases(rows[0], facets, columns), series }
    };
    let panels = panels.iter().map(&mut panel).collect();
    let axes = [
        Axis::of_results("time of a thread", "s", &totals, Some(false), None),
        Axis::of_categories("", names).downwards(),
    ];
    Figure::new(
        Marks::Stacks,
        axes,
        panels,
        PARTS.map(|(_, name)| vec![name.to_string()].into()).into(),
    )
}
