//! A figure's content, ready to draw.

use super::axis::Axis;
use crate::base::Estimate;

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
    pub width_pt: Option<f64>,
}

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
    /// Which colour and marker a style has. A forecast has those of what was measured.
    pub fn look(&self, style: usize) -> usize {
        let measured = |key: &Key| {
            key.label.trim_end_matches(", forecast").trim_end_matches(", predicted").to_string()
        };
        let mut looks = Vec::new();
        self.legend
            .iter()
            .map(|key| place_in(&mut looks, measured(key)))
            .nth(style)
            .unwrap_or(style)
    }
}

#[derive(Clone, PartialEq)]
pub struct Key {
    pub label: String,
    /// Drawn dashed and hollow, since it was not measured here.
    pub is_dashed: bool,
}

impl From<String> for Key {
    fn from(label: String) -> Self {
        Self { label, is_dashed: false }
    }
}

pub struct Panel {
    /// Phrases, which are broken into lines as needed.
    pub title: Vec<String>,
    pub series: Vec<Series>,
}

pub struct Series {
    pub style: usize,
    /// Each setting's place on its axis, and the result there.
    pub points: Vec<(f64, Estimate)>,
}

/// The place of an item in a list, which gains it if it is new.
pub fn place_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}
