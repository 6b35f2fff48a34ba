//! Checks an experiment, and multiplies out its lists.

use std::collections::HashSet;
use std::path::Path;

use simbench_kernel::{Backend, Error, Kind, Model, Notes, Param, Result, Time, Value};

use super::parse::{Axis, Draft};
use super::{Columns, Mistakes};
use crate::Registry;
use crate::case::{self, Case, Engine, SEED, Setting, WORKERS, WORKLOAD, Written};
use crate::registry::BASELINE;

const MOST_RUNS: u128 = 1_000_000;
const REPEATS: Param = Param::new("repeats", Kind::Count, "").range(1.0, MOST_RUNS as f64);
const TIMEOUT: Param = Param::new("timeout", Kind::Time, "").range(1e9, f64::INFINITY);

/// Every case is run on every engine, `repeats` times.
pub struct Experiment<'a> {
    pub name: String,
    pub cases: Vec<Case<'a>>,
    /// The baseline comes first.
    pub engines: Vec<Engine<'a>>,
    pub repeats: u64,
    /// The wall time after which a run is ended.
    pub timeout: Option<Time>,
    pub columns: Columns,
}

impl<'a> Experiment<'a> {
    pub(super) fn plan(
        registry: &'a Registry,
        draft: &Draft,
        folder: &Path,
        notes: &mut Notes,
        mistakes: &mut Mistakes,
    ) -> Option<Self> {
        let mut planner = Planner { registry, draft, folder, mistakes };
        let repeats = planner.mistakes.keep(draft.repeats.whole(&REPEATS));
        let timeout = draft.timeout.as_ref().map(|timeout| timeout.whole(&TIMEOUT).map(Time));
        let timeout = timeout.and_then(|timeout| planner.mistakes.keep(timeout));
        let seeds = planner.wholes(&draft.seeds, &SEED);
        let model = registry.model(&draft.model.text).map_err(|error| draft.model.locate(error));
        let model = planner.mistakes.keep(model);
        let swept = model.and_then(|model| planner.check_params(model));
        let engines = planner.engines();
        let (model, swept, repeats) = (model?, swept?, repeats?);

        let each = seeds.len() as u128 * engines.len() as u128 * u128::from(repeats);
        planner.mistakes.keep(check_size(&draft.name, &draft.params, each))?;
        let cases = planner.cases(model, &seeds, notes);
        let columns = Columns::new(&cases, &engines, &swept);
        Some(Self { name: draft.name.text.clone(), cases, engines, repeats, timeout, columns })
    }

    /// Each run's repeat (from 1), case and engine. Repeats are interleaved, so that a change in
    /// the machine's speed falls on all configurations alike.
    pub fn runs(&self) -> impl Iterator<Item = (u64, usize, usize)> + use<> {
        let (cases, engines) = (self.cases.len(), self.engines.len());
        let pass =
            move |repeat| (0..cases * engines).map(move |n| (repeat, n / engines, n % engines));
        (1..=self.repeats).flat_map(pass)
    }
}

struct Planner<'a, 'b> {
    registry: &'a Registry,
    draft: &'b Draft,
    /// Where paths start from.
    folder: &'b Path,
    mistakes: &'b mut Mistakes,
}

impl<'a> Planner<'a, '_> {
    fn wholes(&mut self, values: &[Written], param: &Param) -> Vec<u64> {
        values.iter().filter_map(|value| self.mistakes.keep(value.whole(param))).collect()
    }

    /// Checks each key and value on its own, so that all mistakes show at once. If there is none,
    /// returns the parameters that have several values.
    fn check_params(&mut self, model: &dyn Model) -> Option<Vec<Param>> {
        let (axes, default) = (&self.draft.params, [Written::from(model.workload())]);
        let chosen = axes.iter().find(|axis| axis.key.text == WORKLOAD.name());
        let mut declared = Vec::new();
        for name in chosen.map_or(&default[..], |axis| &axis.values) {
            let workload = self.registry.workload(&name.text).map_err(|error| name.locate(error));
            declared.extend(case::parameters(model, self.mistakes.keep(workload)?));
        }
        let find = |key: &Written| Case::check_key(self.registry, model, &declared, key);
        check_axes(axes, find, self.mistakes)
    }

    fn cases(&mut self, model: &'a dyn Model, seeds: &[u64], notes: &mut Notes) -> Vec<Case<'a>> {
        let (mut cases, mut seen) = (Vec::new(), HashSet::new());
        for mut settings in product(&self.draft.params) {
            // In a sweep over workloads, a parameter applies to those that have it.
            let Ok(workload) = Case::workload(self.registry, model, &settings) else { continue };
            let declared = case::parameters(model, workload);
            settings.retain(|setting| case::declaration(&declared, &setting.key, "").is_ok());
            for &seed in seeds {
                let case = Case::new(self.registry, model, &settings, seed, self.folder).and_then(
                    |case| {
                        let is_new = seen.insert((case.texts(), seed));
                        is_new.then(|| case.scenario(notes).map(|_| case)).transpose()
                    },
                );
                cases.extend(
                    self.mistakes.keep(case.map_err(|e| self.draft.model.locate(e))).flatten(),
                );
            }
        }
        cases
    }

    fn engines(&mut self) -> Vec<Engine<'a>> {
        let (draft, baseline) = (self.draft, Written::from(BASELINE));
        let names = [&baseline].into_iter().chain(&draft.backends);
        let backends: Vec<_> = names.filter_map(|name| self.backend(name)).collect();
        let mut options = Vec::new();
        for (name, axes) in &draft.options {
            let Some(backend) = self.backend(name) else { continue };
            if !backends.iter().any(|listed| listed.name() == backend.name()) {
                let error = Error::input(format!("`{}` is not among `backends`", backend.name()));
                self.mistakes.add(name.locate(error.help("add it there, or remove its options")));
            }
            let (declared, what) = (backend.options(), format!("{} option", backend.name()));
            let find = |key: &Written| case::declaration(&declared, key, &what).copied();
            if check_axes(axes, find, self.mistakes).is_some()
                && self.mistakes.keep(check_size(name, axes, 1)).is_some()
            {
                options.push((backend.name(), axes));
                self.check_files(axes, &declared);
            }
        }

        let workers = self.wholes(&draft.workers, &WORKERS);
        let (mut engines, mut seen) = (Vec::new(), HashSet::new());
        for backend in backends {
            let axes = options.iter().find(|(name, _)| *name == backend.name());
            for settings in product(axes.map_or(&[], |(_, axes)| axes)) {
                for &workers in &workers {
                    let engine = Engine::new(backend, &settings, workers as usize);
                    let engine = self.mistakes.keep(engine.map_err(|e| draft.name.locate(e)));
                    engines.extend(
                        engine.filter(|e| seen.insert((backend.name(), e.texts(), e.workers))),
                    );
                }
            }
        }
        engines
    }

    /// A model reads its files while it is checked, but a backend only when it runs.
    fn check_files(&mut self, axes: &[Axis], declared: &[Param]) {
        for Axis { key, values } in axes {
            for value in values {
                let parsed = case::declaration(declared, key, "").and_then(|p| value.parse(p));
                if matches!(parsed, Ok(Value::Path(path)) if !self.folder.join(&path).is_file()) {
                    self.mistakes.add(value.locate(Error::input("there is no such file")));
                }
            }
        }
    }

    fn backend(&mut self, name: &Written) -> Option<&'a dyn Backend> {
        self.mistakes.keep(self.registry.backend(&name.text).map_err(|error| name.locate(error)))
    }
}

/// If every key and value is sound, the parameters that have several values.
fn check_axes(
    axes: &[Axis],
    find: impl Fn(&Written) -> Result<Param>,
    mistakes: &mut Mistakes,
) -> Option<Vec<Param>> {
    let (mut swept, mut sound) = (Vec::new(), true);
    for Axis { key, values } in axes {
        let Some(param) = mistakes.keep(find(key)) else {
            sound = false;
            continue;
        };
        let parsed: Vec<_> = values.iter().filter_map(|v| mistakes.keep(v.parse(&param))).collect();
        sound &= parsed.len() == values.len();
        if parsed.iter().any(|value| *value != parsed[0]) {
            swept.push(param);
        }
    }
    sound.then_some(swept)
}

fn check_size(name: &Written, axes: &[Axis], runs_each: u128) -> Result<()> {
    let runs = axes
        .iter()
        .fold(runs_each.max(1), |runs, axis| runs.saturating_mul(axis.values.len() as u128));
    if runs <= MOST_RUNS {
        return Ok(());
    }
    let error =
        Error::input(format!("these lists multiply to {runs} runs; the limit is {MOST_RUNS}"));
    Err(name.locate(error))
}

/// Every choice of one value from each axis. The last axis changes fastest.
fn product(axes: &[Axis]) -> impl Iterator<Item = Vec<Setting>> {
    let count: usize = axes.iter().map(|axis| axis.values.len()).product();
    (0..count).map(move |number| {
        let mut stride = count;
        let choose = |Axis { key, values }: &Axis| {
            stride /= values.len();
            Setting { key: key.clone(), value: values[number / stride % values.len()].clone() }
        };
        axes.iter().map(choose).collect()
    })
}
