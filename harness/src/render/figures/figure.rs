//! A figure's content, ready to draw.

use std::collections::BTreeSet;

use super::axis::Axis;
use super::labels::phrases;
use super::look::Look;
use crate::base::{Estimate, Row};
use crate::experiment::{Appearance, Columns};
use crate::render::labels::Labels;

/// The most panels in one file.
pub const MOST_PANELS: usize = 12;

pub struct Figure {
    pub marks: Marks,
    pub x: Axis,
    pub y: Axis,
    pub panels: Vec<Panel>,
    /// One for each style.
    pub legend: Vec<Key>,
    /// Dashed grey lines in every panel.
    pub ideal: Vec<Vec<(f64, f64)>>,
    pub ideal_label: String,
    /// The backend in each category, where those are backends.
    pub backends: Vec<String>,
    pub appearance: Appearance,
}

#[derive(Clone)]
pub enum Marks {
    /// Markers with error bars, joined unless `x` has categories.
    Lines,
    /// Lines of many points, with a few markers.
    Curves,
    /// Bars that lie along `x`, side by side in each category of `y`.
    Bars,
    /// The same, end to end.
    Stacks,
    /// Cells coloured by this scale. A series is a row, and its style is its place on `y`.
    Cells(Axis),
}

impl Figure {
    pub fn new(marks: Marks, [x, y]: [Axis; 2], panels: Vec<Panel>, legend: Vec<Key>) -> Self {
        Self {
            marks,
            x,
            y,
            panels,
            legend,
            ideal: Vec::new(),
            ideal_label: String::new(),
            backends: Vec::new(),
            appearance: Appearance::default(),
        }
    }

    /// How a style is drawn in the category at `place`. A forecast looks like what was measured.
    pub fn look(&self, style: usize, place: Option<f64>) -> Look {
        let Some(key) = self.legend.get(style) else { return Look::plain(style) };
        let mut lines_of_backend = Vec::new();
        for other in self.legend[..style].iter().filter(|other| other.backend == key.backend) {
            place_in(&mut lines_of_backend, &other.line);
        }
        let variant = place_in(&mut lines_of_backend, &key.line);
        let backend =
            key.backend.as_ref().or(place.and_then(|place| self.backends.get(place as usize)));
        let in_legend = self.legend.iter().flat_map(|key| &key.backend);
        let shown: BTreeSet<&str> = in_legend.chain(&self.backends).map(String::as_str).collect();
        let look = match backend {
            // The category gives the colour, but the marker must be that of the legend.
            Some(backend) if key.backend.is_none() && self.legend.len() > 1 => {
                Look::neutral(variant).in_colour_of(Look::of_backend(backend, &shown, variant))
            }
            Some(backend) => Look::of_backend(backend, &shown, variant),
            None if shown.is_empty() => Look::plain(variant),
            None => Look::neutral(variant),
        };
        if key.is_foreign { look.hollow() } else { look }
    }

    /// Moves what all keys share to the title, and puts the user's words in place of ours.
    pub fn settle_words(&mut self, labels: &mut Labels) {
        let own = || self.legend.iter().filter(|key| !key.line.is_empty());
        let mut shared: Vec<String> =
            own().next().map(|key| key.phrases.clone()).unwrap_or_default();
        shared.retain(|phrase| own().all(|key| key.phrases.contains(phrase)));
        let has_several = self.legend.len() > 1;
        for key in &mut self.legend {
            key.name = key.phrases.join(", ");
            key.phrases.retain(|phrase| !shared.contains(phrase));
            if key.phrases.is_empty() && has_several {
                key.phrases.push("measured".into());
            }
            match labels.find(&key.phrases.join(", ")) {
                Some(whole) => key.phrases = vec![whole],
                None => key.phrases.iter_mut().for_each(|phrase| labels.reword(phrase)),
            }
        }
        let ticks = self.x.ticks.iter_mut().chain(&mut self.y.ticks).map(|tick| &mut tick.text);
        let titles = self.panels.iter_mut().flat_map(|panel| &mut panel.title);
        for text in ticks.chain(titles).chain(&mut shared).chain([&mut self.ideal_label]) {
            labels.reword(text);
        }
        self.appearance.title.get_or_insert(shared.join(", "));
    }
}

/// An entry of the legend.
#[derive(Clone, Default, PartialEq)]
pub struct Key {
    pub phrases: Vec<String>,
    /// The phrases before any was left out or replaced.
    pub name: String,
    /// The phrases but for the mark of a forecast; none for what is quoted.
    pub line: Vec<String>,
    pub backend: Option<String>,
    /// It was not measured here, and is drawn dashed and hollow.
    pub is_foreign: bool,
}

impl Key {
    /// The key of a row's line. `settings` tell the lines apart.
    pub fn new(
        row: &Row,
        settings: &[&str],
        columns: &Columns,
        more: impl IntoIterator<Item = String>,
    ) -> Self {
        let backend = settings.contains(&"backend").then(|| row.text("backend"));
        let mut phrases = phrases(row, settings, columns);
        phrases.extend(more);
        Self { backend, ..Self::from(phrases) }
    }
}

impl From<Vec<String>> for Key {
    fn from(phrases: Vec<String>) -> Self {
        Self { line: phrases.clone(), phrases, ..Self::default() }
    }
}

pub struct Panel {
    /// Phrases, which are broken into lines as needed.
    pub title: Vec<String>,
    pub series: Vec<Series>,
}

#[derive(Default)]
pub struct Series {
    pub style: usize,
    pub points: Vec<Point>,
    /// The places of the points that had more threads than cores.
    pub oversubscribed: Vec<f64>,
    /// For a forecast by timed clocks, the same by counted ones. A band is drawn between the two.
    pub counted: Vec<Point>,
}

#[derive(Clone, Copy)]
pub struct Point {
    /// Where its setting stands on the axis.
    pub place: f64,
    pub result: Estimate,
}

impl Point {
    pub fn exact(place: f64, value: f64) -> Self {
        Self { place, result: Estimate::without_interval(value) }
    }
}

/// The places and the results of all points, for the axes to hold.
pub fn places_and_values(panels: &[Panel]) -> (Vec<f64>, Vec<f64>) {
    let points = panels.iter().flat_map(|panel| &panel.series).flat_map(|series| &series.points);
    points.map(|point| (point.place, point.result.value)).unzip()
}

/// The place of an item in a list, which gains it if it is new.
pub fn place_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn where_backends_are_the_categories_each_marker_is_that_of_the_legend() {
        let backends = vec!["sequential".to_string(), "run-ahead".to_string()];
        let axes = [Axis::of_shares(""), Axis::of_categories("", backends.clone())];
        let legend = ["1 worker", "2 workers"].map(|text| Key::from(vec![text.to_string()]));
        let figure = Figure { backends, ..Figure::new(Marks::Bars, axes, vec![], legend.into()) };
        for style in 0..2 {
            let [one, other] = [0.0, 1.0].map(|place| figure.look(style, Some(place)));
            let in_legend = figure.look(style, None).corners(1.0);
            assert_eq!(one.corners(1.0), in_legend);
            assert_eq!(other.corners(1.0), in_legend);
            assert_ne!(one.ink(), other.ink());
        }
    }
}
