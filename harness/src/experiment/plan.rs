//! Checks an experiment's parameters and options, and multiplies out their lists.

use std::collections::HashSet;
use std::path::Path;

use simbench_kernel::{Backend, Error, Model, Param, Result, Value};

use super::axis::{self, Axis, MOST_RUNS, Values, combinations, product};
use super::definition::{Definition, Settings};
use super::engines::{EngineBuild, NamedEngine, PROGRAM, with_inputs_joined};
use super::errors::Errors;
use crate::base::{BASELINE, Case, Engine, Located, Registry, WORKLOAD, case, declaration};

pub struct Planner<'a, 'b> {
    pub registry: &'a Registry,
    pub named: &'b [NamedEngine],
    pub build: Option<&'b EngineBuild>,
    pub name: &'b Located,
    pub definition: &'b Definition,
    pub defaults: &'b Definition,
    /// Where paths start from.
    pub folder: &'b Path,
    pub errors: &'b mut Errors,
}

impl<'a> Planner<'a, '_> {
    /// The distinct values of `workers` or `seeds`.
    pub fn wholes(&mut self, given: &Option<Values>, param: &Param) -> Vec<u64> {
        let Some(given) = given else { return vec![1] };
        let values = self.errors.keep(axis::values(given, param)).unwrap_or_default();
        let mut seen = HashSet::new();
        let wholes = values.iter().filter_map(|value| self.errors.keep(value.whole(param)));
        wholes.filter(|&whole| seen.insert(whole)).collect()
    }

    /// The axes of each table under `params`, of which there may be a list.
    pub fn params(&mut self, model: &dyn Model) -> Option<Vec<Vec<Axis>>> {
        let none = Settings::default();
        let defaults = self.defaults.params.items.first().map_or(&none, |table| &table.value);
        let mut tables: Vec<_> =
            self.definition.params.items.iter().map(|own| &own.value).collect();
        if tables.is_empty() {
            tables.push(&none);
        }
        // Each table is checked, also after one with a mistake.
        let checked: Vec<_> =
            tables.into_iter().map(|own| self.params_of(model, own, defaults)).collect();
        checked.into_iter().collect()
    }

    fn params_of(
        &mut self,
        model: &dyn Model,
        own: &Settings,
        defaults: &Settings,
    ) -> Option<Vec<Axis>> {
        let registry = self.registry;
        let workloads = match own.get(WORKLOAD.name()).or(defaults.get(WORKLOAD.name())) {
            Some(chosen) => self.errors.keep(chosen.plain())?,
            None => vec![model.workload().into()],
        };
        let mut declared = Vec::new();
        for name in workloads {
            let workload = registry.workload(&name.text).map_err(|error| name.locate(error));
            declared.extend(case::parameters(model, self.errors.keep(workload)?));
        }
        let find = |key: &Located| Case::check_key(registry, model, &declared, key);

        let of_models = registry.models.iter().flat_map(|model| model.params());
        let of_workloads = registry.workloads.iter().flat_map(|workload| workload.params());
        let anywhere: Vec<Param> = of_models.chain(of_workloads).collect();
        let mut in_force = own.clone();
        for (key, values) in &defaults.0 {
            let applies = match find(key) {
                Ok(param) => param.names().all(|name| own.get(name).is_none()),
                // It is for other experiments, unless no model has it. Then it gets its error.
                Err(_) => declaration(&anywhere, key, "").is_err(),
            };
            if applies {
                in_force.0.push((key.clone(), values.clone()));
            }
        }
        self.axes(&in_force, find)
    }

    /// Checks each key and value on its own, so that all errors show at once.
    fn axes(
        &mut self,
        settings: &Settings,
        find: impl Fn(&Located) -> Result<Param>,
    ) -> Option<Vec<Axis>> {
        let mut axes = Vec::new();
        let mut is_sound = true;
        for (key, values) in &settings.0 {
            let axis = find(key).and_then(|param| Axis::new(key, param, values));
            let Some(axis) = self.errors.keep(axis) else {
                is_sound = false;
                continue;
            };
            for value in &axis.values {
                is_sound &= self.errors.keep(value.parse(&axis.param)).is_some();
            }
            axes.push(axis);
        }
        is_sound.then_some(axes)
    }

    /// Each case, with the worker count that it is sized for if the experiment scales weakly.
    pub fn cases(
        &mut self,
        model: &'a dyn Model,
        tables: &[Vec<Axis>],
        scales: &[Option<u64>],
        seeds: &[u64],
    ) -> Vec<(Case<'a>, Option<u64>)> {
        let mut cases = Vec::new();
        let mut seen = HashSet::new();
        for &scale in scales {
            for mut settings in tables.iter().flat_map(|axes| product(axes, scale.unwrap_or(1))) {
                // In a sweep over workloads, a parameter applies to those that have it.
                let Ok(workload) = Case::workload(self.registry, model, &settings) else {
                    continue;
                };
                let declared = case::parameters(model, workload);
                settings.retain(|setting| declaration(&declared, &setting.key, "").is_ok());
                for &seed in seeds {
                    match Case::new(self.registry, model, &settings, seed, self.folder) {
                        Ok(case) if seen.insert((case.texts(), seed, scale)) => {
                            cases.push((case, scale))
                        }
                        Ok(_repeated) => {}
                        Err(error) => self.errors.add(self.name.locate(error)),
                    }
                }
            }
        }
        cases
    }

    /// The baseline comes first.
    pub fn engines(&mut self, workers: &[u64], adds_baseline: bool) -> Vec<Engine<'a>> {
        let mut names = match &self.definition.backends {
            Some(given) => self.errors.keep(axis::values(given, &WORKLOAD)).unwrap_or_default(),
            None => vec!["threaded-lp".into()],
        };
        let has_baseline = adds_baseline
            || names.iter().any(|name| name.text.trim().eq_ignore_ascii_case(BASELINE));
        if has_baseline {
            names.insert(0, BASELINE.into());
        }
        let backends: Vec<_> = names.iter().filter_map(|name| self.backend(name)).collect();
        self.check_owners_of_options(&backends);

        let mut engines = Vec::new();
        for backend in backends {
            let axes = self.options(backend).unwrap_or_default();
            if self.check_size(combinations(&axes).saturating_mul(workers.len() as u64)).is_none() {
                continue;
            }
            for settings in product(&axes, 1) {
                let mut counts = workers.to_vec();
                // An outside simulator's speedup is against itself on one worker.
                let alone = Engine::new(backend, &settings, 1, self.folder);
                if has_baseline && alone.is_ok_and(|engine| engine.is_outside()) {
                    counts.insert(0, 1);
                }
                for count in counts {
                    match Engine::new(backend, &settings, count as usize, self.folder) {
                        Ok(engine) => engines.push(engine),
                        Err(error) => self.errors.add(self.name.locate(error)),
                    }
                }
            }
        }
        let mut seen = HashSet::new();
        engines
            .retain(|engine| seen.insert((engine.backend.name(), engine.texts(), engine.workers)));
        engines
    }

    /// The defaults may have options for any backend, and an experiment only for those that it lists.
    fn check_owners_of_options(&mut self, listed: &[&dyn Backend]) {
        for (name, _) in &self.definition.options.0 {
            if let Some(backend) = self.backend(name)
                && listed.iter().all(|other| other.name() != backend.name())
            {
                let error = name.error(format!("`{}` is not among `backends`", backend.name()));
                self.errors.add(error.help("add it there, or remove its options"));
            }
        }
        for (name, _) in &self.defaults.options.0 {
            self.backend(name);
        }
    }

    fn options(&mut self, backend: &dyn Backend) -> Option<Vec<Axis>> {
        let declared = backend.options();
        let what = format!("{} option", backend.name());
        let options = self.options_in_force(backend)?;
        let axes = self.axes(&options, |key| declaration(&declared, key, &what).copied())?;
        for Axis { key, param, values, power } in &axes {
            if power.is_some() {
                self.errors.add(key.error("only a model's parameter can have `per_worker`"));
            }
            // A model reads its files while it is checked, but a backend only when it runs.
            for value in values {
                if let Ok(Value::Path(path)) = value.parse(param)
                    && !self.folder.join(path).is_file()
                {
                    self.errors.add(value.error("there is no such file"));
                }
            }
        }
        Some(axes)
    }

    /// A gate's build goes before the experiment's options, those before the defaults, and those
    /// before the ones that a named engine has everywhere.
    fn options_in_force(&mut self, backend: &dyn Backend) -> Option<Settings> {
        let named = self.named.iter().find(|named| named.is_called(backend.name()));
        let mut options = Settings::default();
        if let Some(build) = self.build
            && named.is_some_and(|named| named.is_called(&build.name))
        {
            options.0.push((PROGRAM.into(), Values::of_text(build.program.as_str().into())));
        }
        for layer in [self.definition, self.defaults] {
            let is_its = |name: &Located| name.text.trim().eq_ignore_ascii_case(backend.name());
            if let Some((_, given)) = layer.options.0.iter().find(|(name, _)| is_its(name)) {
                options.fill_from(&self.errors.keep(with_inputs_joined(given))?);
            }
        }
        if let Some(named) = named {
            options.fill_from(&named.options);
        }
        Some(options)
    }

    pub fn check_size(&mut self, runs: u64) -> Option<()> {
        if runs > MOST_RUNS {
            let message = format!("these lists multiply to {runs} runs; the limit is {MOST_RUNS}");
            self.errors.add(self.name.error(message));
        }
        (runs <= MOST_RUNS).then_some(())
    }

    fn backend(&mut self, name: &Located) -> Option<&'a dyn Backend> {
        if let Some(named) = self.named.iter().find(|named| named.is_called(&name.text)) {
            return Some(named.backend);
        }
        let unknown = |_| {
            let built_in = self.registry.backends.iter().map(|backend| backend.name());
            let all = built_in.chain(self.named.iter().map(|named| named.backend.name()));
            name.locate(Error::unknown("backend", &name.text, all))
        };
        self.errors.keep(self.registry.backend(&name.text).map_err(unknown))
    }
}
