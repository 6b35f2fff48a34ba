//! The columns of an experiment's results, which follow from the declarations.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};
use simbench_kernel::{Kind, Params};

use crate::base::{Case, Engine, Row, Setting, group_by, plain};

/// The whole numbers that say what is run.
pub const COUNTS: [&str; 4] = ["workers", "seed", "scale", "repeat"];

/// In a comparison, the folder that a row is from.
pub const SOURCE: &str = "source";

/// What every backend reports.
const MEASURES: [&str; 20] = [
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
    "cores_used",
    "model_revision",
    "workload_revision",
];

/// Those that are part of the answer.
pub const ANSWER: [&str; 8] =
    ["digest", "n_events", "l_cp", "sends", "receives", "drops", "delivered", "unroutable"];

pub const INSTRUCTIONS: &str = "instructions";
pub const CACHE_MISSES: &str = "cache_misses";
pub const COUNTED_BY: &str = "counted_by";
/// What `counters = true` adds.
pub const COUNTERS: [&str; 3] = [INSTRUCTIONS, CACHE_MISSES, COUNTED_BY];

/// Why an outside engine has none of those.
pub const UNCOUNTABLE: &str = "an outside program does not tell where its event loop starts, so a count \
                               would be of its set-up and its launcher too";

/// Which build of an outside engine made a run.
pub const ENGINE_CHECKSUM: &str = "engine_checksum";
pub const ENGINE_COMMIT: &str = "engine_commit";

/// The kinds of quantity that have a scale on a figure's axis.
const QUANTITIES: [(&str, Kind); 6] = [
    ("count", Kind::Count),
    ("number", Kind::Real),
    ("fraction", Kind::Fraction),
    ("time", Kind::Time),
    ("rate", Kind::Rate),
    ("size", Kind::Size),
];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Columns {
    pub params: Vec<String>,
    pub options: Vec<String>,
    pub measures: Vec<String>,
    /// The measures that are the same on every in-house backend.
    pub answer: Vec<String>,
    /// The backends that are other simulators.
    pub outside: Vec<String>,
    /// The results of theirs that are held against the baseline's.
    pub compared: Vec<String>,
    /// The measures that an engine has reported without declaring them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub undeclared: Vec<String>,
    /// What each numeric parameter and option measures.
    quantities: BTreeMap<String, String>,
    /// For each quantity that the experiment sets, each value as it was written.
    written: BTreeMap<String, BTreeMap<String, String>>,
    /// With `baseline = "none"`.
    pub lacks_baseline: bool,
    #[serde(skip)]
    has_sources: bool,
    /// The parameters that grow with the workers.
    pub scaled: Vec<String>,
    /// The other parameters that have several values with one workload.
    #[serde(skip)]
    pub swept_params: Vec<String>,
    /// The options that have several values on one backend.
    #[serde(skip)]
    pub swept_options: Vec<String>,
}

impl Columns {
    pub fn new(cases: &[Case], engines: &[Engine], scaled: &[&str]) -> Self {
        let scaled = scaled.iter().map(|&name| name.into()).collect();
        let mut columns = Self { scaled, ..Self::default() };
        // Cases of one workload have the same parameters and metrics.
        let by_workload = group_by(cases, |case| case.workload.name());
        let workloads: Vec<&Case> = by_workload.iter().map(|cases| cases[0]).collect();
        for (param, _) in workloads.iter().flat_map(|case| case.params.iter()) {
            add(&mut columns.params, param.name().into());
            columns.note_kind(param.name().into(), param.kind());
        }
        columns.add_measures(&workloads, engines);
        for engine in engines {
            for case in &workloads {
                columns.add_deviations(engine, case);
            }
        }
        // An option's column depends on the names that the measures have taken.
        for (option, _) in engines.iter().flat_map(|engine| engine.options.iter()) {
            let column = columns.of_option(option.name());
            columns.note_kind(column.clone(), option.kind());
            add(&mut columns.options, column);
        }
        for case in cases {
            columns.note_written(&case.params, &case.settings, |_, name| name.into());
        }
        for engine in engines {
            columns.note_written(&engine.options, &engine.settings, Self::of_option);
        }
        columns
    }

    fn add_measures(&mut self, workloads: &[&Case], engines: &[Engine]) {
        let mut metrics: Vec<_> =
            workloads.iter().flat_map(|case| case.workload.metrics()).collect();
        self.answer = ANSWER.map(String::from).into();
        self.answer.extend(metrics.iter().map(|metric| metric.name.into()));

        metrics.extend(engines.iter().flat_map(|engine| engine.backend.metrics()));
        for name in MEASURES {
            add(&mut self.measures, name.into());
        }
        for metric in metrics {
            add(&mut self.measures, metric.name.into());
            if let Some(rate) = metric.rate {
                add(&mut self.measures, rate.into());
            }
        }
    }

    /// Those of an outside simulator, whose answer may be a little off.
    fn add_deviations(&mut self, engine: &Engine, case: &Case) {
        let tolerances = engine.backend.tolerances(case.workload.has_flows(), &engine.options);
        for (name, _) in tolerances.unwrap_or_default() {
            add(&mut self.outside, engine.backend.name().into());
            add(&mut self.compared, name.into());
            add(&mut self.measures, deviation(name));
            add(&mut self.measures, tolerance(name));
        }
    }

    fn note_written(
        &mut self,
        params: &Params,
        settings: &[Setting],
        column_of: fn(&Self, &str) -> String,
    ) {
        for (param, value) in params.iter() {
            let has_unit =
                matches!(param.kind(), Kind::Fraction | Kind::Time | Kind::Rate | Kind::Size);
            let setting = settings.iter().find(|setting| param.is_called(&setting.key.text));
            if has_unit && let Some(setting) = setting {
                let written = self.written.entry(column_of(self, param.name())).or_default();
                written.entry(param.kind().show(value)).or_insert(setting.value.text.trim().into());
            }
        }
    }

    /// A row's setting as the experiment has it. Shares are percentages, unless none was written so.
    pub fn as_written(&self, row: &Row, column: &str) -> String {
        let text = row.text(column);
        let written = self.written.get(column);
        let in_percent = self.kind(column) == Kind::Fraction
            && written.is_none_or(|all| all.values().any(|text| text.contains('%')));
        match text.parse::<f64>() {
            Ok(share) if in_percent => format!("{}%", plain(100.0 * share)),
            _ => written.and_then(|all| all.get(&text).cloned()).unwrap_or(text),
        }
    }

    /// Adds the columns of another folder's results, for a comparison.
    pub fn join(&mut self, other: &Self) {
        add_all(&mut self.params, &other.params);
        add_all(&mut self.options, &other.options);
        add_all(&mut self.measures, &other.measures);
        add_all(&mut self.outside, &other.outside);
        add_all(&mut self.compared, &other.compared);
        add_all(&mut self.swept_params, &other.swept_params);
        add_all(&mut self.swept_options, &other.swept_options);
        self.quantities.extend(other.quantities.clone());
        self.has_sources = true;
    }

    pub fn add_undeclared(&mut self, names: &[String]) {
        add_all(&mut self.undeclared, names);
        add_all(&mut self.measures, names);
    }

    /// The workloads' own measures of speed.
    pub fn rates(&self) -> impl Iterator<Item = &str> {
        self.measures.iter().map(String::as_str).filter(|name| name.ends_with("_per_s"))
    }

    pub fn source(&self) -> Option<&'static str> {
        self.has_sources.then_some(SOURCE)
    }

    pub fn is_outside(&self, row: &Row) -> bool {
        self.outside.contains(&row.text("backend"))
    }

    /// Whether the row is of another simulator's own TCP, on several workers.
    pub fn is_compared_with_itself(&self, row: &Row) -> bool {
        self.is_outside(row)
            && row.number("workers") > Some(1.0)
            && !row.text("transport").is_empty()
            && row.text("digest").is_empty()
    }

    fn note_kind(&mut self, column: String, kind: Kind) {
        if let Some(&(name, _)) = QUANTITIES.iter().find(|&&(_, known)| known == kind) {
            self.quantities.insert(column, name.into());
        }
    }

    /// What a column that says what is run measures.
    pub fn kind(&self, column: &str) -> Kind {
        match self.quantities.get(column) {
            Some(name) => {
                let quantity = QUANTITIES.iter().find(|(known, _)| known == name);
                quantity.map_or(Kind::Text, |&(_, kind)| kind)
            }
            None if COUNTS.contains(&column) => Kind::Count,
            None => Kind::Text,
        }
    }

    pub fn find_swept(&mut self, rows: &[&Row]) {
        self.swept_params = self.params.clone();
        self.swept_params.retain(|param| varies(param, rows, &["workload", "scale"]));
        self.swept_options = self.options.clone();
        self.swept_options.retain(|option| varies(option, rows, &["backend"]));
    }

    /// An option's column has its name, unless a parameter or a result has that name too.
    pub fn of_option(&self, name: &str) -> String {
        if self.params.iter().chain(&self.measures).any(|taken| taken == name) {
            format!("{name}_option")
        } else {
            name.into()
        }
    }

    /// The columns that tell one answer from another.
    pub fn of_case(&self) -> Vec<&str> {
        let params = self.params.iter().map(String::as_str);
        ["model", "seed"].into_iter().chain(self.scale()).chain(params).collect()
    }

    /// In weak scaling, the column of the worker count that a case is sized for.
    pub fn scale(&self) -> Option<&'static str> {
        (!self.scaled.is_empty()).then_some("scale")
    }

    /// The columns that tell one configuration from another.
    pub fn of_configuration(&self) -> Vec<&str> {
        let settings = self.params.iter().chain(&self.options).map(String::as_str);
        self.source()
            .into_iter()
            .chain(["model", "backend", "workers", "seed"])
            .chain(self.scale())
            .chain(settings)
            .collect()
    }

    /// A row that says what is run, and has no results yet.
    pub fn configuration(&self, case: &Case, engine: &Engine, scale: Option<u64>) -> Row {
        let mut row = Row::default();
        row.set("model", case.model.name());
        row.set("backend", engine.backend.name());
        row.set("workers", engine.workers as u64);
        row.set("seed", case.seed);
        if let Some(scale) = scale {
            row.set("scale", scale);
        }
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

    /// The parameters that differ between rows, being swept or scaled.
    pub fn varying_params(&self) -> Vec<&str> {
        let varies =
            |name: &&String| self.swept_params.contains(name) || self.scaled.contains(name);
        self.params.iter().filter(varies).map(String::as_str).collect()
    }

    /// A configuration in a few words.
    pub fn label(&self, row: &Row) -> String {
        let swept = self.varying_params().into_iter();
        let settings = settings(row, ["workers", "seed"].into_iter().chain(swept));
        format!("{} {}", self.variant(row), settings.join(" "))
    }
}

/// The column of the share by which an outside simulator's result is above the baseline's.
pub fn deviation(name: &str) -> String {
    format!("{name}_deviation")
}

/// The column of the share by which it may differ.
pub fn tolerance(name: &str) -> String {
    format!("{name}_tolerance")
}

/// Whether two rows differ in `column` that agree in the others of `within`.
fn varies(column: &str, rows: &[&Row], within: &[&str]) -> bool {
    let others: Vec<_> = within.iter().filter(|&&other| other != column).collect();
    let mut first_values = HashMap::new();
    rows.iter().any(|row| {
        let value = row.get(column);
        *first_values.entry(row.key(&others)).or_insert(value) != value
    })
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

fn add_all(names: &mut Vec<String>, more: &[String]) {
    for name in more {
        add(names, name.clone());
    }
}
