//! A checked experiment: which engines run which cases.

use super::baseline::Baseline;
use super::definition::Definition;
use super::shard::{Portion, Shard};
use simbench_kernel::{Error, Notes, Result};

use super::axis::combinations;
use super::column_names::ColumnNames;
use super::columns::{COUNTERS, Columns, UNCOUNTABLE};
use super::filter::Filter;
use super::forecast::ForecastSpec;
use super::outputs::Outputs;
use super::plan::Planner;
use super::policy::RunPolicy;
use super::read_outputs;
use crate::base::{BASELINE, Case, Engine, MemoryCheck, Row, SEED, WORKERS, one_line};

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

impl<'a> Experiment<'a> {
    pub fn plan(
        mut planner: Planner<'a, '_>,
        memory_check: MemoryCheck,
        notes: &mut Notes,
    ) -> Option<Self> {
        let definition = planner.definition;
        let policy = RunPolicy::new(definition, planner.errors);
        let seeds = planner.wholes("seeds", &SEED);
        let workers = planner.wholes("workers", &WORKERS);
        let name = planner.errors.keep(definition.one("model")).flatten();
        let model = name.map(|name| planner.registry.model(&name.text).map_err(|e| name.locate(e)));
        let model = model.and_then(|model| planner.errors.keep(model));
        let axes = model.and_then(|model| planner.params(model));
        let baseline =
            planner.errors.keep(Baseline::new(definition, planner.folder)).unwrap_or_default();
        let engines = planner.engines(&workers, baseline != Baseline::None);
        let model = model?;
        let axes = axes?;

        let scaled: Vec<_> =
            axes.iter().flatten().filter(|a| a.power.is_some()).map(|a| a.param.name()).collect();
        let scales =
            if scaled.is_empty() { vec![None] } else { workers.into_iter().map(Some).collect() };
        let factors = [seeds.len(), engines.len().max(scales.len()), policy.repeats as usize];
        let runs = factors.iter().fold(
            axes.iter().map(|axes| combinations(axes)).fold(0, u64::saturating_add),
            |n, &f| n.saturating_mul(f.max(1) as u64),
        );
        planner.check_size(runs)?;
        let (cases, scales): (Vec<_>, Vec<_>) =
            planner.cases(model, &axes, &scales, &seeds).into_iter().unzip();
        if cases.is_empty() {
            return None;
        }

        let missing = cases.iter().flat_map(Case::files).find(|file| !file.exists());
        let is_optional = planner.errors.keep(definition.flag("optional")).flatten() == Some(true);
        if let Some(file) = missing.filter(|_| is_optional) {
            notes.add(format!(
                "{} is skipped, because {} is missing",
                definition.name.text,
                file.display()
            ));
            return None;
        }
        let mut columns = Columns::new(&cases, &engines, &scaled);
        columns
            .measures
            .extend(COUNTERS.iter().filter(|_| policy.counters).map(|&name| name.into()));
        if let Some(outside) = engines.iter().find(|engine| policy.counters && engine.is_outside())
        {
            notes.add(format!("{} gets no counters: {UNCOUNTABLE}", outside.backend.name()));
        }
        columns.lacks_baseline = engines.iter().all(|engine| engine.backend.name() != BASELINE);
        let names = ColumnNames::new(&cases, &engines, &columns);
        let errors = planner.errors;
        let mut configurations = Vec::new();
        for (at, (case, scale)) in cases.iter().zip(scales).enumerate() {
            let fits = |e: &Engine| {
                !e.backend.is_parallel()
                    || (e.is_outside() && e.workers == 1)
                    || scale.is_none_or(|s| s == e.workers as u64)
            };
            for (number, engine) in engines.iter().enumerate().filter(|(_, engine)| fits(engine)) {
                let row = columns.configuration(case, engine, scale);
                configurations.push(Configuration { case: at, engine: number, row, refusal: None });
            }
        }
        let mut excluded = Vec::new();
        for (place, table) in definition.tables("exclude", errors) {
            let Some(filter) = errors.keep(names.filter(table)) else { continue };
            // The baseline goes only with the last of its case.
            if !configurations.iter().any(|c| {
                (c.row.text("backend") != BASELINE || engines.len() == 1) && filter.matches(&c.row)
            }) {
                errors.add(place.error("this excludes nothing but for the baseline, which stays"));
            }
            excluded.push(filter);
        }
        let mut configurations = without(configurations, &excluded);
        if configurations.is_empty() && !excluded.is_empty() {
            errors.add(definition.name.error("every configuration of this experiment is excluded"));
        }
        let forecast = definition
            .get("forecast")
            .and_then(|node| errors.keep(ForecastSpec::new(node, &engines)));
        let virtual_threads = forecast.as_ref().map_or(0, |forecast| {
            let threads = |e: &Engine| e.backend.threads(&e.options, forecast.most_workers());
            engines.iter().filter(|engine| engine.has_forecast()).map(threads).max().unwrap_or(0)
        });
        for same_case in configurations.chunk_by_mut(|a, b| a.case == b.case) {
            let case = &cases[same_case[0].case];
            let is_stored = matches!(baseline, Baseline::Stored(_));
            let runs_here = |engine: &Engine| {
                let is_elsewhere =
                    engine.is_spread() || is_stored && engine.backend.name() == BASELINE;
                !is_elsewhere || forecast.is_some()
            };
            let memory_check = MemoryCheck(
                memory_check.0 && same_case.iter().any(|each| runs_here(&engines[each.engine])),
            );
            let checked = case.scenario(memory_check, notes).and_then(|scenario| {
                for each in same_case.iter_mut() {
                    match engines[each.engine].check(case, &scenario) {
                        Err(refusal) if is_optional => {
                            let cause = each.refusal.insert(one_line(&refusal));
                            notes.add(format!(
                                "{}: some rows are skipped: {cause}",
                                definition.name.text
                            ));
                        }
                        checked => checked?,
                    }
                }
                memory_check.check_run(&scenario, virtual_threads)
            });
            errors.keep(checked.map_err(|error| name.unwrap_or(definition.name).locate(error)));
        }
        let rows: Vec<&Row> =
            configurations.iter().map(|configuration| &configuration.row).collect();
        let mut outputs = read_outputs::read(definition, &names, &rows, errors);
        outputs.digest = errors.keep(known_digest(definition, cases.len())).flatten();
        columns.find_swept(&rows);
        Some(Self {
            name: definition.name.text.clone(),
            plan: checksum(&rows, policy.repeats),
            cases,
            engines,
            configurations,
            baseline,
            portion: None,
            policy,
            forecast,
            columns,
            outputs,
        })
    }

    /// Leaves each experiment with the shard's cases, and drops those that then have none.
    pub fn keep_shard(experiments: &mut Vec<Self>, shard: Shard) {
        let mut before = 0;
        experiments.retain_mut(|experiment| {
            let mut cases: Vec<usize> =
                experiment.configurations.iter().map(|each| each.case).collect();
            cases.dedup();
            let portion = *experiment.portion.insert(shard.portion(before, cases.len()));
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
            configurations.retain(|each| is_it(each) || each.row.text("backend") == BASELINE);
            if configurations
                .iter()
                .any(|each| is_it(each) && !each.row.text("command").contains("{program}"))
            {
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
        matches!(self.baseline, Baseline::Stored(_))
            && self.engines[configuration.engine].backend.name() == BASELINE
    }

    pub fn parts(&self, configuration: &Configuration) -> (&Case<'a>, &Engine<'a>) {
        (&self.cases[configuration.case], &self.engines[configuration.engine])
    }

    pub fn label(&self, configuration: &Configuration) -> String {
        format!("{}: {}", self.name, self.columns.label(&configuration.row))
    }
}

fn checksum(configurations: &[&Row], repeats: u64) -> String {
    let mut sum = crc32fast::Hasher::new_with_initial(repeats as u32);
    for row in configurations {
        sum.update(row.show(true).as_bytes());
    }
    format!("{:08x}-{}", sum.finalize(), configurations.len())
}

/// A case keeps its baseline for as long as anything else runs on it.
fn without(configurations: Vec<Configuration>, excluded: &[Filter]) -> Vec<Configuration> {
    let stays = |c: &Configuration| !excluded.iter().any(|filter| filter.matches(&c.row));
    let is_baseline = |c: &Configuration| c.row.text("backend") == BASELINE;
    let mut is_needed = vec![false; configurations.last().map_or(0, |last| last.case + 1)];
    for c in configurations.iter().filter(|c| stays(c)) {
        is_needed[c.case] = true;
    }
    configurations
        .into_iter()
        .filter(|c| stays(c) || (is_baseline(c) && is_needed[c.case]))
        .collect()
}

fn known_digest(definition: &Definition, cases: usize) -> Result<Option<String>> {
    let Some(given) = definition.one("digest")? else { return Ok(None) };
    if given.text.len() != 16 || !given.text.chars().all(|c| c.is_ascii_hexdigit()) {
        return Err(given.error("a digest is 16 hex digits, in quotes"));
    }
    if cases > 1 {
        let error = given.error("a digest is that of one seed and one set of parameters");
        return Err(error.help("give each its own experiment"));
    }
    Ok(Some(given.text.to_lowercase()))
}
