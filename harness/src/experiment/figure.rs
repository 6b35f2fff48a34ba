//! What a figure is to show.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::filter::Filter;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Svg,
    Png,
    Pdf,
}

impl Format {
    pub const ALL: [Self; 3] = [Self::Svg, Self::Png, Self::Pdf];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Png => "png",
            Self::Pdf => "pdf",
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Chart {
    #[default]
    Lines,
    Bars,
    /// With the setting on its vertical axis. The result is the colour.
    HeatMap(String),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct FigureSpec {
    pub name: String,
    pub chart: Chart,
    pub x: String,
    /// Results.
    pub y: Vec<String>,
    /// Settings that tell lines apart, beside the engine.
    pub series: Vec<String>,
    /// Settings that tell panels apart, beside any parameter that has no other place.
    pub facets: Vec<String>,
    /// If not given, the values decide.
    pub log_x: Option<bool>,
    pub log_y: Option<bool>,
    /// In the unit of the column.
    pub x_range: Option<[f64; 2]>,
    pub y_range: Option<[f64; 2]>,
    #[serde(flatten)]
    pub appearance: Appearance,
    #[serde(rename = "where")]
    pub only: Filter,
    pub x_label: Option<String>,
    pub y_label: Option<String>,
    pub caption: Option<String>,
    /// A law of growth, drawn through the last point.
    pub guide: Option<String>,
    pub quoted: Option<Quoted>,
}

/// What does not depend on the data.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Appearance {
    pub width_pt: Option<f64>,
    pub height_pt: Option<f64>,
    pub font_size_pt: Option<f64>,
    pub title: Option<String>,
    /// One of [`LEGEND_PLACES`].
    pub legend: Option<String>,
    /// The user's words for ours.
    pub labels: BTreeMap<String, String>,
}

pub const LEGEND_PLACES: &[&str] =
    &["top", "bottom", "right", "none", "top-left", "top-right", "bottom-left", "bottom-right"];

/// Somebody else's figures, to stand beside ours.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Quoted {
    pub label: String,
    /// `x` is in the unit of its axis, and `y` in that of its column.
    pub points: Vec<(f64, f64)>,
}

impl FigureSpec {
    pub const COLUMN_PT: f64 = 245.0;
    pub const PAGE_PT: f64 = 500.0;
}
