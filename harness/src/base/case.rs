//! From what the user wrote to checked parameters and options.

use std::path::Path;

use simbench_kernel::{
    Backend, Error, Kind, Model, Network, Notes, Outcome, Param, Params, Result, Scenario, Value,
    VirtualRun, Workload, common,
};

use super::memory;
use super::memory::MemoryCheck;
use super::registry::Registry;
use super::setting::{Located, Setting, declaration};

pub const WORKLOAD: Param = Param::new("workload", Kind::Text, "The traffic");
pub const WORKERS: Param = Param::new("workers", Kind::Count, "").range(1.0, 65_536.0);
pub const SEED: Param = Param::new("seed", Kind::Count, "");

fn check(
    declared: &[Param],
    settings: &[Setting],
    what: &str,
) -> Result<Vec<(&'static str, Value)>> {
    let mut given = Vec::new();
    for Setting { key, value } in settings {
        let param = declaration(declared, key, what)?;
        if given.iter().any(|(name, _)| *name == param.name()) {
            return Err(key.locate(Error::input(format!("`{}` is given twice", param.name()))));
        }
        given.push((param.name(), value.parse(param)?));
    }
    Ok(given)
}

/// Each name with its value as text, which reads back as the same value.
fn texts(params: &Params) -> Vec<(&'static str, String)> {
    params.iter().map(|(param, value)| (param.name(), param.kind().show(value))).collect()
}

/// The parameters of a model with a workload, each once.
pub fn parameters(model: &dyn Model, workload: &dyn Workload) -> Vec<Param> {
    let is_common = |param: &Param| common::ALL.iter().any(|known| known.name() == param.name());
    let (changed, own): (Vec<Param>, Vec<Param>) = model.params().into_iter().partition(is_common);
    let choice = vec![simbench_models::CHANGES, WORKLOAD.default(model.workload())];
    Params::distinct(&[own, common::ALL.to_vec(), changed, choice, workload.params()].concat())
}

/// A model and a workload with checked parameters and a seed: one answer to compute.
#[derive(Clone)]
pub struct Case<'a> {
    pub model: &'a dyn Model,
    pub workload: &'a dyn Workload,
    /// With paths as they were written.
    pub params: Params,
    pub seed: u64,
    /// With paths that start from the current folder.
    resolved: Params,
    pub settings: Vec<Setting>,
}

impl<'a> Case<'a> {
    /// `folder` is where the paths in `settings` start from.
    pub fn new(
        registry: &'a Registry,
        model: &'a dyn Model,
        settings: &[Setting],
        seed: u64,
        folder: &Path,
    ) -> Result<Self> {
        let workload = Self::workload(registry, model, settings)?;
        let declared = parameters(model, workload);
        for Setting { key, .. } in settings {
            Self::check_key(registry, model, &declared, key)?;
        }
        let mut given = check(&declared, settings, "parameter")?;
        given.insert(0, (WORKLOAD.name(), Value::Word(workload.name().into())));
        let params = Params::new(&declared, &given)?;
        for (_, value) in &mut given {
            if let Value::Path(path) = value {
                *path = folder.join(&*path);
            }
        }
        let resolved = Params::new(&declared, &given)?;
        Ok(Self { model, workload, params, seed, resolved, settings: settings.into() })
    }

    /// The workload that `settings` choose.
    pub fn workload(
        registry: &'a Registry,
        model: &dyn Model,
        settings: &[Setting],
    ) -> Result<&'a dyn Workload> {
        match settings.iter().find(|setting| setting.key.text == WORKLOAD.name()) {
            Some(Setting { value, .. }) => {
                registry.workload(&value.text).map_err(|error| value.locate(error))
            }
            None => registry.workload(model.workload()),
        }
    }

    /// As [`declaration`], and says so if the key belongs to another workload.
    pub fn check_key(
        registry: &Registry,
        model: &dyn Model,
        declared: &[Param],
        key: &Located,
    ) -> Result<Param> {
        let error = match declaration(declared, key, &format!("{} parameter", model.name())) {
            Ok(param) => return Ok(*param),
            Err(error) => error,
        };
        for workload in &registry.workloads {
            if workload.params().iter().any(|param| param.is_called(&key.text)) {
                return Err(error.help(format!("it needs workload = \"{}\"", workload.name())));
            }
        }
        Err(error)
    }

    pub fn texts(&self) -> Vec<(&'static str, String)> {
        texts(&self.params)
    }

    /// The files that it reads.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.resolved.iter().filter_map(|(_, value)| {
            if let Value::Path(path) = value { Some(&**path) } else { None }
        })
    }

    pub fn network(&self, notes: &mut Notes) -> Result<Network> {
        Network::new(self.model, &self.resolved, self.seed, notes)
            .map_err(|error| self.locate(error))
    }

    pub fn scenario(&self, memory_check: MemoryCheck, notes: &mut Notes) -> Result<Scenario> {
        let network = self.network(notes)?;
        memory_check.check(memory::for_network(network.topology()))?;
        let network = simbench_models::with_changes(network, &self.resolved, notes)
            .map_err(|error| self.locate(error))?;
        Scenario::new(network, self.workload, &self.resolved, notes)
            .map_err(|error| self.locate(error))
    }

    /// Points an error at the setting of the parameter that it blames.
    fn locate(&self, error: Error) -> Error {
        let blamed = self.params.iter().find(|(param, _)| Some(param.name()) == error.blamed());
        let sets_it = |setting: &&Setting| {
            blamed.is_some_and(|(param, _)| param.is_called(&setting.key.text))
        };
        match self.settings.iter().find(sets_it) {
            Some(setting) => setting.value.locate(error),
            None => error,
        }
    }
}

/// A backend with checked options and a worker count: one way to compute an answer.
#[derive(Clone)]
pub struct Engine<'a> {
    pub backend: &'a dyn Backend,
    pub options: Params,
    pub workers: usize,
    pub settings: Vec<Setting>,
}

impl<'a> Engine<'a> {
    /// A backend that is not parallel gets one worker, whatever is asked. `folder` is where the
    /// paths in `settings` start from.
    pub fn new(
        backend: &'a dyn Backend,
        settings: &[Setting],
        workers: usize,
        folder: &Path,
    ) -> Result<Self> {
        let declared = backend.options();
        let given = check(&declared, settings, &format!("{} option", backend.name()))?;
        let workers = if backend.is_parallel() { workers } else { 1 };
        Ok(Self {
            backend,
            options: Params::new(&declared, &given)?.within(folder),
            workers,
            settings: settings.into(),
        })
    }

    /// Whether it is another simulator, whose answer may differ a little.
    pub fn is_outside(&self) -> bool {
        self.backend.tolerances(false, &self.options).is_some()
    }

    /// Checks that the backend can run the scenario of `case`.
    pub fn check(&self, case: &Case, scenario: &Scenario) -> Result<()> {
        self.backend.check_scenario(scenario, &self.options).map_err(|error| {
            let backend = self.backend.name();
            let workload = case.workload.name();
            case.locate(error.within(&format!(
                "{backend} cannot run `{workload}` on this {}",
                case.model.name()
            )))
        })
    }

    /// Whether it can run in this build and on this machine.
    pub fn check_ready(&self) -> Result<()> {
        self.backend.check_ready_on(&self.options, self.workers)
    }

    pub fn is_spread(&self) -> bool {
        self.backend.spreads_over_hosts(&self.options)
    }

    pub fn has_forecast(&self) -> bool {
        self.backend.on_virtual_cores().is_some()
    }

    /// What stands for the backend on virtual cores.
    pub fn on_virtual_cores(&self) -> Result<&'a dyn Backend> {
        self.backend.on_virtual_cores().ok_or_else(|| {
            let name = self.backend.name();
            Error::input(format!(
                "there is no forecast for {name}: it does not run on virtual cores"
            ))
            .help("use run-ahead, threaded-lp, elp, time-warp, static-lp or mpi")
        })
    }

    /// What the virtual cores tell of a run on them. A backend that has ignored them gets an error.
    pub fn virtual_run_of<'o>(&self, outcome: &'o Outcome) -> Result<&'o VirtualRun> {
        outcome.virtual_run().ok_or_else(|| {
            Error::failure(format!("{} did not use the virtual cores", self.backend.name())).help(
                "it must pass its request to `workers::run`, and return that report's outcome",
            )
        })
    }

    pub fn threads(&self) -> usize {
        self.backend.threads(&self.options, self.workers)
    }

    pub fn texts(&self) -> Vec<(&'static str, String)> {
        texts(&self.options)
    }
}
