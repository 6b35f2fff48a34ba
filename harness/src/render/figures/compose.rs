//! From a [`FigureSpec`] and a summary to figures.
//!
//! Only seeds are ever combined into one point. Any other setting that varies gets a line or a panel
//! of its own, whether or not the spec names it.

use simbench_kernel::{Kind, Param};

use super::axis::Axis;
use super::figure::{Figure, Key, MOST_PANELS, Marks, Panel, Series, place_in};
use super::labels;
use super::labels::{phrases, short};
use crate::analysis::combine_seeds;
use crate::base::{BASELINE, Estimate, Row, group_by};
use crate::experiment::{Chart, Columns, FigureSpec};
use crate::render::markup::printable;
use crate::store::flags;

/// The part that each varying setting plays.
struct Roles<'a> {
    spec: &'a FigureSpec,
    columns: &'a Columns,
    x: &'a str,
    /// The settings that tell the points of a line apart.
    along: Vec<&'a str>,
    series: Vec<&'a str>,
    facets: Vec<&'a str>,
}

/// The figures of at most `most` files, and whether there would be more.
pub fn figures<'a>(
    spec: &FigureSpec,
    rows: impl Iterator<Item = &'a Row>,
    columns: &Columns,
    most: usize,
) -> (Vec<Figure>, bool) {
    let is_map = matches!(spec.chart, Chart::HeatMap(_));
    let has_it = |row: &&Row| {
        // The baseline's speedup is 1 everywhere, which is not worth a map.
        let is_trivial = is_map && spec.y == ["speedup"] && row.text("backend") == BASELINE;
        let has_y = spec.y.iter().any(|y| row.number(y).is_some());
        has_y && !is_trivial && spec.only.matches(row) && !row.text(&spec.x).is_empty()
    };
    let rows: Vec<&Row> = rows.filter(has_it).collect();
    let roles = Roles::new(spec, columns, &rows);
    let panels = group_by(rows, |row| row.key(&roles.facets));
    let pages = panels.chunks(MOST_PANELS).take(most).map(|panels| roles.figure(panels));
    (pages.collect(), panels.len() > most * MOST_PANELS)
}

impl<'a> Roles<'a> {
    fn new(spec: &'a FigureSpec, columns: &'a Columns, rows: &[&Row]) -> Self {
        let is_weak =
            columns.scale().is_some() && (spec.x == "workers" || columns.scaled.contains(&spec.x));
        let x = if is_weak && spec.x == "workers" { "scale" } else { &spec.x };
        let names = |list: &'a [String]| list.iter().map(String::as_str);
        let (mut series, mut facets): (Vec<_>, Vec<_>) =
            (names(&spec.series).collect(), names(&spec.facets).collect());
        let mut placed = [&[x][..], &series, &facets].concat();
        placed.extend(if is_weak { &["workers", "scale"][..] } else { &[] });
        if let Chart::HeatMap(down) = &spec.chart {
            placed.push(down);
        }
        let is_free = |name: &&str| !placed.contains(name);
        let is_parallel = rows.iter().any(|row| row.number("workers") > Some(1.0));
        let engine = ["backend"]
            .into_iter()
            .chain(names(&columns.swept_options))
            .chain(is_parallel.then_some("workers"));
        let params = names(&columns.swept_params).chain(columns.scale()).filter(is_free);
        let values = |names: &[&str]| group_by(rows, |row| row.key(names)).len();
        let moves_with_x = |name: &str| {
            names(&columns.swept_params).any(|param| param == x)
                && values(&[name]) > 1
                && values(&[x, name]) == values(&[x])
        };
        let mut along = vec![x];
        match columns.of_configuration().contains(&x) {
            true => facets.extend(params.filter(|name| !moves_with_x(name))),
            false => along = params.collect(),
        }
        series.splice(0..0, engine.filter(is_free));
        if let Chart::HeatMap(down) = &spec.chart {
            facets.splice(0..0, std::mem::replace(&mut series, vec![down]));
        }
        Self { spec, columns, x, along, series, facets }
    }

    fn figure(&self, panels: &[Vec<&Row>]) -> Figure {
        let Self { spec, columns, .. } = *self;
        let rows: Vec<&Row> = panels.concat();
        let (mut x, place) = self.x_axis(&rows);
        let mut legend: Vec<Key> = Vec::new();
        let mut panel = |rows: &Vec<&Row>| {
            let mut all = Vec::new();
            for line in group_by(rows.iter().copied(), |row| row.key(&self.series)) {
                let seeds = group_by(line.iter().copied(), |row| row.key(&self.along));
                for y in &spec.y {
                    let point = |seeds: &Vec<&Row>| Some((place(seeds)?, combine_seeds(seeds, y)?));
                    let mut points: Vec<_> = seeds.iter().filter_map(point).collect();
                    points.sort_by(|a, b| a.0.total_cmp(&b.0));
                    if !points.is_empty() {
                        all.push(Series {
                            style: place_in(&mut legend, self.key(&line, y)),
                            points,
                        });
                    }
                }
            }
            let mut title = phrases(rows[0], &self.facets, columns);
            title.extend(self.unchecked(rows, false));
            Panel { title, series: all }
        };
        let mut panels: Vec<Panel> = panels.iter().map(&mut panel).collect();
        let last = panels[0].series.first().and_then(|series| series.points.last()).copied();
        if let Some(quoted) = spec.quoted.as_ref().filter(|_| matches!(spec.chart, Chart::Lines)) {
            let style = place_in(
                &mut legend,
                Key { label: format!("quoted: {}", short(&quoted.label)), is_dashed: true },
            );
            let points = || {
                quoted
                    .points
                    .iter()
                    .map(|&(x, value)| (x, Estimate { value, interval: None }))
                    .collect()
            };
            panels
                .iter_mut()
                .for_each(|panel| panel.series.push(Series { style, points: points() }));
        }

        let points =
            panels.iter().flat_map(|panel| &panel.series).flat_map(|series| &series.points);
        let estimates: Vec<Estimate> = points.map(|point| point.1).collect();
        let mut ideal = self.ideal(&x, &rows);
        let mut values = reach(&estimates);
        values.extend(ideal.iter().flatten().map(|point| point.1));
        if let Some((guide, (at, through))) = spec.guide.as_ref().zip(last) {
            let law = |x: f64| if guide == "linear" { x } else { x * x.max(1.0).ln() };
            ideal = vec![x.samples().map(|x| (x, through.value * law(x) / law(at))).collect()];
        }
        let (mut name, unit) = labels::of_result(&spec.y[0]);
        if spec.y.iter().any(|y| labels::of_result(y).0 != name) {
            name = if unit == "s" { "time" } else { "value" }.into();
        }
        let name = spec.y_label.as_ref().unwrap_or(&name);
        let results = Axis::of_results(name, unit, &values, spec.log_y);
        if let Some(label) = &spec.x_label {
            x.label = printable(label);
        }
        let (marks, x, y) = match &spec.chart {
            Chart::Lines => (Marks::Lines, x, results),
            Chart::Bars => (Marks::Bars, results, x.downwards()),
            Chart::HeatMap(down) => {
                let values: Vec<f64> = estimates.iter().map(|estimate| estimate.value).collect();
                let names = std::mem::take(&mut legend).into_iter().map(|key| key.label).collect();
                (
                    Marks::Cells(Axis::of_colours(name, unit, &values, spec.log_y)),
                    x,
                    Axis::of_categories(down, names),
                )
            }
        };
        legend.retain(|key| !key.label.is_empty());
        Figure {
            marks,
            x,
            y,
            panels,
            legend,
            ideal,
            ideal_label: spec.guide.clone().unwrap_or("ideal".into()),
            width_pt: spec.width_pt,
        }
    }

    fn key(&self, line: &[&Row], y: &str) -> Key {
        let row = line[0];
        if let Chart::HeatMap(down) = &self.spec.chart {
            return short(&row.text(down)).into();
        }
        let is_forecast = y.starts_with("forecast_") || y.starts_with("predicted_");
        let mut words = phrases(row, &self.series, self.columns);
        let result = |y: &str| labels::of_result(y).0;
        words.extend(self.spec.y.iter().any(|other| result(other) != result(y)).then(|| result(y)));
        words.extend(y.split('_').next().filter(|_| is_forecast).map(Into::into));
        words.extend(self.unchecked(line, true));
        Key { label: words.join(", "), is_dashed: is_forecast }
    }

    /// The mark of rows that were compared with nothing. A heat map has it in a title, for want of a legend.
    fn unchecked(&self, rows: &[&Row], in_legend: bool) -> Option<String> {
        let has_legend = !matches!(self.spec.chart, Chart::HeatMap(_));
        (in_legend == has_legend && rows.iter().any(|row| flags::is_unchecked(row)))
            .then(|| "unchecked".into())
    }

    fn ideal(&self, x: &Axis, rows: &[&Row]) -> Vec<Vec<(f64, f64)>> {
        let level = |level| x.samples().map(|x| (x, level)).collect();
        match (&self.spec.chart, &*self.spec.y[0]) {
            (Chart::Lines, "speedup" | "self_speedup") if self.spec.x == "workers" => {
                vec![x.samples().map(|count| (count, count)).collect()]
            }
            (Chart::Lines, "speedup" | "self_speedup") => {
                let counts = group_by(rows, |row| row.text("workers"));
                counts.iter().filter_map(|rows| rows[0].number("workers")).map(level).collect()
            }
            (Chart::Lines, "weak_efficiency") => vec![level(1.0)],
            _ => Vec::new(),
        }
    }

    /// The axis, and where the seeds of a point lie on it.
    fn x_axis(&self, rows: &[&Row]) -> (Axis, Place<'a>) {
        let (x, kind, is_lines) =
            (self.x, self.columns.kind(self.x), matches!(self.spec.chart, Chart::Lines));
        let name = &self.spec.x;
        if is_lines && !self.columns.of_configuration().contains(&x) {
            let (values, (name, unit)) =
                (rows.iter().filter_map(|row| row.number(x)), labels::of_result(x));
            let axis = Axis::of_results(&name, unit, &values.collect::<Vec<_>>(), self.spec.log_x);
            return (axis, Box::new(move |seeds| Some(combine_seeds(seeds, x)?.value)));
        }
        let param = Param::new("", kind, "").range(0.0, f64::INFINITY);
        let number = move |row: &Row| param.parse(&row.text(x)).ok()?.number();
        let values = rows.iter().map(|row| number(row)).collect::<Option<Vec<f64>>>();
        let Some(values) = values.filter(|_| is_lines) else {
            let mut firsts: Vec<&Row> =
                group_by(rows, |row| row.text(x)).iter().map(|group| *group[0]).collect();
            firsts.sort_by(|a, b| {
                number(a).unwrap_or(f64::MAX).total_cmp(&number(b).unwrap_or(f64::MAX))
            });
            let texts: Vec<String> = firsts.iter().map(|row| row.text(x)).collect();
            let axis = Axis::of_categories(name, texts.iter().map(|text| short(text)).collect());
            let place = move |seeds: &[&Row]| {
                Some(texts.iter().position(|t| *t == seeds[0].text(x))? as f64)
            };
            return (axis, Box::new(place));
        };
        let (label, unit) = match (kind, kind.unit_for(values.iter().copied().fold(0.0, f64::max)))
        {
            (Kind::Fraction, _) => (format!("{name} (%)"), 0.01),
            (_, Some((unit, size))) => {
                (format!("{name} ({})", unit.replace("us", "µs")), size as f64)
            }
            _ => (name.clone(), 1.0),
        };
        let values: Vec<f64> = values.iter().map(|value| value / unit).collect();
        let axis = Axis::of_settings(label, &values, self.spec.log_x);
        (axis, Box::new(move |seeds| Some(number(seeds[0])? / unit)))
    }
}

type Place<'a> = Box<dyn Fn(&[&Row]) -> Option<f64> + 'a>;

/// The values, and the ends of their intervals unless those would squeeze all else.
fn reach(estimates: &[Estimate]) -> Vec<f64> {
    let ends = |e: &Estimate| {
        e.interval.unwrap_or([e.value; 2]).map(|end| end.max(e.value / 2.0).min(e.value * 2.0))
    };
    estimates.iter().flat_map(ends).chain(estimates.iter().map(|estimate| estimate.value)).collect()
}
