//! What an experiment asks of its results. It is stored with them, for `report` and `gate`.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::plots::{FigureSpec, Format};
use crate::row::Row;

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

/// Picks the rows that have one of the listed values in each of some columns.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Filter(pub BTreeMap<String, Vec<String>>);

impl Filter {
    pub fn matches(&self, row: &Row) -> bool {
        self.0.iter().all(|(column, values)| values.contains(&row.text(column)))
    }

    /// A forecast may have any number of workers.
    pub fn matches_but_for_workers(&self, row: &Row) -> bool {
        self.0
            .iter()
            .all(|(column, values)| column == "workers" || values.contains(&row.text(column)))
    }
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
