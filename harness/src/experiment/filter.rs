//! Picks rows by their settings.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::Row;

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
