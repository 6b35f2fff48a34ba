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

/// A setting's value in its smallest unit, unless it is a word.
fn quantity(row: &Row, column: &str, kind: Kind) -> Option<f64> {
    let param = Param::new("", kind, "").range(0.0, f64::INFINITY);
    param.parse(&row.text(column)).ok()?.number()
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
        let (name, _) = labels::of_result(y);
        let mut phrases = Vec::new();
        if self.spec.y.iter().any(|other| labels::of_result(other).0 != name) {
            phrases.push(name);
        }
        phrases.extend(self.unchecked(line, true));
        let mut key = Key::new(line[0], &self.series, self.columns, phrases);
        if let Some((source @ ("forecast" | "predicted"), _)) = y.split_once('_') {
            key.is_foreign = true;
            key.phrases.push(source.into());
        }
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
        if !matches!(self.spec.chart, Chart::Lines) {
            return self.axis_of_categories(rows);
        }
        if !self.columns.of_configuration().contains(&self.x) {
            return self.axis_of_results(rows);
        }
        let kind = self.columns.kind(self.x);
        match rows.iter().map(|row| quantity(row, self.x, kind)).collect::<Option<Vec<f64>>>() {
            Some(values) => self.axis_of_quantities(rows, &values),
            None => self.axis_of_categories(rows),
        }
    }

    fn axis_of_results(&self, rows: &[&Row]) -> (Axis, Place<'a>) {
        let Self { x, spec, .. } = *self;
        let values: Vec<f64> = rows.iter().filter_map(|row| row.number(x)).collect();
        let (name, unit) = labels::of_result(x);
        let name = spec.x_label.as_ref().map_or(&*name, |label| labels::without_unit(label, unit));
        let axis = Axis::of_results(name, unit, &values, spec.log_x, spec.x_range);
        (axis, Box::new(move |seeds| Some(combine_seeds(seeds, x)?.value)))
    }

    fn axis_of_categories(&self, rows: &[&Row]) -> (Axis, Place<'a>) {
        let x = self.x;
        let kind = self.columns.kind(x);
        let order = |row: &Row| quantity(row, x, kind).unwrap_or(f64::MAX);
        let mut firsts: Vec<&Row> =
            group_by(rows, |row| row.text(x)).iter().map(|group| *group[0]).collect();
        firsts.sort_by(|one, other| order(one).total_cmp(&order(other)));
        let axis =
            Axis::of_categories(&self.x_name(), firsts.iter().map(|row| self.tick(row)).collect());
        let texts: Vec<String> = firsts.iter().map(|row| row.text(x)).collect();
        let place = move |seeds: &[&Row]| {
            Some(texts.iter().position(|text| *text == seeds[0].text(x))? as f64)
        };
        (axis, Box::new(place))
    }

    fn axis_of_quantities(&self, rows: &[&Row], values: &[f64]) -> (Axis, Place<'a>) {
        let Self { x, spec, .. } = *self;
        let kind = self.columns.kind(x);
        // The ticks carry their units. This one is what quoted points count in.
        let unit = match kind.unit_for(values.iter().copied().fold(0.0, f64::max)) {
            _ if kind == Kind::Fraction => 0.01,
            Some((_, size)) => size as f64,
            None => 1.0,
        };
        let ticks =
            rows.iter().zip(values).map(|(row, value)| (value / unit, self.tick(row))).collect();
        let range = spec.x_range.map(|ends| ends.map(|end| end / unit));
        let mut axis = Axis::of_settings(&self.x_name(), ticks, spec.log_x, range);
        axis.base = if kind == Kind::Time { unit / 1e12 } else { unit };
        (axis, Box::new(move |seeds| Some(quantity(seeds[0], x, kind)? / unit)))
    }

    fn x_name(&self) -> String {
        let mut names = vec![&*self.spec.x];
        names.extend(&self.companions);
        self.spec.x_label.clone().unwrap_or_else(|| names.join(" / "))
    }

    fn tick(&self, row: &Row) -> String {
        let mut values = vec![labels::value(row, self.x, self.columns)];
        values.extend(self.companions.iter().map(|name| labels::value(row, name, self.columns)));
        values.join(" / ")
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
