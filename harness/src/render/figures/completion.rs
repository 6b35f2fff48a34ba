//! The cumulative distribution of flows' completion times.

use super::axis::Axis;
use super::figure::{Figure, Key, MOST_PANELS, Marks, Panel, Series, place_in};
use super::labels::phrases;
use crate::base::{BASELINE, Estimate, Row, group_by};
use crate::experiment::Columns;
use crate::store::PERCENTILES;

pub fn figures(runs: &[Row], columns: &Columns, most: usize) -> Vec<Figure> {
    of_answers(runs, columns, PERCENTILES, most, |panels, lines, facets| {
        figure(panels, lines, facets, columns)
    })
}

/// Figures of the runs that have `column`, with a line for each value of the first swept parameter and
/// for each outside simulator. `draw` gets the panels, and the settings that tell lines and panels apart.
pub fn of_answers(
    runs: &[Row],
    columns: &Columns,
    column: &str,
    most: usize,
    draw: impl Fn(&[Vec<&Row>], &[&str], &[&str]) -> Figure,
) -> Vec<Figure> {
    // The in-house backends all give the baseline's answer.
    let is_distinct = |run: &Row| run.text("backend") == BASELINE || columns.is_outside(run);
    let rows: Vec<&Row> =
        runs.iter().filter(|r| r.is_ok() && is_distinct(r) && !r.text(column).is_empty()).collect();
    let params: Vec<&str> =
        columns.swept_params.iter().map(String::as_str).chain(columns.scale()).collect();
    let (first_param, facets) = params.split_at(params.len().min(1));
    let mut lines = Vec::new();
    if rows.iter().any(|run| run.text("backend") != BASELINE) {
        lines.push("backend");
    }
    lines.extend(first_param);
    if let Some(source) = columns.source() {
        lines.push(source);
    }
    let panels = group_by(rows, |run| run.key(facets));
    panels.chunks(MOST_PANELS).take(most).map(|panels| draw(panels, &lines, facets)).collect()
}

fn figure(panels: &[Vec<&Row>], lines: &[&str], facets: &[&str], columns: &Columns) -> Figure {
    let mut legend = Vec::new();
    let mut times = Vec::new();
    let mut panel = |runs: &Vec<&Row>| {
        let line = |runs: Vec<&Row>| {
            let points = pooled(&runs);
            times.extend(points.iter().map(|point| point.0));
            Series {
                style: place_in(&mut legend, Key::new(runs[0], lines, columns, None)),
                points,
                ..Series::default()
            }
        };
        let series =
            group_by(runs.iter().copied(), |run| run.key(lines)).into_iter().map(line).collect();
        Panel { title: phrases(runs[0], facets, columns), series }
    };
    let panels = panels.iter().map(&mut panel).collect();
    let axes = [
        Axis::of_results("completion time", "s", &times, None, None),
        Axis::of_shares("share of finished flows"),
    ];
    Figure::new(Marks::Curves, axes, panels, legend)
}

/// The flows of all seeds together. Each percentile stands for a hundredth of its run's flows.
fn pooled(runs: &[&Row]) -> Vec<(f64, Estimate)> {
    let mut samples: Vec<(f64, f64)> = Vec::new();
    for seed in group_by(runs, |run| run.text("seed")) {
        let text = seed[0].text(PERCENTILES);
        let flows = seed[0].number("flows_finished").unwrap_or(1.0);
        let times = text
            .split(' ')
            .filter_map(|time| time.parse().ok())
            .filter(|time: &f64| time.is_finite());
        samples.extend(
            times.enumerate().map(|(percent, time)| (time, if percent == 0 { 0.0 } else { flows })),
        );
    }
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    let total = samples.iter().map(|sample| sample.1).sum::<f64>().max(1.0);
    let mut below = 0.0;
    let point = |(time, weight)| {
        below += weight;
        (time, Estimate { value: below / total, interval: None })
    };
    samples.into_iter().map(point).collect()
}
