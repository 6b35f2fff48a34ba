//! The names by which exclusions, figures and expectations refer to an experiment's columns.

use simbench_kernel::{Error, Kind, Param, Result};

use super::axis;
use super::columns::Columns;
use super::definition::Settings;
use super::derived::{COUNTED_SCALING, forecast_columns, result_columns, unit_of};
use super::filter::Filter;
use super::shapes::Placed;
use crate::base::{Case, Engine, Located, Row, SEED, WORKERS};

pub struct ColumnNames {
    settings: Vec<SettingColumn>,
    results: Vec<String>,
}

/// A column that says what is run.
pub struct SettingColumn {
    pub column: String,
    param: Param,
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
        if self.settings.iter().all(|known| known.column != column) {
            self.settings.push(SettingColumn { column: column.into(), param });
        }
    }

    /// The column of a parameter or option, by any of its names.
    pub fn setting(&self, name: &Located) -> Result<&SettingColumn> {
        let by_column = self.settings.iter().find(|setting| setting.column == name.text);
        let by_other_name =
            self.settings.iter().find(|setting| setting.param.is_called(&name.text));
        by_column.or(by_other_name).ok_or_else(|| {
            let columns = self.settings.iter().map(|setting| &*setting.column);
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
            Err(name.locate(Error::unknown(
                "result",
                text,
                self.results.iter().map(String::as_str),
            )))
        }
    }

    /// A setting or a result.
    pub fn column(&self, name: &Located) -> Result<String> {
        if let Ok(result) = self.result(name) {
            return Ok(result);
        }
        if let Ok(setting) = self.setting(name) {
            return Ok(setting.column.clone());
        }
        let all = self.settings.iter().map(|setting| &setting.column).chain(&self.results);
        Err(name.locate(Error::unknown("column", &name.text, all.map(String::as_str))))
    }

    pub fn filter(&self, settings: &Settings) -> Result<Filter> {
        let mut filter = Filter::default();
        for (key, given) in &settings.0 {
            let SettingColumn { column, param } = self.setting(key)?;
            let values = axis::values(given, param)?;
            let texts = values.iter().map(|value| value.word(param)).collect::<Result<_>>()?;
            filter.0.insert(column.into(), texts);
        }
        Ok(filter)
    }

    /// The filter of a `where`, which must leave some of the `rows`.
    pub fn filter_of_some(
        &self,
        given: &Option<Placed<Settings>>,
        rows: &[&Row],
    ) -> Result<Filter> {
        let Some(Placed { place, value }) = given else { return Ok(Filter::default()) };
        let filter = self.filter(value)?;
        if !rows.is_empty() && !rows.iter().any(|row| filter.matches_but_for_workers(row)) {
            return Err(place.error("no configuration of this experiment matches"));
        }
        Ok(filter)
    }

    /// A value of a column. For a result, a bare number is in the column's own unit.
    pub fn value_of(&self, column: &str, given: &Located) -> Result<f64> {
        if !self.results.iter().any(|result| result == column)
            && let Ok(setting) = self.setting(&column.into())
        {
            return given.real(&any_amount(setting.param.kind()));
        }
        if let Ok(bare) = given.real(&any_amount(Kind::Fraction)) {
            return Ok(bare);
        }
        match unit_of(column) {
            "s" => Ok(given.real(&any_amount(Kind::Time))? / 1e12),
            "B" => given.real(&any_amount(Kind::Size)),
            "bit/s" => given.real(&any_amount(Kind::Rate)),
            _ => given.real(&any_amount(Kind::Fraction)),
        }
    }
}

pub fn any_amount(kind: Kind) -> Param {
    Param::new("the bound", kind, "").range(0.0, f64::INFINITY)
}
