//! `sweep --dry-run`: the runs that a sweep would make, with their estimated size.

use std::collections::hash_map::{Entry, HashMap};
use std::path::Path;

use simbench_kernel::{Notes, Result};

use super::runner::{Program, schedule_after};
use crate::base::{Case, MemoryCheck, aligned, memory, show_bytes, significant};
use crate::experiment::Experiment;
use crate::store::{Meta, Store};

/// Of one run.
#[derive(Clone, Copy)]
struct Size {
    /// If its workload can tell.
    events: Option<f64>,
    bytes: f64,
}

impl Size {
    fn of(case: &Case) -> Result<Self> {
        let scenario = case.scenario(MemoryCheck::Off, &mut Notes::default())?;
        let events = scenario.estimate().map(|estimate| estimate.events);
        Ok(Self { events, bytes: memory::for_run(&scenario) })
    }
}

pub fn dry_run(
    experiments: &[Experiment],
    program: &Program,
    folder: &Path,
    fresh: bool,
    notes: &mut Notes,
) -> Result<String> {
    let mut lines = vec![
        ["configuration", "runs", "done", "est. events", "est. memory"].map(String::from).to_vec(),
    ];
    let mut runs = 0;
    let mut all_events = 0.0;
    let mut most_memory = 0.0_f64;
    for experiment in experiments {
        let meta = Meta::new(experiment, &program.build, folder)?;
        let found = Store::look(&program.out, experiment, &meta, fresh);
        if let Some(cause) = found.cause {
            notes.add(format!("{}: earlier results would be set aside: {cause}", experiment.name));
        }
        let schedule = schedule_after(experiment, &found.kept);
        let mut sizes = HashMap::new();
        for (number, configuration) in experiment.configurations.iter().enumerate() {
            let engine = experiment.engine(configuration);
            let Size { events, bytes } = *match sizes.entry(configuration.case) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(Size::of(experiment.case(configuration))?),
            };
            let missing = schedule.missing(number);
            let is_ready = configuration.refusal.is_none() && engine.check_ready().is_ok();
            let more = if experiment.policy.precision.is_some() { "+" } else { "" };
            lines.push(vec![
                experiment.label(configuration),
                if is_ready { format!("{missing}{more}") } else { "skipped".into() },
                (experiment.policy.repeats - missing).to_string(),
                events.map_or("unknown".into(), rounded),
                show_bytes(bytes),
            ]);
            if is_ready && missing > 0 {
                runs += missing;
                all_events += events.unwrap_or(0.0) * missing as f64;
                most_memory = most_memory.max(bytes);
            }
        }
    }
    Ok(format!(
        "{}\n\n{runs} runs to do, with about {} events in all and at most about {} at a time",
        aligned(&lines, |column| column > 0),
        rounded(all_events),
        show_bytes(most_memory),
    ))
}

fn rounded(count: f64) -> String {
    let units = [(1e12, " trillion"), (1e9, " billion"), (1e6, " million"), (1e3, " thousand")];
    match units.into_iter().find(|&(size, _)| count >= size) {
        Some((size, unit)) => significant(count / size, 2) + unit,
        None => format!("{count:.0}"),
    }
}
