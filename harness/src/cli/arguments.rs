//! The arguments that several commands take.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use simbench_kernel::{Error, Notes, Result, cores};

use crate::base::{
    BASELINE, Case, Engine, GivenCosts, Located, MemoryCheck, Registry, SEED, Setting, WORKERS,
    console,
};
use crate::experiment::{self, Experiment, NamedEngine, PROGRAM, Selection};
use crate::store::Results;

/// The arguments that choose a model.
#[derive(clap::Args)]
pub struct ModelArguments {
    /// The model; `simbench list models` shows them
    model: String,
    /// The seed of every random stream
    #[arg(long, value_name = "N", default_value = "1")]
    seed: String,
    /// Set a parameter of the model; `simbench list MODEL` shows them
    #[arg(short = 'p', long = "param", value_name = "KEY=VALUE", value_parser = setting)]
    params: Vec<Setting>,
    #[command(flatten)]
    pub memory: MemoryFlag,
}

impl ModelArguments {
    pub fn case<'a>(&self, registry: &'a Registry) -> Result<Case<'a>> {
        let seed = Located::from(&*self.seed).whole(&SEED)?;
        Case::new(registry, registry.model(&self.model)?, &self.params, seed, Path::new(""))
    }
}

/// The arguments that choose an engine.
#[derive(clap::Args)]
pub struct EngineArguments {
    /// The engine: one that `simbench list backends` shows, or the name of your own
    #[arg(long, value_name = "NAME", default_value = BASELINE)]
    backend: String,
    /// The number of threads or ranks
    #[arg(long, value_name = "N", default_value = "1")]
    workers: String,
    /// Set an option of the backend; `simbench list BACKEND` shows them
    #[arg(short = 'o', long = "option", value_name = "KEY=VALUE", value_parser = setting)]
    options: Vec<Setting>,
    /// The file whose [engine.NAME] is meant by --backend [default: experiments.toml]
    #[arg(long, value_name = "FILE")]
    engines: Option<PathBuf>,
}

impl EngineArguments {
    pub fn engine<'a>(&self, registry: &'a Registry, notes: &mut Notes) -> Result<Engine<'a>> {
        let asked = Located::from(&*self.workers).whole(&WORKERS)? as usize;
        let engine = match registry.backend(&self.backend) {
            Ok(backend) => Engine::new(backend, &self.options, asked, Path::new(""))?,
            Err(unknown) => self.named_engine(registry, asked, notes)?.ok_or(unknown)?,
        };
        if engine.workers < asked {
            notes.add(format!("{} runs on one worker", engine.backend.name()));
        }
        Ok(engine)
    }

    /// The file that names engines, unless the options say what to run.
    pub fn engines_file(&self) -> Option<&Path> {
        let usual = Path::new("experiments.toml");
        self.engines.as_deref().or((!self.has_command() && usual.is_file()).then_some(usual))
    }

    fn has_command(&self) -> bool {
        self.options.iter().any(|option| ["command", PROGRAM].contains(&&*option.key.text))
    }

    fn named_engine<'a>(
        &self,
        registry: &Registry,
        workers: usize,
        notes: &mut Notes,
    ) -> Result<Option<Engine<'a>>> {
        let Some(file) = self.engines_file() else {
            if !self.has_command() {
                return Ok(None);
            }
            let named = NamedEngine::new(registry, &self.backend.as_str().into(), &[])?;
            return Engine::new(named.backend, &self.options, workers, Path::new("")).map(Some);
        };
        let all = experiment::load_engines(registry, file, notes)?;
        let Some(named) = all.iter().find(|named| named.is_called(&self.backend)) else {
            let built_in = registry.backends.iter().map(|backend| backend.name());
            let known = built_in.chain(all.iter().map(|named| named.backend.name()));
            return Err(Error::unknown("backend", &self.backend, known));
        };
        let folder = file.parent().unwrap_or(Path::new(""));
        Engine::new(named.backend, &named.settings_with(&self.options)?, workers, folder).map(Some)
    }
}

pub fn setting(text: &str) -> Result<Setting, &'static str> {
    let (key, value) = text.split_once('=').ok_or("write it as KEY=VALUE")?;
    Ok(Setting { key: key.trim().into(), value: value.into() })
}

/// What the workers on virtual cores are charged.
#[derive(clap::Args)]
#[command(next_help_heading = "Costs of virtual cores")]
pub struct CostFlags {
    /// The time that a message takes to arrive [default: measured here; counted, --message-cost]
    #[arg(long, value_name = "TIME")]
    latency: Option<String>,
    /// The rate between two workers [default: measured here; counted, 80Gbps]
    #[arg(long, value_name = "RATE")]
    bandwidth: Option<String>,
    /// A barrier of two workers; each doubling adds as much [default: what its messages cost]
    #[arg(long, value_name = "TIME")]
    barrier: Option<String>,
    /// Counted: a send, a receive or a drop [default: 50ns]
    #[arg(long, value_name = "TIME")]
    event_cost: Option<String>,
    /// Counted: a unit of the parameter `work` [default: 0.5ns]
    #[arg(long, value_name = "TIME")]
    work_cost: Option<String>,
    /// Counted: a timer [default: 25ns]
    #[arg(long, value_name = "TIME")]
    timer_cost: Option<String>,
    /// The sender's time for a message or a contended lock [default: 100ns]
    #[arg(long, value_name = "TIME")]
    message_cost: Option<String>,
    /// Counted: a node, link, parcel or neighbour that is handled outside an event [default: 25ns]
    #[arg(long, value_name = "TIME")]
    item_cost: Option<String>,
}

impl CostFlags {
    pub fn given(&self) -> Result<GivenCosts> {
        GivenCosts::new(|name| match name {
            "latency" => self.latency.as_deref(),
            "bandwidth" => self.bandwidth.as_deref(),
            "barrier" => self.barrier.as_deref(),
            "event_cost" => self.event_cost.as_deref(),
            "work_cost" => self.work_cost.as_deref(),
            "timer_cost" => self.timer_cost.as_deref(),
            "message_cost" => self.message_cost.as_deref(),
            "item_cost" => self.item_cost.as_deref(),
            _ => None,
        })
    }
}

#[derive(clap::Args)]
pub struct MemoryFlag {
    /// Start even what is estimated not to fit in this machine's memory
    #[arg(long)]
    no_memory_check: bool,
}

impl MemoryFlag {
    pub fn check(&self) -> MemoryCheck {
        if self.no_memory_check { MemoryCheck::Off } else { MemoryCheck::On }
    }
}

#[derive(clap::Args)]
pub struct SelectionFlags {
    /// Take only this experiment; may be repeated
    #[arg(long, value_name = "NAME")]
    pub only: Vec<String>,
    /// Use the values under [experiment.preset.NAME]
    #[arg(long, value_name = "NAME")]
    preset: Option<String>,
}

impl SelectionFlags {
    pub fn selection(&self) -> Selection {
        Selection { only: self.only.clone(), preset: self.preset.clone(), build: None }
    }
}

/// Takes one of some words, each with its help and what it stands for.
pub fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&str, &str, T)],
) -> impl TypedValueParser<Value = T> {
    let words = choices.iter().map(|&(word, help, _)| PossibleValue::new(word).help(help));
    let meaning = |word: String| {
        choices.iter().find(|(known, ..)| *known == word).map(|&(.., meaning)| meaning)
    };
    PossibleValuesParser::new(words).try_map(move |word| meaning(word).ok_or("unknown"))
}

/// Reads an experiment file, and tells what there is to know before it runs.
pub fn load_experiments<'a>(
    registry: &'a Registry,
    file: &Path,
    selection: &Selection,
    memory_check: MemoryCheck,
) -> Result<Vec<Experiment<'a>>, Vec<Error>> {
    let mut notes = Notes::default();
    let cores = cores();
    let experiments = experiment::load(registry, file, selection, memory_check, &mut notes)?;
    if experiments
        .iter()
        .flat_map(|experiment| &experiment.engines)
        .any(|engine| engine.threads() > cores)
    {
        notes.add(format!("runs with more workers than cores ({cores}) are marked oversubscribed"));
    }
    console::tell_notes(&notes);
    Ok(experiments)
}

/// Checks that `out` has results of the experiments that --only names.
pub fn selection_exists(out: &Path, only: &[String]) -> Result<()> {
    let names = Results::names(out);
    for name in only {
        if !names.contains(name) {
            return Err(Error::unknown("experiment", name, names.iter().map(String::as_str)));
        }
    }
    Ok(())
}

/// Checks that what is written under `out` cannot be taken for the tables of a sweep there.
pub fn check_not_a_sweeps(out: &Path) -> Result<()> {
    if Results::names(out).is_empty() {
        Ok(())
    } else {
        Err(Error::input(format!("{} has the results of a sweep", out.display()))
            .help("give another folder as --out"))
    }
}
