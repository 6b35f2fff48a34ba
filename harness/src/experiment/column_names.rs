//! The names by which exclusions, figures and expectations refer to an experiment's columns.

use simbench_kernel::{Error, Kind, Param, Result};

use super::axis;
use super::columns::Columns;
use super::derived::{COUNTED_SCALING, forecast_columns, result_columns};
use super::filter::Filter;
use super::tree::Table;
use crate::base::{Case, Engine, Located, SEED, WORKERS};

pub struct ColumnNames {
    /// Each column that says what is run, with its declaration.
    settings: Vec<(String, Param)>,
    results: Vec<String>,
}

impl ColumnNames {
    pub fn new(cases: &[Case], engines: &[Engine], columns: &Columns) -> Self {
        let mut results = result_columns(columns);
        results.extend(forecast_columns());
        let mut names = Self { settings: Vec::new(), results };
        for param in [Param::new("backend", Kind::Text, ""), WORKERS, SEED] {
            names.add_setting(param.name(), param);
        }
        if !columns.scaled.is_empty() {
            names.add_setting("scale", Param::new("scale", Kind::Count, ""));
        }
        for (param, _) in cases.iter().flat_map(|case| case.params.iter()) {
            names.add_setting(param.name(), *param);
        }
        for (option, _) in engines.iter().flat_map(|engine| engine.options.iter()) {
            names.add_setting(&columns.of_option(option.name()), *option);
        }
        names
    }

    fn add_setting(&mut self, column: &str, param: Param) {
        if self.settings.iter().all(|(known, _)| known != column) {
            self.settings.push((column.into(), param));
        }
    }

    /// The column of a parameter or option, by any of its names.
    pub fn setting(&self, name: &Located) -> Result<(&str, &Param)> {
        let by_column = self.settings.iter().find(|(column, _)| *column == name.text);
        let found = by_column.or_else(|| {
            self.settings.iter().find(|(_, p)| p.names().any(|known| known == name.text))
        });
        found.map(|(column, param)| (&**column, param)).ok_or_else(|| {
            let columns = self.settings.iter().map(|(column, _)| &**column);
            name.locate(Error::unknown("parameter or option", &name.text, columns))
        })
    }

    pub fn result(&self, name: &Located) -> Result<String> {
        let text = match &*name.text {
            "π" => "pi",
            "self_speedup_counted" => COUNTED_SCALING,
            other => other,
        };
        if self.results.iter().any(|known| known == text) {
            Ok(text.into())
        } else {
            Err(name.locate(Error::unknown("result", text, self.results.iter().map(|r| &**r))))
        }
    }

    /// A setting or a result.
    pub fn column(&self, name: &Located) -> Result<String> {
        self.result(name).or_else(|_| self.setting(name).map(|found| found.0.into())).map_err(
            |_| {
                let all = self.settings.iter().map(|setting| &setting.0).chain(&self.results);
                name.locate(Error::unknown("column", &name.text, all.map(|name| &**name)))
            },
        )
    }

    pub fn filter(&self, table: &Table) -> Result<Filter> {
        let mut filter = Filter::default();
        for (key, node) in &table.0 {
            let (column, param) = self.setting(key)?;
            let text = |value: &Located| Ok(param.kind().show(&value.parse(param)?));
            let texts = axis::values(node, param)?.iter().map(text).collect::<Result<_>>()?;
            filter.0.insert(column.into(), texts);
        }
        Ok(filter)
    }
}
