//! What an experiment asks of its results. It is stored with them, for `report` and `gate`.

use serde::{Deserialize, Serialize};

use super::figure::{FigureSpec, Format};
use super::filter::Filter;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Outputs {
    pub about: Option<String>,
    pub figures: Vec<FigureSpec>,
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
