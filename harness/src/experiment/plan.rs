//! Checks an experiment's parameters and options, and multiplies out their lists.

use std::collections::HashSet;
use std::path::Path;

use simbench_kernel::{Backend, Error, Model, Param, Result, Value};

use super::axis;
use super::axis::{Axis, MOST_RUNS, combinations, product};
use super::definition::Definition;
use super::engines::{EngineBuild, NamedEngine, PROGRAM, with_inputs_joined};
use super::errors::Errors;
use super::tree::{Node, Table};
use crate::base::{BASELINE, Case, Engine, Located, Registry, WORKLOAD, case, declaration};

const PARAMS: &str = "[experiment.params]";
const OPTIONS: &str = "[experiment.options.threaded-lp]";

pub struct Planner<'a, 'b> {
    pub registry: &'a Registry,
    pub named: &'b [NamedEngine],
    pub build: Option<&'b EngineBuild>,
    pub definition: &'b Definition<'b>,
    /// Where paths start from.
    pub folder: &'b Path,
    pub errors: &'b mut Errors,
}

impl<'a> Planner<'a, '_> {
    /// The distinct values of `workers` or `seeds`.
    pub fn wholes(&mut self, key: &str, param: &Param) -> Vec<u64> {
        let Some(node) = self.definition.get(key) else { return vec![1] };
        let values = self.errors.keep(axis::values(node, param)).unwrap_or_default();
        let mut seen = HashSet::new();
        let wholes = values.iter().filter_map(|value| self.errors.keep(value.whole(param)));
        wholes.filter(|&whole| seen.insert(whole)).collect()
    }

    /// The axes of each table under `params`, of which there may be a list.
    pub fn params(&mut self, model: &dyn Model) -> Option<Vec<Vec<Axis>>> {
        let defaults = self
            .definition
            .defaults
            .and_then(|all| self.errors.keep(all.get("params")?.table(PARAMS)));
        let own = self.definition.own.get("params").map_or(&[][..], Node::items);
        let own: Vec<_> = own.iter().map(|node| self.errors.keep(node.table(PARAMS))).collect();
        let tables = if own.is_empty() { vec![None] } else { own };
        let all: Vec<_> =
            tables.into_iter().map(|own| self.params_of(model, [own, defaults])).collect();
        all.into_iter().collect()
    }

    /// Checks each key and value on its own, so that all errors show at once.
    fn params_of(&mut self, model: &dyn Model, layers: [Option<&Table>; 2]) -> Option<Vec<Axis>> {
        let registry = self.registry;
        let chosen = layers.iter().flatten().find_map(|table| table.get(WORKLOAD.name()));
        let mut declared = Vec::new();
        for name in
            self.errors.keep(chosen.map_or(Ok(vec![model.workload().into()]), Node::list))?
        {
            let workload = registry.workload(&name.text).map_err(|error| name.locate(error));
            declared.extend(case::parameters(model, self.errors.keep(workload)?));
        }
        let models = registry.models.iter().map(|model| model.params());
        let anywhere: Vec<Param> =
            models.chain(registry.workloads.iter().map(|w| w.params())).flatten().collect();
        // A default applies to the experiments that have the parameter.
        let is_elsewhere = |key: &Located| declaration(&anywhere, key, "").is_ok();
        self.axes(layers, |key| Case::check_key(registry, model, &declared, key), is_elsewhere)
    }

    fn axes(
        &mut self,
        [own, defaults]: [Option<&Table>; 2],
        find: impl Fn(&Located) -> Result<Param>,
        is_elsewhere: impl Fn(&Located) -> bool,
    ) -> Option<Vec<Axis>> {
        let own = own.map_or(&[][..], |table| &table.0);
        let applies = |(key, _): &&(Located, Node)| match find(key) {
            Ok(param) => !own.iter().any(|(key, _)| param.names().any(|name| name == key.text)),
            Err(_) => !is_elsewhere(key),
        };
        let mut axes = Vec::new();
        let mut sound = true;
        for (key, node) in
            own.iter().chain(defaults.iter().flat_map(|table| &table.0).filter(applies))
        {
            let axis = self.errors.keep(find(key).and_then(|param| Axis::new(key, param, node)));
            sound &= axis.is_some();
            let Some(axis) = axis else { continue };
            for value in &axis.values {
                sound &= self.errors.keep(value.parse(&axis.param)).is_some();
            }
            axes.push(axis);
        }
        sound.then_some(axes)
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
                    let case = Case::new(self.registry, model, &settings, seed, self.folder);
                    let case =
                        self.errors.keep(case.map_err(|error| self.definition.name.locate(error)));
                    let case = case.filter(|case| seen.insert((case.texts(), seed, scale)));
                    cases.extend(case.map(|case| (case, scale)));
                }
            }
        }
        cases
    }

    /// The baseline comes first.
    pub fn engines(&mut self, workers: &[u64], adds_baseline: bool) -> Vec<Engine<'a>> {
        let mut names = match self.definition.get("backends") {
            Some(node) => self.errors.keep(axis::values(node, &WORKLOAD)).unwrap_or_default(),
            None => vec!["threaded-lp".into()],
        };
        let has_baseline = adds_baseline
            || names.iter().any(|name| name.text.trim().eq_ignore_ascii_case(BASELINE));
        if has_baseline {
            names.insert(0, BASELINE.into());
        }
        let backends: Vec<_> = names.iter().filter_map(|name| self.backend(name)).collect();
        let own = self.table_of_options(self.definition.own);
        let defaults = self.definition.defaults.and_then(|table| self.table_of_options(table));
        self.check_owners_of_options(own, defaults, &backends);

        let mut engines = Vec::new();
        for backend in backends {
            let axes = self.options(backend, [own, defaults]).unwrap_or_default();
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
                        Err(error) => self.errors.add(self.definition.name.locate(error)),
                    }
                }
            }
        }
        let mut seen = HashSet::new();
        engines
            .retain(|engine| seen.insert((engine.backend.name(), engine.texts(), engine.workers)));
        engines
    }

    fn table_of_options<'t>(&mut self, table: &'t Table) -> Option<&'t Table> {
        self.errors.keep(table.get("options")?.table(OPTIONS))
    }

    /// The defaults may have options for any backend, and an experiment only for those that it lists.
    fn check_owners_of_options(
        &mut self,
        own: Option<&Table>,
        defaults: Option<&Table>,
        listed: &[&dyn Backend],
    ) {
        for (name, _) in own.map_or(&[][..], |table| &table.0) {
            if let Some(backend) = self.backend(name)
                && listed.iter().all(|other| other.name() != backend.name())
            {
                let error = name.error(format!("`{}` is not among `backends`", backend.name()));
                self.errors.add(error.help("add it there, or remove its options"));
            }
        }
        for (name, _) in defaults.map_or(&[][..], |table| &table.0) {
            self.backend(name);
        }
    }

    fn options(&mut self, backend: &dyn Backend, layers: [Option<&Table>; 2]) -> Option<Vec<Axis>> {
        let is_its =
            |(name, _): &&(Located, Node)| name.text.trim().eq_ignore_ascii_case(backend.name());
        let layers =
            layers.map(|all| self.errors.keep(all?.0.iter().find(is_its)?.1.table(OPTIONS)));
        let declared = backend.options();
        let what = format!("{} option", backend.name());
        let options = self.options_in_force(backend, layers)?;
        let axes = self.axes(
            [Some(&options), None],
            |key| declaration(&declared, key, &what).copied(),
            |_| false,
        )?;
        for Axis { key, param, values, power } in &axes {
            if power.is_some() {
                self.errors.add(key.error("only a model's parameter can have `per_worker`"));
            }
            // A model reads its files while it is checked, but a backend only when it runs.
            for value in values {
                if matches!(value.parse(param), Ok(Value::Path(path)) if !self.folder.join(&path).is_file())
                {
                    self.errors.add(value.error("there is no such file"));
                }
            }
        }
        Some(axes)
    }

    /// A gate's build goes before the experiment's options, those before the defaults, and those
    /// before the ones that a named engine has everywhere.
    fn options_in_force(
        &mut self,
        backend: &dyn Backend,
        layers: [Option<&Table>; 2],
    ) -> Option<Table> {
        let named = self.named.iter().find(|named| named.is_called(backend.name()));
        let mut options = Table::default();
        if let Some(build) =
            self.build.filter(|build| named.is_some_and(|it| it.is_called(&build.name)))
        {
            options.0.push((PROGRAM.into(), Located::from(&*build.program).into()));
        }
        for layer in layers.into_iter().flatten() {
            options.fill_from(&self.errors.keep(with_inputs_joined(layer))?);
        }
        if let Some(named) = named {
            options.fill_from(&named.options);
        }
        Some(options)
    }

    pub fn check_size(&mut self, runs: u64) -> Option<()> {
        if runs > MOST_RUNS {
            let message = format!("these lists multiply to {runs} runs; the limit is {MOST_RUNS}");
            self.errors.add(self.definition.name.error(message));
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
