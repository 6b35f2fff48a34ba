//! What an experiment asks of its results. It is stored with them, for `report` and `gate`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::figure::{FigureSpec, Format};
use super::filter::Filter;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Outputs {
    pub about: Option<String>,
    /// What every run must give.
    pub digest: Option<String>,
    pub figures: Vec<FigureSpec>,
    pub tables: Vec<TableSpec>,
    pub omits_default_figures: bool,
    /// Beside SVG.
    pub formats: Vec<Format>,
    pub expect: Vec<Expectation>,
}

/// Bounds on a column of the summary.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Expectation {
    pub metric: String,
    pub at_least: Option<f64>,
    pub at_most: Option<f64>,
    #[serde(rename = "where")]
    pub only: Filter,
}

/// Some columns and rows of the summary.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TableSpec {
    pub name: String,
    /// Those of the summary's own table, if this is empty.
    pub columns: Vec<String>,
    /// In place of `columns`: a result to show with the settings down and the engines across.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pivot: Option<String>,
    /// The user's words for headings and cells.
    pub labels: BTreeMap<String, String>,
    #[serde(rename = "where")]
    pub only: Filter,
}
