//! The slowdown of flows against their size.

use super::arrangement::{Arrangement, Curve};
use super::axis::Axis;
use super::figure::{Figure, Marks, Point};
use crate::analysis::{SizeClass, size_classes};
use crate::base::{Estimate, Row, group_by};
use crate::experiment::Columns;
use crate::store::SLOWDOWNS;

const PERCENTILES: [&str; 2] = ["median", "99th percentile"];

pub fn figures(runs: &[Row], columns: &Columns, most: usize) -> Vec<Figure> {
    let axes_for = |sizes: &[f64], slowdowns: &[f64]| {
        [
            Axis::of_results("flow size", "B", sizes, Some(true), None),
            Axis::of_results("slowdown of finished flows", "", slowdowns, None, None),
        ]
    };
    Arrangement::of_answers(runs, columns, SLOWDOWNS).figures(most, &Marks::Lines, curves, axes_for)
}

fn curves(runs: &[&Row]) -> Vec<Curve> {
    let seeds = group_by(runs, |run| run.text("seed"));
    let mut classes: Vec<SizeClass> = seeds.iter().flat_map(|seed| size_classes(seed[0])).collect();
    classes.sort_by_key(SizeClass::number);
    let mut curves = Vec::new();
    for (percentile, name) in PERCENTILES.into_iter().enumerate() {
        let by_class = classes.chunk_by(|one, other| one.number() == other.number());
        let points = by_class.filter_map(|seeds| mean_point(seeds, percentile)).collect();
        curves.push(Curve { name: Some(name.into()), points });
    }
    curves
}

/// One class of sizes, as the mean over the seeds that have such flows.
fn mean_point(seeds: &[SizeClass], percentile: usize) -> Option<Point> {
    let sizes: Vec<f64> = seeds.iter().map(|class| class.bytes).collect();
    let slowdowns: Vec<f64> = seeds.iter().map(|class| class.slowdowns[percentile]).collect();
    Some(Point::exact(
        Estimate::across_seeds(&sizes)?.value,
        Estimate::across_seeds(&slowdowns)?.value,
    ))
}
