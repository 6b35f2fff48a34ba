//! Deals rows out to pages, panels and lines, for the figures that no spec describes.

use super::axis::Axis;
use super::figure::{
    Figure, Key, MOST_PANELS, Marks, Panel, Point, Series, place_in, places_and_values,
};
use super::labels::phrases;
use crate::base::{BASELINE, Row, group_by};
use crate::experiment::Columns;

pub struct Arrangement<'a> {
    pub rows: Vec<&'a Row>,
    pub columns: &'a Columns,
    /// The settings that tell lines apart.
    pub lines: Vec<&'a str>,
    /// The settings that tell panels apart.
    pub facets: Vec<&'a str>,
}

/// What is drawn of the rows of one line.
pub struct Curve {
    /// Tells it from the other curves of the same rows.
    pub name: Option<String>,
    pub points: Vec<Point>,
}

impl<'a> Arrangement<'a> {
    /// The runs that have `column`, with a line for each value of the first swept parameter and for
    /// each outside simulator. The in-house backends all give the baseline's answer.
    pub fn of_answers(runs: &'a [Row], columns: &'a Columns, column: &str) -> Self {
        let is_distinct = |run: &Row| run.text("backend") == BASELINE || columns.is_outside(run);
        let is_shown = |run: &&Row| run.is_ok() && is_distinct(run) && !run.text(column).is_empty();
        let rows: Vec<&Row> = runs.iter().filter(is_shown).collect();
        let mut params = columns.swept_params.iter().map(String::as_str).chain(columns.scale());
        let mut lines = Vec::new();
        if rows.iter().any(|run| run.text("backend") != BASELINE) {
            lines.push("backend");
        }
        lines.extend(params.next());
        if let Some(source) = columns.source() {
            lines.push(source);
        }
        Self { rows, columns, lines, facets: params.collect() }
    }

    /// `axes_for` gets the places and the results of a page's points.
    pub fn figures(
        &self,
        most_pages: usize,
        marks: &Marks,
        curves_of: impl Fn(&[&Row]) -> Vec<Curve>,
        axes_for: impl Fn(&[f64], &[f64]) -> [Axis; 2],
    ) -> Vec<Figure> {
        let by_panel = group_by(self.rows.iter().copied(), |row| row.key(&self.facets));
        let mut figures = Vec::new();
        for page in by_panel.chunks(MOST_PANELS).take(most_pages) {
            let mut legend = Vec::new();
            let panels: Vec<Panel> =
                page.iter().map(|rows| self.panel(rows, &curves_of, &mut legend)).collect();
            let (places, values) = places_and_values(&panels);
            figures.push(Figure::new(marks.clone(), axes_for(&places, &values), panels, legend));
        }
        figures
    }

    fn panel(
        &self,
        rows: &[&Row],
        curves_of: impl Fn(&[&Row]) -> Vec<Curve>,
        legend: &mut Vec<Key>,
    ) -> Panel {
        let mut series = Vec::new();
        for line in group_by(rows.iter().copied(), |row| row.key(&self.lines)) {
            for Curve { name, points } in curves_of(&line) {
                let style = place_in(legend, Key::new(line[0], &self.lines, self.columns, name));
                series.push(Series { style, points, ..Series::default() });
            }
        }
        Panel { title: phrases(rows[0], &self.facets, self.columns), series }
    }
}
