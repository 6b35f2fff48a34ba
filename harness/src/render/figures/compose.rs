//! From a [`FigureSpec`] and a summary to figures.
//!
//! Only seeds are ever combined into one point. Any other setting that varies gets a line or a panel
//! of its own, whether or not the spec names it.

use simbench_kernel::{Kind, Param};

use super::axis::Axis;
use super::figure::{Figure, Key, MOST_PANELS, Marks, Panel, Series, place_in};
use super::labels::{self, phrases, short};
use crate::analysis::combine_seeds;
use crate::base::{BASELINE, Estimate, Row, group_by};
use crate::experiment::{AGAINST_SERIAL, Chart, Columns, FigureSpec, Quoted};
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
    /// The parameters that change whenever `x` does, and so are shown with it.
    companions: Vec<&'a str>,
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

fn add_quoted(quoted: &Quoted, panels: &mut [Panel], legend: &mut Vec<Key>) {
    let phrase = format!("quoted: {}", short(&quoted.label));
    let style = place_in(legend, Key { phrases: vec![phrase], is_foreign: true, ..Key::default() });
    for panel in panels {
        let points =
            quoted.points.iter().map(|&(x, value)| (x, Estimate { value, interval: None }));
        panel.series.push(Series { style, points: points.collect(), ..Series::default() });
    }
}

impl<'a> Roles<'a> {
    fn new(spec: &'a FigureSpec, columns: &'a Columns, rows: &[&Row]) -> Self {
        let is_weak =
            columns.scale().is_some() && (spec.x == "workers" || columns.scaled.contains(&spec.x));
        let x = if is_weak && spec.x == "workers" { "scale" } else { &spec.x };
        let names = |list: &'a [String]| list.iter().map(String::as_str);
        let mut series: Vec<_> = names(&spec.series).collect();
        let mut facets: Vec<_> = names(&spec.facets).collect();
        let mut placed = [&[x][..], &series, &facets].concat();
        if is_weak {
            placed.extend(["workers", "scale"]);
        }
        if let Chart::HeatMap(down) = &spec.chart {
            placed.push(down);
        }
        let is_free = |name: &&str| !placed.contains(name);
        let is_parallel = rows.iter().any(|row| row.number("workers") > Some(1.0));
        let engine = ["backend"]
            .into_iter()
            .chain(names(&columns.swept_options))
            .chain(is_parallel.then_some("workers"))
            .chain(columns.source());
        let params = names(&columns.swept_params).chain(columns.scale()).filter(is_free);
        let values = |names: &[&str]| group_by(rows, |row| row.key(names)).len();
        let moves_with_x = |name: &str| {
            names(&columns.swept_params).any(|param| param == x)
                && values(&[name]) > 1
                && values(&[x, name]) == values(&[x])
        };
        let companions = params.clone().filter(|name| moves_with_x(name)).collect();
        let mut along = vec![x];
        if columns.of_configuration().contains(&x) {
            facets.extend(params.filter(|name| !moves_with_x(name)))
        } else {
            along = params.collect()
        }
        series.splice(0..0, engine.filter(is_free));
        if let Chart::HeatMap(down) = &spec.chart {
            facets.splice(0..0, std::mem::replace(&mut series, vec![down]));
        }
        Self { spec, columns, x, along, series, facets, companions }
    }

    /// Whether the result is against another simulator itself, and so may not share a panel with ours.
    fn is_apart(&self, row: &Row) -> bool {
        self.columns.is_outside(row) && self.spec.y.iter().any(|y| AGAINST_SERIAL.contains(&&**y))
    }

    fn panel(&self, rows: &[&Row], place: &Place, legend: &mut Vec<Key>) -> Panel {
        let mut series = Vec::new();
        for line in group_by(rows.iter().copied(), |row| row.key(&self.series)) {
            let seeds = group_by(line.iter().copied(), |row| row.key(&self.along));
            for y in &self.spec.y {
                let points_of = |y: &str| {
                    let point = |seeds: &Vec<&Row>| Some((place(seeds)?, combine_seeds(seeds, y)?));
                    let mut points: Vec<_> = seeds.iter().filter_map(point).collect();
                    points.sort_by(|a, b| a.0.total_cmp(&b.0));
                    points
                };
                let points = points_of(y);
                let crowded = seeds.iter().filter(|seeds| {
                    seeds
                        .iter()
                        .any(|row| flags::has(row, "oversubscribed") && row.number(y).is_some())
                });
                let oversubscribed = crowded.filter_map(|seeds| place(seeds)).collect();
                if !points.is_empty() {
                    series.push(Series {
                        style: place_in(legend, self.key(&line, y)),
                        points,
                        oversubscribed,
                        counted: points_of(&format!("{y}_counted")),
                    });
                }
            }
        }
        let mut title = phrases(rows[0], &self.facets, self.columns);
        if self.is_apart(rows[0]) {
            title.push("against itself on one worker".into());
        }
        title.extend(self.unchecked(rows, false));
        Panel { title, series }
    }

    fn figure(&self, panels: &[Vec<&Row>]) -> Figure {
        let spec = self.spec;
        let rows = panels.concat();
        let (x, place) = self.x_axis(&rows);
        let mut legend = Vec::new();
        let mut panels: Vec<Panel> =
            panels.iter().map(|rows| self.panel(rows, &place, &mut legend)).collect();
        let last = panels[0].series.first().and_then(|series| series.points.last()).copied();
        if let Some(quoted) = &spec.quoted
            && matches!(spec.chart, Chart::Lines)
        {
            add_quoted(quoted, &mut panels, &mut legend);
        }

        let points = panels
            .iter()
            .flat_map(|panel| &panel.series)
            .flat_map(|series| series.points.iter().chain(&series.counted));
        let estimates: Vec<Estimate> = points.map(|point| point.1).collect();
        let mut ideal = self.ideal(&x, &rows);
        let mut values = reach(&estimates);
        values.extend(ideal.iter().flatten().map(|point| point.1));
        if let Some((guide, (at, through))) = spec.guide.as_ref().zip(last) {
            let law = |x: f64| if guide == "linear" { x } else { x * x.max(1.0).ln() };
            ideal = vec![x.samples().map(|x| (x, through.value * law(x) / law(at))).collect()];
        }
        let (name, unit) = self.name_of_results();
        let name = spec.y_label.as_ref().map_or(&*name, |label| labels::without_unit(label, unit));
        let results = Axis::of_results(name, unit, &values, spec.log_y, spec.y_range);
        let backends =
            x.ticks.iter().filter(|_| self.x == "backend").map(|tick| tick.1.clone()).collect();
        let (marks, axes) = match &spec.chart {
            Chart::Lines => (Marks::Lines, [x, results]),
            Chart::Bars => (Marks::Bars, [results, x.downwards()]),
            Chart::HeatMap(down) => {
                let values = spec.y_range.map_or_else(
                    || estimates.iter().map(|estimate| estimate.value).collect(),
                    Vec::from,
                );
                let names = std::mem::take(&mut legend)
                    .into_iter()
                    .map(|key| key.phrases.concat())
                    .collect();
                (
                    Marks::Cells(Axis::of_colours(name, unit, &values, spec.log_y)),
                    [x, Axis::of_categories(down, names)],
                )
            }
        };
        let ideal_label = spec.guide.clone().unwrap_or("ideal".into());
        let appearance = spec.appearance.clone();
        Figure {
            ideal,
            ideal_label,
            backends,
            appearance,
            ..Figure::new(marks, axes, panels, legend)
        }
    }

    /// With their unit.
    fn name_of_results(&self) -> (String, &'static str) {
        let (name, unit) = labels::of_result(&self.spec.y[0]);
        if self.spec.y.iter().all(|y| labels::of_result(y).0 == name) {
            return (name, unit);
        }
        (if unit == "s" { "time" } else { "value" }.into(), unit)
    }

    fn key(&self, line: &[&Row], y: &str) -> Key {
        if let Chart::HeatMap(down) = &self.spec.chart {
            return vec![labels::value(line[0], down, self.columns)].into();
        }
        let result = |y: &str| labels::of_result(y).0;
        let own = self.spec.y.iter().any(|other| result(other) != result(y)).then(|| result(y));
        let mut key = Key::new(
            line[0],
            &self.series,
            self.columns,
            own.into_iter().chain(self.unchecked(line, true)),
        );
        key.is_foreign = y.starts_with("forecast_") || y.starts_with("predicted_");
        key.phrases.extend(y.split('_').next().filter(|_| key.is_foreign).map(Into::into));
        key
    }

    /// The mark of rows that were compared with nothing. A heat map has it in a title, for want of a legend.
    fn unchecked(&self, rows: &[&Row], in_legend: bool) -> Option<String> {
        let has_legend = !matches!(self.spec.chart, Chart::HeatMap(_));
        (in_legend == has_legend && rows.iter().any(|row| flags::is_unchecked(row)))
            .then(|| "unchecked".into())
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
                row.estimate(y).map(|result| result.interval.map_or(result.value, |ends| ends[0]));
            bound(row).is_some_and(|bound| least <= Some(1.02 * bound))
        };
        let level = |level| x.samples().map(|x| (x, level)).collect();
        match () {
            _ if !matches!(self.spec.chart, Chart::Lines) || !rows.iter().all(is_within) => {
                Vec::new()
            }
            _ if self.spec.x == "workers" && y.contains("speedup") => {
                vec![x.samples().map(|count| (count, count)).collect()]
            }
            _ => group_by(rows, |row| bound(row).map(f64::to_bits))
                .iter()
                .filter_map(|rows| bound(rows[0]))
                .map(level)
                .collect(),
        }
    }

    /// The axis, and where the seeds of a point lie on it.
    fn x_axis(&self, rows: &[&Row]) -> (Axis, Place<'a>) {
        let x = self.x;
        let kind = self.columns.kind(self.x);
        let is_lines = matches!(self.spec.chart, Chart::Lines);
        let label = self.spec.x_label.as_deref();
        let spec = self.spec;
        let own_name = [&[&*spec.x], &self.companions[..]].concat().join(" / ");
        let name = label.unwrap_or(&own_name);
        let tick = |row: &Row| {
            let shown = [x].into_iter().chain(self.companions.iter().copied());
            shown.map(|name| labels::value(row, name, self.columns)).collect::<Vec<_>>().join(" / ")
        };
        if is_lines && !self.columns.of_configuration().contains(&x) {
            let values = rows.iter().filter_map(|row| row.number(x));
            let (name, unit) = labels::of_result(x);
            let name = label.map_or(&*name, |label| labels::without_unit(label, unit));
            let axis =
                Axis::of_results(name, unit, &values.collect::<Vec<_>>(), spec.log_x, spec.x_range);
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
            let axis = Axis::of_categories(name, firsts.iter().map(|row| tick(row)).collect());
            let place = move |seeds: &[&Row]| {
                Some(texts.iter().position(|t| *t == seeds[0].text(x))? as f64)
            };
            return (axis, Box::new(place));
        };
        // The ticks carry their units. This one is what quoted points count in.
        let unit = match kind.unit_for(values.iter().copied().fold(0.0, f64::max)) {
            _ if kind == Kind::Fraction => 0.01,
            unit => unit.map_or(1.0, |(_, size)| size as f64),
        };
        let ticks = rows.iter().zip(values).map(|(row, value)| (value / unit, tick(row))).collect();
        let mut axis = Axis::of_settings(
            name,
            ticks,
            spec.log_x,
            spec.x_range.map(|ends| ends.map(|end| end / unit)),
        );
        axis.base = if kind == Kind::Time { unit / 1e12 } else { unit };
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
