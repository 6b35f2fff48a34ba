//! The slowdown of flows against their size.

use super::axis::Axis;
use super::completion::of_answers;
use super::figure::{Figure, Key, Marks, Panel, Series, place_in};
use super::labels::phrases;
use crate::analysis::{SizeClass, size_classes};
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
    let mut legend = Vec::new();
    let mut all = Vec::new();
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
    let seeds = group_by(runs, |run| run.text("seed"));
    let mut classes: Vec<SizeClass> = seeds.iter().flat_map(|seed| size_classes(seed[0])).collect();
    classes.sort_by_key(SizeClass::number);
    let point = |seeds: &[SizeClass]| {
        let mean = |value: &dyn Fn(&SizeClass) -> f64| {
            Some(Estimate::across_seeds(&seeds.iter().map(value).collect::<Vec<_>>())?.value)
        };
        let value = mean(&|class| class.slowdowns[percentile])?;
        Some((mean(&|class| class.bytes)?, Estimate { value, interval: None }))
    };
    classes.chunk_by(|one, other| one.number() == other.number()).filter_map(point).collect()
}
