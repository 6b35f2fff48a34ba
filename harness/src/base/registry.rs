//! The models, workloads and backends that a program knows.

use simbench_kernel::{Backend, Error, Model, Result, Workload};

/// The models, workloads and backends that can be named. The default has the built-in ones.
pub struct Registry {
    pub(crate) models: Vec<Box<dyn Model>>,
    pub(crate) workloads: Vec<Box<dyn Workload>>,
    pub(crate) backends: Vec<Box<dyn Backend>>,
}

impl Default for Registry {
    fn default() -> Self {
        Self {
            models: simbench_models::models(),
            workloads: simbench_models::workloads(),
            backends: simbench_backends::backends(),
        }
    }
}

impl Registry {
    /// Adds a model, in place of any with the same name.
    pub fn with_model(mut self, model: impl Model + 'static) -> Self {
        self.models.retain(|known| known.name() != model.name());
        self.models.push(Box::new(model));
        self
    }

    /// Adds a workload, in place of any with the same name.
    pub fn with_workload(mut self, workload: impl Workload + 'static) -> Self {
        self.workloads.retain(|known| known.name() != workload.name());
        self.workloads.push(Box::new(workload));
        self
    }

    /// Adds a backend, in place of any with the same name.
    pub fn with_backend(mut self, backend: impl Backend + 'static) -> Self {
        self.backends.retain(|known| known.name() != backend.name());
        self.backends.push(Box::new(backend));
        self
    }

    pub(crate) fn model(&self, name: &str) -> Result<&dyn Model> {
        find("model", name, &self.models, Model::name)
    }

    pub(crate) fn workload(&self, name: &str) -> Result<&dyn Workload> {
        find("workload", name, &self.workloads, Workload::name)
    }

    pub(crate) fn backend(&self, name: &str) -> Result<&dyn Backend> {
        find("backend", name, &self.backends, Backend::name)
    }
}

/// The backend that every speedup and digest is compared with.
pub const BASELINE: &str = "sequential";

fn find<'a, T: ?Sized>(
    what: &str,
    name: &str,
    known: &'a [Box<T>],
    name_of: fn(&T) -> &'static str,
) -> Result<&'a T> {
    let mut items = known.iter().map(|item| &**item);
    let names = items.clone().map(name_of);
    items
        .find(|item| name_of(item).eq_ignore_ascii_case(name.trim()))
        .ok_or_else(|| Error::unknown(what, name, names))
}
