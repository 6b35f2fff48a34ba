//! A checked experiment: which engines run which cases.

use std::collections::HashSet;

use simbench_kernel::{Error, Notes, Result};

use super::baseline::Baseline;
use super::column_names::ColumnNames;
use super::columns::{COUNTERS, Columns, UNCOUNTABLE};
use super::definition::{Definition, flag};
use super::errors::Errors;
use super::filter::Filter;
use super::forecast::ForecastSpec;
use super::outputs::Outputs;
use super::plan::Planner;
use super::policy::RunPolicy;
use super::product::Product;
use super::read_outputs;
use super::shapes::Placed;
use super::shard::{Portion, Shard};
use crate::base::{BASELINE, Case, Engine, MemoryCheck, Row, one_line};

pub struct Experiment<'a> {
    pub name: String,
    pub cases: Vec<Case<'a>>,
    pub engines: Vec<Engine<'a>>,
    /// Case by case, and the baseline first in each.
    pub configurations: Vec<Configuration>,
    /// A checksum of all the configurations in their order, and of their repeats. Shards have the whole's.
    pub plan: String,
    pub policy: RunPolicy,
    pub baseline: Baseline,
    /// If it is a shard's.
    pub portion: Option<Portion>,
    pub forecast: Option<ForecastSpec>,
    pub columns: Columns,
    pub outputs: Outputs,
}

/// A case on an engine.
pub struct Configuration {
    pub case: usize,
    pub engine: usize,
    /// Says what is run, and has no results.
    pub row: Row,
    /// Why its engine cannot run its case, in an optional experiment.
    pub refusal: Option<String>,
}

impl Configuration {
    fn is_baseline(&self) -> bool {
        self.row.text("backend") == BASELINE
    }
}

impl<'a> Experiment<'a> {
    /// Any mistakes go to the planner's errors, and as many of them are found as can be.
    pub fn plan(
        mut planner: Planner<'a, '_>,
        memory_check: MemoryCheck,
        notes: &mut Notes,
    ) -> Option<Self> {
        let definition = planner.definition;
        let name = planner.name;
        let policy = RunPolicy::new(definition, planner.defaults, planner.errors);
        let Product { cases, scales, scaled, engines, baseline } =
            Product::new(&mut planner, &policy)?;
        let errors = planner.errors;

        let is_optional = flag("optional", &definition.optional, errors) == Some(true);
        let missing = cases.iter().flat_map(Case::files).find(|file| !file.exists());
        if is_optional && let Some(file) = missing {
            notes.add(format!("{} is skipped, because {} is missing", name.text, file.display()));
            return None;
        }

        let columns = columns_of(&cases, &engines, &scaled, &policy, notes);
        let names = ColumnNames::new(&cases, &engines, &columns);
        let mut configurations = configurations_of(&cases, &scales, &engines, &columns);
        exclude(&mut configurations, definition, &names, engines.len(), errors);
        if configurations.is_empty() && !definition.exclude.items.is_empty() {
            errors.add(name.error("every configuration of this experiment is excluded"));
        }
        let forecast = definition.forecast.as_ref();
        let forecast = forecast.and_then(|keys| errors.keep(ForecastSpec::new(keys, &engines)));
        let mut experiment = Self {
            name: name.text.clone(),
            plan: checksum(&configurations, policy.repeats),
            cases,
            engines,
            configurations,
            baseline,
            portion: None,
            policy,
            forecast,
            columns,
            outputs: Outputs::default(),
        };

        let model = definition.model.as_ref().unwrap_or(name);
        for error in experiment.check_cases(memory_check, is_optional, notes) {
            errors.add(model.locate(error));
        }
        let rows: Vec<&Row> = experiment.configurations.iter().map(|each| &each.row).collect();
        experiment.outputs = read_outputs::read(definition, &names, &rows, errors);
        experiment.outputs.digest =
            errors.keep(known_digest(definition, experiment.cases.len())).flatten();
        experiment.columns.find_swept(&rows);
        Some(experiment)
    }

    /// Loads each case, and asks its engines whether they can run it. In an optional experiment, a
    /// refusal only marks its configuration.
    fn check_cases(
        &mut self,
        memory_check: MemoryCheck,
        is_optional: bool,
        notes: &mut Notes,
    ) -> Vec<Error> {
        let virtual_threads = self.most_virtual_threads();
        let runs_here: Vec<bool> =
            self.engines.iter().map(|engine| self.runs_here(engine)).collect();
        let mut check = |same_case: &mut [Configuration]| {
            let case = &self.cases[same_case[0].case];
            let needs_memory = same_case.iter().any(|each| runs_here[each.engine]);
            let memory_check = memory_check.only_if(needs_memory);
            let scenario = case.scenario(memory_check, notes)?;
            for each in same_case {
                match self.engines[each.engine].check(case, &scenario) {
                    Err(refusal) if is_optional => {
                        let cause = each.refusal.insert(one_line(&refusal));
                        notes.add(format!("{}: some rows are skipped: {cause}", self.name));
                    }
                    checked => checked?,
                }
            }
            memory_check.check_run(&scenario, virtual_threads)
        };
        let by_case = self.configurations.chunk_by_mut(|one, other| one.case == other.case);
        by_case.filter_map(|same_case| check(same_case).err()).collect()
    }

    /// Whether this machine must hold the engine's whole network.
    fn runs_here(&self, engine: &Engine) -> bool {
        self.forecast.is_some() || !(engine.is_spread() || self.has_stored_runs_of(engine))
    }

    fn has_stored_runs_of(&self, engine: &Engine) -> bool {
        matches!(self.baseline, Baseline::Stored(_)) && engine.backend.name() == BASELINE
    }

    fn most_virtual_threads(&self) -> usize {
        let Some(forecast) = &self.forecast else { return 0 };
        let threads =
            |engine: &Engine| engine.backend.threads(&engine.options, forecast.most_workers());
        self.engines.iter().filter(|engine| engine.has_forecast()).map(threads).max().unwrap_or(0)
    }

    /// Leaves each experiment with the shard's cases, and drops those that then have none.
    pub fn keep_shard(experiments: &mut Vec<Self>, shard: Shard) {
        let mut before = 0;
        experiments.retain_mut(|experiment| {
            let mut cases: Vec<usize> =
                experiment.configurations.iter().map(|each| each.case).collect();
            cases.dedup();
            let portion = shard.portion(before, cases.len());
            experiment.portion = Some(portion);
            let own: Vec<usize> = portion.places().map(|place| cases[place]).collect();
            before += cases.len();
            experiment.configurations.retain(|each| own.binary_search(&each.case).is_ok());
            !own.is_empty()
        });
    }

    /// Leaves each experiment with one engine and the baseline, and drops those that lack the engine.
    pub fn keep_engine(experiments: &mut Vec<Self>, name: &str) -> Result<()> {
        let is_it = |each: &Configuration| each.row.text("backend").eq_ignore_ascii_case(name);
        experiments.retain(|experiment| experiment.configurations.iter().any(is_it));
        if experiments.is_empty() {
            return Err(Error::input(format!("no experiment has `{name}` among its `backends`")));
        }
        for Self { configurations, forecast, outputs, .. } in experiments {
            configurations.retain(|each| is_it(each) || each.is_baseline());
            let lacks_program =
                |each: &Configuration| !each.row.text("command").contains("{program}");
            if configurations.iter().any(|each| is_it(each) && lacks_program(each)) {
                return Err(Error::input(format!("the `command` of {name} has no {{program}}"))
                    .help("write {program} where the two builds are to stand"));
            }
            *forecast = None;
            outputs.expect.retain(|expectation| {
                let is_measured = !expectation.metric.starts_with("forecast_");
                is_measured && configurations.iter().any(|each| expectation.only.matches(&each.row))
            });
        }
        Ok(())
    }

    /// Whether its runs are taken from another sweep.
    pub fn is_stored(&self, configuration: &Configuration) -> bool {
        self.has_stored_runs_of(self.engine(configuration))
    }

    pub fn case(&self, configuration: &Configuration) -> &Case<'a> {
        &self.cases[configuration.case]
    }

    pub fn engine(&self, configuration: &Configuration) -> &Engine<'a> {
        &self.engines[configuration.engine]
    }

    pub fn label(&self, configuration: &Configuration) -> String {
        format!("{}: {}", self.name, self.columns.label(&configuration.row))
    }
}

fn columns_of(
    cases: &[Case],
    engines: &[Engine],
    scaled: &[&str],
    policy: &RunPolicy,
    notes: &mut Notes,
) -> Columns {
    let mut columns = Columns::new(cases, engines, scaled);
    columns.lacks_baseline = engines.iter().all(|engine| engine.backend.name() != BASELINE);
    if policy.counters {
        columns.measures.extend(COUNTERS.map(String::from));
        if let Some(outside) = engines.iter().find(|engine| engine.is_outside()) {
            notes.add(format!("{} gets no counters: {UNCOUNTABLE}", outside.backend.name()));
        }
    }
    columns
}

fn configurations_of(
    cases: &[Case],
    scales: &[Option<u64>],
    engines: &[Engine],
    columns: &Columns,
) -> Vec<Configuration> {
    let mut configurations = Vec::new();
    for (case, &scale) in scales.iter().enumerate() {
        for (number, engine) in engines.iter().enumerate() {
            // In weak scaling, a case runs on the workers that it is sized for, and on any baseline.
            let is_serial =
                !engine.backend.is_parallel() || (engine.is_outside() && engine.workers == 1);
            if is_serial || scale.is_none_or(|workers| workers == engine.workers as u64) {
                let row = columns.configuration(&cases[case], engine, scale);
                configurations.push(Configuration { case, engine: number, row, refusal: None });
            }
        }
    }
    configurations
}

/// Applies the experiment's `exclude`. A case keeps its baseline for as long as anything else runs on it.
fn exclude(
    configurations: &mut Vec<Configuration>,
    definition: &Definition,
    names: &ColumnNames,
    engines: usize,
    errors: &mut Errors,
) {
    let mut filters: Vec<Filter> = Vec::new();
    for Placed { place, value } in &definition.exclude.items {
        let Some(filter) = errors.keep(names.filter(value)) else { continue };
        let mut removable =
            configurations.iter().filter(|each| !each.is_baseline() || engines == 1);
        if !removable.any(|each| filter.matches(&each.row)) {
            errors.add(place.error("this excludes nothing but for the baseline, which stays"));
        }
        filters.push(filter);
    }
    let stays = |each: &Configuration| !filters.iter().any(|filter| filter.matches(&each.row));
    let needed: HashSet<usize> =
        configurations.iter().filter(|each| stays(each)).map(|each| each.case).collect();
    configurations
        .retain(|each| stays(each) || (each.is_baseline() && needed.contains(&each.case)));
}

fn checksum(configurations: &[Configuration], repeats: u64) -> String {
    let mut sum = crc32fast::Hasher::new_with_initial(repeats as u32);
    for configuration in configurations {
        sum.update(configuration.row.show(true).as_bytes());
    }
    format!("{:08x}-{}", sum.finalize(), configurations.len())
}

fn known_digest(definition: &Definition, cases: usize) -> Result<Option<String>> {
    let Some(given) = &definition.digest else { return Ok(None) };
    if given.text.len() != 16 || !given.text.chars().all(|c| c.is_ascii_hexdigit()) {
        return Err(given.error("a digest is 16 hex digits, in quotes"));
    }
    if cases > 1 {
        let error = given.error("a digest is that of one seed and one set of parameters");
        return Err(error.help("give each its own experiment"));
    }
    Ok(Some(given.text.to_lowercase()))
}
