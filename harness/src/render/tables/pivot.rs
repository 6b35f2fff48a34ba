//! The π table, and any other result with the settings down and the engines across.

use super::footnotes::{self, BASELINES, flag_notes};
use super::view::{Column, Kind, OWN_BASELINE, View, cell, in_millions};
use crate::analysis::{OF_THE_MODEL, Pivot};
use crate::base::{Row, csv_of_lines};
use crate::experiment::{AGAINST_SERIAL, Columns, unit_of};

pub struct PivotTable<'a> {
    pivot: Pivot,
    metric: &'a str,
    rows: &'a [Row],
    columns: &'a Columns,
}

impl<'a> PivotTable<'a> {
    pub fn new(rows: &'a [Row], metric: &'a str, columns: &'a Columns) -> Self {
        Self { pivot: Pivot::new(rows, columns), metric, rows, columns }
    }

    fn is_against_itself(&self, engine: &Row, metric: &str) -> bool {
        AGAINST_SERIAL.contains(&metric) && self.columns.is_outside(engine)
    }

    /// Where outside engines meet ours, their ratios come once more against one baseline for all.
    fn metrics(&self) -> Vec<&str> {
        let has_outside = self.pivot.engines.iter().any(|engine| self.columns.is_outside(engine));
        match self.metric {
            "pi" if has_outside => vec!["pi", "pi_vs_best"],
            "speedup" if has_outside => vec!["speedup", "speedup_vs_best"],
            metric => vec![metric],
        }
    }

    /// With bare numbers at full precision.
    pub fn csv(&self) -> Vec<u8> {
        let Pivot { settings, engines, lines, .. } = &self.pivot;
        let about: Vec<&str> = settings.iter().map(String::as_str).chain(OF_THE_MODEL).collect();
        let mut header: Vec<String> = about.iter().map(|&name| name.into()).collect();
        let mut table: Vec<Vec<String>> =
            lines.iter().map(|line| line.setting.key(&about)).collect();
        for metric in self.metrics() {
            let prefix = if metric == self.metric { String::new() } else { format!("{metric}: ") };
            for (place, engine) in engines.iter().enumerate() {
                let remark =
                    if self.is_against_itself(engine, metric) { " (against itself)" } else { "" };
                header.push(format!(
                    "{prefix}{} {}{remark}",
                    self.columns.variant(engine),
                    engine.text("workers")
                ));
                for (cells, line) in table.iter_mut().zip(lines) {
                    cells.push(
                        line.cells[place].as_ref().map(|row| row.text(metric)).unwrap_or_default(),
                    );
                }
            }
        }
        csv_of_lines([header].into_iter().chain(table))
    }

    pub fn views(&self) -> Vec<View> {
        self.metrics().into_iter().map(|metric| self.view(metric)).collect()
    }

    fn view(&self, metric: &str) -> View {
        let Pivot { settings, engines, lines, .. } = &self.pivot;
        let of_settings =
            |name| lines.iter().map(|line| cell(&line.setting, name, self.columns)).collect();
        let mut view = View::default();
        for name in settings {
            view.add(name, Kind::Key, of_settings(name));
        }
        for name in OF_THE_MODEL {
            view.add(name, Kind::Number, of_settings(name));
        }
        let best: Vec<Option<f64>> =
            lines.iter().map(|line| self.best(&line.cells, metric)).collect();
        view.columns.extend((0..engines.len()).map(|place| self.column(place, metric, &best)));
        view.footnotes = self.footnotes(metric);
        view
    }

    /// Of the engines whose numbers can be compared, unless they all have the same.
    fn best(&self, cells: &[Option<Row>], metric: &str) -> Option<f64> {
        let comparable = cells.iter().flatten().filter(|row| !self.is_against_itself(row, metric));
        let values: Vec<f64> = comparable.filter_map(|row| row.number(metric)).collect();
        let better = if less_is_better(metric) { f64::min } else { f64::max };
        let best = values.iter().copied().reduce(better)?;
        (values.len() == 1 || values.iter().any(|&value| value != best)).then_some(best)
    }

    fn column(&self, place: usize, metric: &str, best: &[Option<f64>]) -> Column {
        let engine = &self.pivot.engines[place];
        let is_apart = self.is_against_itself(engine, metric);
        let mut column =
            Column::new(&cell(engine, "workers", self.columns), Kind::Number, Vec::new());
        let name = self.columns.variant(engine).replace(char::is_control, " ");
        column.group = Some(if is_apart { name + OWN_BASELINE } else { name });
        for (number, (line, best)) in self.pivot.lines.iter().zip(best).enumerate() {
            let row = line.cells[place].as_ref();
            column.cells.push(match row {
                Some(row) if row.is_ok() => match row.number(metric) {
                    Some(rate) if metric.ends_with("_per_s") && rate >= 1e6 => in_millions(rate),
                    _ => cell(row, metric, self.columns),
                },
                Some(row) => row.text("status"),
                None => String::new(),
            });
            if !is_apart && best.is_some() && row.and_then(|row| row.number(metric)) == *best {
                column.bold.push(number);
            }
        }
        column
    }

    fn footnotes(&self, metric: &str) -> Vec<String> {
        let what = if metric == "pi" { "π = speedup × l_cp / n_events," } else { metric };
        let best = if less_is_better(metric) { "least" } else { "greatest" };
        let mut notes = vec![format!(
            "{what} for each engine and number of workers; the {best} of each row is bold"
        )];
        if self.columns.lacks_baseline && AGAINST_SERIAL.contains(&metric) {
            notes.push("the cells are empty because the sweep has no baseline".into());
        }
        if self.pivot.has_combined_seeds {
            notes.push(footnotes::SEEDS.into());
        }
        if self.pivot.engines.iter().any(|engine| self.is_against_itself(engine, metric)) {
            notes.push(BASELINES.into());
        }
        notes.extend(flag_notes(&[metric, "workers"], self.rows, false).footnotes);
        notes
    }
}

fn less_is_better(metric: &str) -> bool {
    let costs = [
        "time_vs_",
        "slowdown_",
        "instructions",
        "cache_misses",
        "waiting_share",
        "rollbacks",
        "null_messages",
    ];
    ["s", "B"].contains(&unit_of(metric)) || costs.iter().any(|cost| metric.starts_with(cost))
}
