//! The cumulative distribution of flows' completion times.

use super::arrangement::{Arrangement, Curve};
use super::axis::Axis;
use super::figure::{Figure, Marks, Point};
use crate::base::{Row, group_by};
use crate::experiment::Columns;
use crate::store::PERCENTILES;

pub fn figures(runs: &[Row], columns: &Columns, most: usize) -> Vec<Figure> {
    let curves_of = |runs: &[&Row]| vec![Curve { name: None, points: pooled(runs) }];
    let axes_for = |times: &[f64], _: &[f64]| {
        [
            Axis::of_results("completion time", "s", times, None, None),
            Axis::of_shares("share of finished flows"),
        ]
    };
    Arrangement::of_answers(runs, columns, PERCENTILES).figures(
        most,
        &Marks::Curves,
        curves_of,
        axes_for,
    )
}

struct Percentile {
    time_s: f64,
    /// In proportion to the flows between it and the one below.
    weight: f64,
}

/// The flows of all seeds together.
fn pooled(runs: &[&Row]) -> Vec<Point> {
    let mut percentiles = Vec::new();
    for repeats in group_by(runs, |run| run.text("seed")) {
        let text = repeats[0].text(PERCENTILES);
        let flows = repeats[0].number("flows_finished").unwrap_or(1.0);
        let times = text.split(' ').filter_map(|time| time.parse::<f64>().ok());
        for (percent, time_s) in times.filter(|time| time.is_finite()).enumerate() {
            percentiles.push(Percentile { time_s, weight: if percent == 0 { 0.0 } else { flows } });
        }
    }
    percentiles.sort_by(|one, other| one.time_s.total_cmp(&other.time_s));
    let total = percentiles.iter().map(|percentile| percentile.weight).sum::<f64>().max(1.0);
    let mut below = 0.0;
    let mut points = Vec::new();
    for Percentile { time_s, weight } in percentiles {
        below += weight;
        points.push(Point::exact(time_s, below / total));
    }
    points
}
