//! The cases and engines that an experiment's axes span.

use super::axis::combinations;
use super::baseline::Baseline;
use super::plan::Planner;
use super::policy::RunPolicy;
use crate::base::{Case, Engine, SEED, WORKERS};

pub struct Product<'a> {
    pub cases: Vec<Case<'a>>,
    /// In weak scaling, the workers that each case is sized for.
    pub scales: Vec<Option<u64>>,
    /// The parameters that grow with the workers.
    pub scaled: Vec<&'static str>,
    pub engines: Vec<Engine<'a>>,
    pub baseline: Baseline,
}

impl<'a> Product<'a> {
    /// Reads every key before it gives up, so that all their mistakes are reported together.
    pub fn new(planner: &mut Planner<'a, '_>, policy: &RunPolicy) -> Option<Self> {
        let definition = planner.definition;
        let seeds = planner.wholes(&definition.seeds, &SEED);
        let workers = planner.wholes(&definition.workers, &WORKERS);
        let model = definition.model.as_ref().and_then(|name| {
            let model = planner.registry.model(&name.text);
            planner.errors.keep(model.map_err(|error| name.locate(error)))
        });
        let axes = model.and_then(|model| planner.params(model));
        let baseline =
            planner.errors.keep(Baseline::new(definition, planner.folder)).unwrap_or_default();
        let engines = planner.engines(&workers, baseline != Baseline::None);
        let model = model?;
        let axes = axes?;

        let growing = axes.iter().flatten().filter(|axis| axis.power.is_some());
        let scaled: Vec<_> = growing.map(|axis| axis.param.name()).collect();
        let scales =
            if scaled.is_empty() { vec![None] } else { workers.into_iter().map(Some).collect() };

        let mut runs = axes.iter().map(|axes| combinations(axes)).fold(0, u64::saturating_add);
        for factor in [seeds.len(), engines.len().max(scales.len()), policy.repeats as usize] {
            runs = runs.saturating_mul(factor.max(1) as u64);
        }
        planner.check_size(runs)?;

        let (cases, scales): (Vec<_>, Vec<_>) =
            planner.cases(model, &axes, &scales, &seeds).into_iter().unzip();
        if cases.is_empty() {
            return None;
        }
        Some(Self { cases, scales, scaled, engines, baseline })
    }
}
