//! The axis of what a figure's results are drawn against.

use simbench_kernel::{Kind, Param};

use super::axis::{Axis, Tick};
use super::labels;
use super::roles::Roles;
use crate::analysis::combine_seeds;
use crate::base::{Row, group_by};
use crate::experiment::Chart;

pub struct XAxis<'a> {
    pub axis: Axis,
    pub place_of: PlaceOf<'a>,
}

/// Where the seeds of a point lie on the axis.
pub type PlaceOf<'a> = Box<dyn Fn(&[&Row]) -> Option<f64> + 'a>;

impl<'a> Roles<'a> {
    pub fn x_axis(&self, rows: &[&Row]) -> XAxis<'a> {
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

    fn axis_of_results(&self, rows: &[&Row]) -> XAxis<'a> {
        let Self { x, spec, .. } = *self;
        let values: Vec<f64> = rows.iter().filter_map(|row| row.number(x)).collect();
        let (name, unit) = labels::of_result(x);
        let name = spec.x_label.as_ref().map_or(&*name, |label| labels::without_unit(label, unit));
        let axis = Axis::of_results(name, unit, &values, spec.log_x, spec.x_range);
        XAxis { axis, place_of: Box::new(move |seeds| Some(combine_seeds(seeds, x)?.value)) }
    }

    fn axis_of_categories(&self, rows: &[&Row]) -> XAxis<'a> {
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
        XAxis { axis, place_of: Box::new(place) }
    }

    fn axis_of_quantities(&self, rows: &[&Row], values: &[f64]) -> XAxis<'a> {
        let Self { x, spec, .. } = *self;
        let kind = self.columns.kind(x);
        // The ticks carry their units. This one is what quoted points count in.
        let unit = match kind.unit_for(values.iter().copied().fold(0.0, f64::max)) {
            _ if kind == Kind::Fraction => 0.01,
            Some((_, size)) => size as f64,
            None => 1.0,
        };
        let tick = |(row, value): (&&Row, &f64)| Tick { value: value / unit, text: self.tick(row) };
        let ticks = rows.iter().zip(values).map(tick).collect();
        let range = spec.x_range.map(|ends| ends.map(|end| end / unit));
        let mut axis = Axis::of_settings(&self.x_name(), ticks, spec.log_x, range);
        axis.base = if kind == Kind::Time { unit / 1e12 } else { unit };
        XAxis { axis, place_of: Box::new(move |seeds| Some(quantity(seeds[0], x, kind)? / unit)) }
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

/// A setting's value in its smallest unit, unless it is a word.
fn quantity(row: &Row, column: &str, kind: Kind) -> Option<f64> {
    let param = Param::new("", kind, "").range(0.0, f64::INFINITY);
    param.parse(&row.text(column)).ok()?.number()
}
