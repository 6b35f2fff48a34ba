//! The columns of an experiment's results, which follow from the declarations.

use simbench_kernel::Param;

use crate::case::{Case, Engine};
use crate::row::{Row, group_by};

/// What every backend reports.
const MEASURES: [&str; 17] = [
    "nodes",
    "links",
    "n_events",
    "l_cp",
    "parallelism",
    "sends",
    "receives",
    "drops",
    "delivered",
    "unroutable",
    "digest",
    "setup_s",
    "wall_s",
    "cpu_s",
    "peak_rss_bytes",
    "total_threads",
    "oversubscribed",
];

/// Those that are part of the answer.
const ANSWER: [&str; 8] =
    ["digest", "n_events", "l_cp", "sends", "receives", "drops", "delivered", "unroutable"];

#[derive(Debug, Default)]
pub struct Columns {
    pub params: Vec<String>,
    pub options: Vec<String>,
    pub measures: Vec<String>,
    /// The measures that are the same on every backend.
    pub answer: Vec<&'static str>,
    /// The parameters that have several values.
    pub swept_params: Vec<Param>,
    /// The options that have several values on one backend.
    pub swept_options: Vec<String>,
}

impl Columns {
    pub fn new(cases: &[Case], engines: &[Engine], swept_params: &[Param]) -> Self {
        let mut columns = Self { swept_params: swept_params.into(), ..Self::default() };
        let params = cases.iter().flat_map(|case| case.params.iter());
        params.for_each(|(param, _)| add(&mut columns.params, param.name().into()));
        let workloads = group_by(cases, |case| case.workload.name());
        let statistics = workloads.iter().flat_map(|cases| cases[0].workload.metrics());
        columns.answer =
            ANSWER.into_iter().chain(statistics.clone().map(|metric| metric.name)).collect();
        let metrics = statistics.chain(engines.iter().flat_map(|engine| engine.backend.metrics()));
        for name in MEASURES.into_iter().chain(metrics.map(|metric| metric.name)) {
            add(&mut columns.measures, name.into());
        }
        for variants in group_by(engines, |engine| engine.backend.name()) {
            for (at, (name, text)) in variants[0].texts().into_iter().enumerate() {
                let column = columns.of_option(name);
                if variants.iter().any(|other| other.texts()[at].1 != text) {
                    add(&mut columns.swept_options, column.clone());
                }
                add(&mut columns.options, column);
            }
        }
        columns
    }

    /// An option's column has its name, unless a parameter or a result has that name too.
    fn of_option(&self, name: &str) -> String {
        match self.params.iter().chain(&self.measures).any(|taken| taken == name) {
            true => format!("{name}_option"),
            false => name.into(),
        }
    }

    /// The columns that tell one answer from another.
    pub fn of_case(&self) -> Vec<&str> {
        ["model", "seed"].into_iter().chain(self.params.iter().map(String::as_str)).collect()
    }

    /// The columns that tell one configuration from another.
    pub fn of_configuration(&self) -> Vec<&str> {
        let settings = self.params.iter().chain(&self.options).map(String::as_str);
        ["model", "backend", "workers", "seed"].into_iter().chain(settings).collect()
    }

    /// A row that says what is run, and has no results yet.
    pub fn configuration(&self, case: &Case, engine: &Engine) -> Row {
        let mut row = Row::default();
        row.set("model", case.model.name());
        row.set("backend", engine.backend.name());
        row.set("workers", engine.workers as u64);
        row.set("seed", case.seed);
        for (name, text) in case.texts() {
            row.set(name, &*text);
        }
        for (name, text) in engine.texts() {
            row.set(&self.of_option(name), &*text);
        }
        row
    }

    /// A backend with the options that vary: `threaded-lp (schedule=none)`.
    pub fn variant(&self, row: &Row) -> String {
        match settings(row, self.swept_options.iter().map(String::as_str)).join(", ") {
            options if options.is_empty() => row.text("backend"),
            options => format!("{} ({options})", row.text("backend")),
        }
    }

    /// A configuration in a few words.
    pub fn label(&self, row: &Row) -> String {
        let swept = self.swept_params.iter().map(Param::name);
        let settings = settings(row, ["workers", "seed"].into_iter().chain(swept));
        format!("{} {}", self.variant(row), settings.join(" "))
    }
}

fn settings<'a>(row: &Row, columns: impl Iterator<Item = &'a str>) -> Vec<String> {
    let present = columns.map(|name| (name, row.text(name))).filter(|(_, text)| !text.is_empty());
    present.map(|(name, text)| format!("{name}={text}")).collect()
}

fn add(names: &mut Vec<String>, name: String) {
    if !names.contains(&name) {
        names.push(name);
    }
}
