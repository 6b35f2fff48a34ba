//! The command line.

mod completions;
mod init;
mod list;
mod project;
mod records;
mod run;
mod topology;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};
use simbench_kernel::{Error, Result, Value};

use crate::case::{Case, SEED, Setting, Written};
use crate::memory::Room;
use crate::results::Build;
use crate::{Registry, console, gate, report, sweep};

/// The benchmark harness for parallel network simulation.
#[derive(Parser)]
#[command(name = "simbench", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "Examples:
  simbench init && simbench sweep experiments.toml
  simbench run watts-strogatz --backend threaded-lp --workers 2 -p n=10000 -p u=5%
  simbench topology file -p path=Geant2012.gml --export links.csv
  simbench list grid";

#[derive(Subcommand)]
enum Command {
    /// Run the experiments of a file, and write tables and plots
    Sweep(sweep::Arguments),
    /// Draw the tables, figures and page of saved results again, without running anything
    Report(report::Arguments),
    /// Compare two sets of results, and fail on a slowdown or a changed answer
    Gate(gate::Arguments),
    /// Run one model on one backend
    Run(run::Arguments),
    /// Forecast how a model would scale on cores that this machine does not have
    Project(project::Arguments),
    /// Describe or export a model's network
    Topology(topology::Arguments),
    /// List the models, workloads and backends, or the parameters of one
    #[command(after_help = "Examples:\n  simbench list backends\n  simbench list fat-tree --json")]
    List {
        /// A model, workload or backend; or `models`, `workloads` or `backends`
        name: Option<String>,
        /// Print JSON
        #[arg(long)]
        json: bool,
        /// Print every parameter and option as Markdown tables
        #[arg(long, conflicts_with_all = ["name", "json"])]
        markdown: bool,
    },
    /// Write a commented experiments.toml to start from
    #[command(
        after_help = "Example:\n  simbench init study && simbench sweep study/experiments.toml"
    )]
    Init {
        /// Where to write it
        #[arg(default_value = ".")]
        dir: PathBuf,
    },
    /// Print a script that completes commands, flags and names in a shell
    #[command(after_help = "Example:\n  source <(simbench completions bash)")]
    Completions { shell: clap_complete::Shell },
    /// Describe this build as JSON, for `gate --paired`
    #[command(hide = true)]
    Build,
}

/// The arguments that choose a model.
#[derive(Args)]
struct ModelArguments {
    /// The model; `simbench list models` shows them
    model: String,
    /// The seed of every random stream
    #[arg(long, value_name = "N", default_value = "1")]
    seed: String,
    /// Set a parameter of the model; `simbench list MODEL` shows them
    #[arg(short = 'p', long = "param", value_name = "KEY=VALUE", value_parser = setting)]
    params: Vec<Setting>,
    #[command(flatten)]
    room: Room,
}

impl ModelArguments {
    fn case<'a>(&self, registry: &'a Registry) -> Result<Case<'a>> {
        let seed = Written::from(&*self.seed).whole(&SEED)?;
        Case::new(registry, registry.model(&self.model)?, &self.params, seed, Path::new(""))
    }
}

fn setting(text: &str) -> Result<Setting, &'static str> {
    let (key, value) = text.split_once('=').ok_or("write it as KEY=VALUE")?;
    Ok(Setting { key: key.trim().into(), value: value.into() })
}

/// Checks that each output can be written, and is neither an input nor another output.
fn check_outputs<'a>(outputs: impl IntoIterator<Item = &'a PathBuf>, case: &Case) -> Result<()> {
    let identity = |path: &Path| {
        let folder = Path::new(".").join(path).parent()?.canonicalize().ok()?;
        path.canonicalize().ok().or_else(|| Some(folder.join(path.file_name()?)))
    };
    let input =
        |(_, value): (_, &Value)| if let Value::Path(path) = value { identity(path) } else { None };
    let mut taken: Vec<PathBuf> = case.params.iter().filter_map(input).collect();
    for path in outputs {
        check_writable(path)?;
        // A device, such as /dev/null, can take any number of outputs.
        let Some(file) = identity(path).filter(|file| file.is_file() || !file.exists()) else {
            continue;
        };
        if taken.contains(&file) {
            return Err(Error::input(format!(
                "{} is also an input or another output",
                path.display()
            ))
            .help("give another name"));
        }
        taken.push(file);
    }
    Ok(())
}

/// Checks that a file can be written before any time is spent, and leaves it as it was.
pub fn check_writable(path: &Path) -> Result<()> {
    let existed = path.symlink_metadata().is_ok();
    if existed && !path.is_file() && !path.is_dir() {
        // Opening a pipe would end its reader's input.
        return Ok(());
    }
    let opened = std::fs::File::options().append(true).create(true).open(path);
    opened.map_err(|cause| Error::input(format!("cannot write {}: {cause}", path.display())))?;
    if !existed {
        _ = std::fs::remove_file(path);
    }
    Ok(())
}

/// Runs the command line of this process.
///
/// The exit status is 0 for success, 1 if a run failed or backends disagreed, and 2 for bad input.
/// A sweep starts this same program again for each run.
pub fn main(registry: Registry) -> ExitCode {
    let one = |result: Result<()>| result.map_err(|error| vec![error]);
    let result = match Cli::parse().command {
        Command::Sweep(arguments) => sweep::sweep(&registry, &arguments),
        Command::Report(arguments) => report::report(&registry, &arguments),
        Command::Gate(arguments) => gate::gate(&registry, &arguments),
        Command::Run(arguments) => one(run::run(&registry, &arguments)),
        Command::Project(arguments) => one(project::project(&registry, &arguments)),
        Command::Topology(arguments) => one(topology::topology(&registry, &arguments)),
        Command::List { markdown: true, .. } => one(list::reference(&registry)),
        Command::List { name, json, .. } => one(list::list(&registry, name.as_deref(), json)),
        Command::Init { dir } => one(init::init(&dir)),
        Command::Completions { shell } => {
            one(completions::completions(&registry, Cli::command(), shell))
        }
        Command::Build => one(console::print(serde_json::json!(Build::this(&registry)))),
    };
    let Err(errors) = result else { return ExitCode::SUCCESS };
    let messages: Vec<String> = errors.iter().map(|error| format!("error: {error}")).collect();
    console::tell(messages.join("\n\n"));
    ExitCode::from(if errors.iter().all(Error::is_bad_input) { 2 } else { 1 })
}
