//! The slowdown of flows against their size.

use super::axis::Axis;
use super::completion::of_answers;
use super::figure::{Figure, Key, Marks, Panel, Series, place_in};
use super::labels::phrases;
use crate::base::{Estimate, Row, group_by};
use crate::experiment::Columns;
use crate::store::SLOWDOWNS;

const PERCENTILES: [&str; 2] = ["median", "99th percentile"];

pub fn figures(runs: &[Row], columns: &Columns, most: usize) -> Vec<Figure> {
    of_answers(runs, columns, SLOWDOWNS, most, |panels, lines, facets| {
        figure(panels, lines, facets, columns)
    })
}

fn figure(panels: &[Vec<&Row>], lines: &[&str], facets: &[&str], columns: &Columns) -> Figure {
    let (mut legend, mut all) = (Vec::new(), Vec::new());
    let mut panel = |runs: &Vec<&Row>| {
        let mut series = Vec::new();
        for runs in group_by(runs.iter().copied(), |run| run.key(lines)) {
            for (at, name) in PERCENTILES.into_iter().enumerate() {
                let key = Key::new(runs[0], lines, columns, [name.into()]);
                let points = by_size(&runs, at);
                all.extend(points.iter().map(|(bytes, slowdown)| (*bytes, slowdown.value)));
                series.push(Series {
                    style: place_in(&mut legend, key),
                    points,
                    ..Series::default()
                });
            }
        }
        Panel { title: phrases(runs[0], facets, columns), series }
    };
    let panels = panels.iter().map(&mut panel).collect();
    let (sizes, slowdowns): (Vec<f64>, Vec<f64>) = all.into_iter().unzip();
    let axes = [
        Axis::of_results("flow size", "B", &sizes, Some(true), None),
        Axis::of_results("slowdown of finished flows", "", &slowdowns, None, None),
    ];
    Figure::new(Marks::Lines, axes, panels, legend)
}

/// One of the percentiles in each class of sizes, as the mean over the seeds that have such flows.
fn by_size(runs: &[&Row], percentile: usize) -> Vec<(f64, Estimate)> {
    let mut values = Vec::new();
    for seed in group_by(runs, |run| run.text("seed")) {
        for class in seed[0].text(SLOWDOWNS).split(' ') {
            let numbers: Vec<f64> =
                class.split(':').filter_map(|number| number.parse().ok()).collect();
            if numbers.len() == 3
                && numbers.iter().all(|number| number.is_normal() && *number > 0.0)
            {
                values.push((numbers[0], numbers[1 + percentile]));
            }
        }
    }
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let point = |seeds: &[(f64, f64)]| {
        let mean = Estimate::across_seeds(&seeds.iter().map(|seed| seed.1).collect::<Vec<_>>())?;
        Some((seeds[0].0, Estimate { interval: None, ..mean }))
    };
    values.chunk_by(|a, b| a.0 == b.0).filter_map(point).collect()
}
