//! Stacked bars of where each engine's time goes: processing, waiting and messaging.

use super::axis::Axis;
use super::figure::{Figure, MOST_PANELS, Marks, Panel, Point, Series, place_in};
use super::labels::phrases;
use crate::base::{Row, group_by};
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

fn figure(page: &[Vec<&Row>], facets: &[&str], columns: &Columns) -> Figure {
    let mut engine = vec!["backend"];
    engine.extend(columns.swept_options.iter().map(String::as_str));
    engine.push("workers");
    if let Some(source) = columns.source() {
        engine.push(source);
    }
    let mut names = Vec::new();
    let mut totals = Vec::new();
    let mut panels = Vec::new();
    for rows in page {
        let mut series: Vec<_> =
            (0..PARTS.len()).map(|style| Series { style, ..Series::default() }).collect();
        for seeds in group_by(rows.iter().copied(), |row| row.key(&engine)) {
            let place = place_in(&mut names, phrases(seeds[0], &engine, columns).join(", ")) as f64;
            if seeds.iter().any(|row| flags::has(row, "oversubscribed")) {
                series[PARTS.len() - 1].oversubscribed.push(place);
            }
            let parts = PARTS.map(|(column, _)| mean_of_a_thread(&seeds, column));
            totals.push(parts.iter().sum());
            for (series, time_s) in series.iter_mut().zip(parts) {
                series.points.push(Point::exact(place, time_s));
            }
        }
        panels.push(Panel { title: phrases(rows[0], facets, columns), series });
    }
    let axes = [
        Axis::of_results("time of a thread", "s", &totals, Some(false), None),
        Axis::of_categories("", names).downwards(),
    ];
    let legend = PARTS.map(|(_, name)| vec![name.to_string()].into());
    Figure::new(Marks::Stacks, axes, panels, legend.into())
}

/// The parts of one thread add up to the wall time.
fn mean_of_a_thread(seeds: &[&Row], column: &str) -> f64 {
    let each =
        seeds.iter().filter_map(|row| Some(row.number(column)? / row.number("total_threads")?));
    each.sum::<f64>() / seeds.len() as f64
}
