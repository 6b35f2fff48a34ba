//! Runs one program's share of an experiment, and records each run.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::{Instant, SystemTime};

use simbench_kernel::{Error, Measure, Notes, Result};

use super::child::{self, ChildRun};
use super::load::Load;
use super::problem::{Problem, Status};
use super::schedule::Schedule;
use super::{agreement, own_metrics};
use crate::base::{BASELINE, Row, one_line};
use crate::experiment::{Baseline, COUNTERS, Configuration, ENGINE_CHECKSUM, Experiment};
use crate::store::{
    Build, DISTRIBUTIONS, Meta, Store, Sweep, flags, input_files, stored_baselines,
};

pub struct Runner<'a> {
    experiment: &'a Experiment<'a>,
    program: &'a Path,
    /// Where the experiment's paths start from.
    folder: &'a Path,
    pub store: Store,
    pub schedule: Schedule,
    /// The place among the rows of each case's first good baseline.
    baselines: HashMap<usize, usize>,
    /// Why each engine cannot run here, if it cannot.
    unready: Vec<Option<String>>,
    /// The program and the input files, as they were at the start.
    sources: Vec<(PathBuf, Stamp)>,
}

type Stamp = Option<(u64, SystemTime)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}

/// A schedule that knows of these rows.
pub fn schedule_after(experiment: &Experiment, rows: &[Row]) -> Schedule {
    let all = &experiment.configurations;
    let settings = experiment.columns.of_configuration();
    let places: HashMap<_, _> =
        all.iter().enumerate().map(|(at, each)| (each.row.key(&settings), at)).collect();
    let mut schedule =
        Schedule::new(experiment.policy, all.iter().map(|configuration| configuration.case));
    for at in (0..all.len()).filter(|&at| experiment.is_stored(&all[at])) {
        schedule.leave_out(at);
    }
    for row in rows {
        schedule.record(places[&row.key(&settings)], row);
    }
    schedule
}

impl<'a> Runner<'a> {
    pub fn open(
        experiment: &'a Experiment<'a>,
        program: &'a Program<'a>,
        folder: &'a Path,
        fresh: bool,
        mark: &str,
        notes: &mut Notes,
    ) -> Result<Self> {
        let inputs = input_files(experiment).into_iter().map(|path| folder.join(path));
        let sources =
            inputs.chain([program.path.clone()]).map(|path| (path.clone(), stamp(&path))).collect();
        let mut meta = Meta::new(experiment, &program.build, folder)?;
        meta.paired.clone_from(&program.paired);
        meta.sweep =
            Some(Sweep { mark: mark.into(), plan: experiment.plan.clone(), is_finished: false });
        let stored = match &experiment.baseline {
            Baseline::Stored(out) => stored_baselines(out, experiment, &meta, notes)?,
            _ => Vec::new(),
        };
        let mut store = Store::open(&program.out, experiment, meta, fresh, notes)?;
        let is_elsewhere = |run: &Row| {
            run.text("host") != store.results.meta.machine.host.clone().unwrap_or_default()
        };
        if store.results.runs.iter().any(is_elsewhere) {
            notes.add(format!(
                "{}: it goes on from another host of the same kind; see the column `host`",
                experiment.name
            ));
        }
        for run in stored {
            store.append(run)?;
        }

        let rows = &store.results.runs;
        let of_case = experiment.columns.of_case();
        let cases: HashMap<_, _> = experiment
            .configurations
            .iter()
            .map(|each| (each.row.key(&of_case), each.case))
            .collect();
        let mut baselines = HashMap::new();
        for (place, row) in rows.iter().enumerate().filter(|(_, row)| is_baseline(row, experiment))
        {
            baselines.entry(cases[&row.key(&of_case)]).or_insert(place);
        }
        let ready = experiment.engines.iter().map(|engine| engine.check_ready());
        Ok(Self {
            schedule: schedule_after(experiment, rows),
            baselines,
            unready: ready.map(|ready| ready.err().as_ref().map(one_line)).collect(),
            program: &program.path,
            experiment,
            folder,
            store,
            sources,
        })
    }

    /// Runs a configuration without recording it.
    pub fn attempt(&self, number: usize) -> Result<Row, Problem> {
        let configuration = &self.experiment.configurations[number];
        match configuration.refusal.as_ref().or(self.unready[configuration.engine].as_ref()) {
            Some(cause) => Err(Status::Skipped.because(cause)),
            None => self.child(configuration).results(&[]),
        }
    }

    fn child(&self, configuration: &Configuration) -> ChildRun<'a> {
        ChildRun {
            program: self.program,
            case: self.experiment.case(configuration),
            engine: self.experiment.engine(configuration),
            folder: self.folder,
            policy: self.experiment.policy,
        }
    }

    pub fn forecast(&self, configuration: &Configuration) -> Result<Vec<Row>, Problem> {
        match &self.experiment.forecast {
            Some(spec) => self.child(configuration).forecast(spec),
            None => Ok(Vec::new()),
        }
    }

    /// Only the repeats that the experiment names are counted. A count that fails costs only itself.
    fn add_counts(&self, row: &mut Row, configuration: &Configuration, repeat: u64) {
        let policy = &self.experiment.policy;
        if policy.counters
            && repeat <= policy.repeats
            && !self.experiment.engine(configuration).is_outside()
        {
            match self.child(configuration).counts() {
                Ok(counts) => {
                    for name in &COUNTERS {
                        row.set(name, counts.get(name).clone());
                    }
                }
                Err(Problem { cause, .. }) => {
                    row.set(child::WARNING, &*format!("it has no counts: {cause}"))
                }
            }
        }
    }

    /// The run that a row is compared with: the baseline's. But another simulator's TCP is its own,
    /// so on several workers it is compared with itself on one.
    fn reference(&self, row: &Row, configuration: &Configuration) -> Option<&Row> {
        if self.experiment.columns.is_compared_with_itself(row)
            && let Some(alone) = self.same_on_one_worker(row)
        {
            return Some(alone);
        }
        let place = self.baselines.get(&configuration.case)?;
        Some(&self.store.results.runs[*place])
    }

    fn same_on_one_worker(&self, row: &Row) -> Option<&Row> {
        let mut settings = self.experiment.columns.of_configuration();
        settings.retain(|&name| name != "workers");
        let is_alone = |run: &Row| run.is_ok() && run.number("workers") == Some(1.0);
        let is_alike = |run: &Row| settings.iter().all(|name| run.text(name) == row.text(name));
        self.store.results.runs.iter().find(|run| is_alone(run) && is_alike(run))
    }

    /// Checks that an outside engine is still the same build, and makes room for its own metrics.
    fn admit_outside(&mut self, results: &Row) -> Result<Row> {
        let Meta { software, columns, .. } = &self.store.results.meta;
        let backend = results.text("backend");
        if software
            .get(&backend)
            .is_some_and(|known| !known.contains(&results.text(ENGINE_CHECKSUM)))
        {
            return Err(changed_meanwhile(format!("a file of the engine `{backend}`")).help(
                "sweep again; but first move what the engine or the sweep writes out of its `inputs`",
            ));
        }
        let results = own_metrics::renamed(results, columns);
        self.store.add_measures(&own_metrics::without_a_column(&results, columns))?;
        Ok(results)
    }

    /// Runs a configuration, and returns what went wrong with it.
    pub fn run(&mut self, number: usize, repeat: u64, load: &mut Load) -> Result<Option<Problem>> {
        let configuration = &self.experiment.configurations[number];
        let mut row = configuration.row.clone();
        let started = Instant::now();
        load.begin();
        let results = self.attempt(number);
        row.set("elapsed_s", started.elapsed());
        row.set("other_load", load.end());
        row.set("host", self.store.results.meta.machine.host.as_deref());
        if let Ok(results) = &results
            && results.iter().any(|(name, _)| name == "other_load")
        {
            // Its ranks may have been no descendants of ours, and would count against the next runs.
            *load = Load::default();
        }
        if let Some((path, _)) = self.sources.iter().find(|(path, old)| stamp(path) != *old) {
            return Err(changed_meanwhile(path.display()));
        }
        let results = match results {
            Ok(results) if self.experiment.engine(configuration).is_outside() => {
                Ok(self.admit_outside(&results)?)
            }
            other => other,
        };
        let problem = results.and_then(|results| {
            for (name, value) in results.iter() {
                row.set(name, value.clone());
            }
            let baseline = self.reference(&row, configuration);
            agreement::check(&mut row, baseline, self.experiment, configuration)
        });
        let problem = problem.err();
        if problem.is_none() {
            self.add_counts(&mut row, configuration, repeat);
        }
        row.set("repeat", repeat);
        row.set("status", problem.as_ref().map_or("ok", |problem| problem.status.name()));
        row.set("error", problem.as_ref().map(|problem| &*problem.cause));
        row.set("flags", &*flags::of_run(&row, &self.store.results.meta));
        if repeat > 1 {
            for name in &DISTRIBUTIONS {
                row.set(name, Measure::Undefined);
            }
        }
        if is_baseline(&row, self.experiment) {
            self.baselines.entry(configuration.case).or_insert(self.store.results.runs.len());
        }
        self.schedule.record(number, &row);
        self.store.append(row)?;
        Ok(problem)
    }
}

fn changed_meanwhile(what: impl Display) -> Error {
    Error::failure(format!("{what} changed during the sweep"))
        .help("sweep again; the rows so far are kept apart from the new ones")
}

/// Without a baseline, any run with a digest stands for it.
fn is_baseline(row: &Row, experiment: &Experiment) -> bool {
    row.is_ok()
        && (row.text("backend") == BASELINE
            || (experiment.columns.lacks_baseline && !row.text("digest").is_empty()))
}

/// A simbench program to measure, and where its results go.
pub struct Program<'a> {
    pub path: PathBuf,
    pub build: Build,
    pub out: PathBuf,
    /// The mark that it shares with another program, if the two take turns.
    pub paired: Option<String>,
    /// The same experiments as the other program's, but with another build of an outside engine.
    pub own_plan: Option<&'a [Experiment<'a>]>,
}
