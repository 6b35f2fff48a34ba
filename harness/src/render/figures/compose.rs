//! From a [`FigureSpec`] and a summary to figures.

use super::axis::Axis;
use super::figure::{Figure, Key, MOST_PANELS, Marks, Panel, Point, Series, place_in};
use super::labels::{self, phrases, short};
use super::roles::Roles;
use super::x_axis::{PlaceOf, XAxis};
use crate::analysis::combine_seeds;
use crate::base::{BASELINE, Estimate, Row, group_by};
use crate::experiment::{Chart, Columns, FigureSpec, Quoted};
use crate::store::flags;

const UNCHECKED: &str = "unchecked";

/// The figures of at most `most` files, and whether there would be more.
pub fn figures<'a>(
    spec: &FigureSpec,
    rows: impl Iterator<Item = &'a Row>,
    columns: &Columns,
    most: usize,
) -> (Vec<Figure>, bool) {
    let is_map = matches!(spec.chart, Chart::HeatMap(_));
    let has_it = |row: &&Row| {
        // The baseline's speedup is 1 everywhere, which is not worth a map, and it does not scale.
        let is_trivial = row.text("backend") == BASELINE
            && ((is_map && spec.y == ["speedup"])
                || spec.y.first().is_some_and(|y| y == "self_speedup"));
        let has_y = spec.y.iter().any(|y| row.number(y).is_some());
        has_y && !is_trivial && spec.only.matches(row) && !row.text(&spec.x).is_empty()
    };
    let rows: Vec<&Row> = rows.filter(has_it).collect();
    if rows.is_empty() {
        return (Vec::new(), false);
    }
    let roles = Roles::new(spec, columns, &rows);
    let panels = group_by(rows, |row| (row.key(&roles.facets), roles.is_apart(row)));
    let pages = panels.chunks(MOST_PANELS).take(most).map(|panels| roles.figure(panels));
    (pages.collect(), panels.len() > most * MOST_PANELS)
}

impl Roles<'_> {
    fn figure(&self, page: &[Vec<&Row>]) -> Figure {
        let spec = self.spec;
        let rows = page.concat();
        let XAxis { axis: x, place_of } = self.x_axis(&rows);
        let mut legend = Vec::new();
        let mut panels: Vec<Panel> =
            page.iter().map(|rows| self.panel(rows, &place_of, &mut legend)).collect();
        let last_point = panels[0].series.first().and_then(|series| series.points.last()).copied();
        if let (Some(quoted), Chart::Lines) = (&spec.quoted, &spec.chart) {
            add_quoted(quoted, &mut panels, &mut legend);
        }

        let mut ideal = self.ideal(&x, &rows);
        let estimates = estimates_of(&panels);
        let mut values = reach(&estimates);
        values.extend(ideal.iter().flatten().map(|&(_, y)| y));
        if let (Some(law), Some(through)) = (&spec.guide, last_point) {
            ideal = vec![guide(law, &x, through)];
        }
        let mut backends = Vec::new();
        if self.x == "backend" {
            backends.extend(x.ticks.iter().map(|tick| tick.text.clone()));
        }

        let (name, unit) = self.name_of_results();
        let results = Axis::of_results(&name, unit, &values, spec.log_y, spec.y_range);
        let figure = match &spec.chart {
            Chart::Lines => Figure::new(Marks::Lines, [x, results], panels, legend),
            Chart::Bars => Figure::new(Marks::Bars, [results, x.downwards()], panels, legend),
            Chart::HeatMap(down) => {
                let values = match spec.y_range {
                    Some(ends) => ends.into(),
                    None => estimates.iter().map(|estimate| estimate.value).collect::<Vec<_>>(),
                };
                let colours = Axis::of_colours(&name, unit, &values, spec.log_y);
                let row_names = legend.iter().map(|key| key.phrases.concat()).collect();
                let y = Axis::of_categories(down, row_names);
                Figure::new(Marks::Cells(colours), [x, y], panels, Vec::new())
            }
        };
        let ideal_label = spec.guide.clone().unwrap_or("ideal".into());
        Figure { ideal, ideal_label, backends, appearance: spec.appearance.clone(), ..figure }
    }

    fn panel(&self, rows: &[&Row], place_of: &PlaceOf, legend: &mut Vec<Key>) -> Panel {
        let mut series = Vec::new();
        for line in group_by(rows.iter().copied(), |row| row.key(&self.series)) {
            let by_point = group_by(line.iter().copied(), |row| row.key(&self.along));
            for y in &self.spec.y {
                let points = points_of(y, &by_point, place_of);
                if points.is_empty() {
                    continue;
                }
                let is_crowded =
                    |row: &&Row| flags::has(row, "oversubscribed") && row.number(y).is_some();
                let crowded = by_point.iter().filter(|seeds| seeds.iter().any(is_crowded));
                series.push(Series {
                    style: place_in(legend, self.key(&line, y)),
                    points,
                    oversubscribed: crowded.filter_map(|seeds| place_of(seeds)).collect(),
                    counted: points_of(&format!("{y}_counted"), &by_point, place_of),
                });
            }
        }
        let mut title = phrases(rows[0], &self.facets, self.columns);
        if self.is_apart(rows[0]) {
            title.push("against itself on one worker".into());
        }
        // Any other chart says this in its legend.
        if matches!(self.spec.chart, Chart::HeatMap(_)) && has_unchecked(rows) {
            title.push(UNCHECKED.into());
        }
        Panel { title, series }
    }

    /// With their unit.
    fn name_of_results(&self) -> (String, &'static str) {
        let (name, unit) = labels::of_result(&self.spec.y[0]);
        let name = match &self.spec.y_label {
            Some(label) => labels::without_unit(label, unit),
            None if self.has_one_name() => &name,
            None if unit == "s" => "time",
            None => "value",
        };
        (name.into(), unit)
    }

    /// A result and its forecast have the same name.
    fn has_one_name(&self) -> bool {
        self.spec.y.iter().all(|y| labels::of_result(y) == labels::of_result(&self.spec.y[0]))
    }

    fn key(&self, line: &[&Row], y: &str) -> Key {
        if let Chart::HeatMap(down) = &self.spec.chart {
            return vec![labels::value(line[0], down, self.columns)].into();
        }
        let mut phrases = Vec::new();
        if !self.has_one_name() {
            let (name, _) = labels::of_result(y);
            phrases.push(name);
        }
        if has_unchecked(line) {
            phrases.push(UNCHECKED.into());
        }
        let mut key = Key::new(line[0], &self.series, self.columns, phrases);
        if let Some((source @ ("forecast" | "predicted"), _)) = y.split_once('_') {
            key.is_foreign = true;
            key.phrases.push(source.into());
        }
        key
    }

    /// Only where it is a bound. A speedup over `sequential` has none, and caches can carry any past it.
    fn ideal(&self, x: &Axis, rows: &[&Row]) -> Vec<Vec<(f64, f64)>> {
        let y = &*self.spec.y[0];
        let bound = |row: &Row| match y {
            "self_speedup" | "speedup_vs_best" => row.number("workers"),
            "speedup" if self.is_apart(row) => row.number("workers"),
            "weak_efficiency" | "scaling_efficiency" => Some(1.0),
            _ => None,
        };
        let is_within = |row: &&Row| {
            let least =
                row.estimate(y).map(|result| result.interval.map_or(result.value, |[low, _]| low));
            bound(row).is_some_and(|bound| least <= Some(1.02 * bound))
        };
        if !matches!(self.spec.chart, Chart::Lines) || !rows.iter().all(is_within) {
            return Vec::new();
        }
        if self.spec.x == "workers" && y.contains("speedup") {
            return vec![x.samples().map(|workers| (workers, workers)).collect()];
        }
        let mut levels = Vec::new();
        for level in rows.iter().filter_map(|row| bound(row)) {
            place_in(&mut levels, level);
        }
        levels.into_iter().map(|level| x.samples().map(|x| (x, level)).collect()).collect()
    }
}

/// Whether any row was compared with nothing.
fn has_unchecked(rows: &[&Row]) -> bool {
    rows.iter().any(|row| flags::is_unchecked(row))
}

fn points_of(result: &str, by_point: &[Vec<&Row>], place_of: &PlaceOf) -> Vec<Point> {
    let point = |seeds: &Vec<&Row>| {
        Some(Point { place: place_of(seeds)?, result: combine_seeds(seeds, result)? })
    };
    let mut points: Vec<Point> = by_point.iter().filter_map(point).collect();
    points.sort_by(|one, other| one.place.total_cmp(&other.place));
    points
}

fn add_quoted(quoted: &Quoted, panels: &mut [Panel], legend: &mut Vec<Key>) {
    let phrase = format!("quoted: {}", short(&quoted.label));
    let style = place_in(legend, Key { phrases: vec![phrase], is_foreign: true, ..Key::default() });
    for panel in panels {
        let points = quoted.points.iter().map(|&(x, y)| Point::exact(x, y)).collect();
        panel.series.push(Series { style, points, ..Series::default() });
    }
}

/// A law of growth, scaled to pass through a point.
fn guide(law: &str, axis: &Axis, through: Point) -> Vec<(f64, f64)> {
    let growth = |x: f64| if law == "linear" { x } else { x * x.max(1.0).ln() };
    let scale = through.result.value / growth(through.place);
    axis.samples().map(|x| (x, scale * growth(x))).collect()
}

fn estimates_of(panels: &[Panel]) -> Vec<Estimate> {
    let series = panels.iter().flat_map(|panel| &panel.series);
    let points = series.flat_map(|series| series.points.iter().chain(&series.counted));
    points.map(|point| point.result).collect()
}

/// The values, and the ends of their intervals unless those would squeeze all else.
fn reach(estimates: &[Estimate]) -> Vec<f64> {
    let mut values = Vec::new();
    for &Estimate { value, interval } in estimates {
        values.push(value);
        let ends = interval.unwrap_or([value; 2]);
        values.extend(ends.map(|end| end.max(value / 2.0).min(value * 2.0)));
    }
    values
}
