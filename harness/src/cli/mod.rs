//! The command line.

mod arguments;
mod compare;
mod completions;
mod conform;
mod gate;
mod init;
mod merge;
mod profile;
mod project;
mod report;
mod run;
mod sweep;
mod topology;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use simbench_kernel::{Error, Result};

use crate::base::{Registry, console};
use crate::measure::place_probe;
use crate::render::{listing, reference};
use crate::store::Build;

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

/// `git bisect run` would take any lower exit status for a verdict on the commit.
const STOPS_A_BISECTION: u8 = 128;

#[derive(Subcommand)]
enum Command {
    /// Run the experiments of a file, and write tables and plots
    Sweep(sweep::Arguments),
    /// Draw the tables, figures and page of saved results again, without running anything
    Report(report::Arguments),
    /// Join the shards of a sweep, and write their tables and plots
    Merge(merge::Arguments),
    /// Put the results of several sweeps side by side, with their ratios
    Compare(compare::Arguments),
    /// Compare two sets of results, and fail on a slowdown or a changed answer
    Gate(gate::Arguments),
    /// Run one model on one backend
    Run(run::Arguments),
    /// Test whether a backend follows the rules, and find the smallest scenario where it does not
    Conform(conform::Arguments),
    /// Forecast how a model would scale on cores that this machine does not have
    Project(project::Arguments),
    /// Find out whether an ns-3 program, or any simulator's events, would gain from more cores
    Profile(profile::Arguments),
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
    /// Write experiments to start from
    Init(init::Arguments),
    /// Print a script that completes commands, flags and names in a shell
    #[command(after_help = "Example:\n  source <(simbench completions bash)")]
    Completions { shell: clap_complete::Shell },
    /// Describe this build as JSON, for `gate --paired`
    #[command(hide = true)]
    Build,
    /// Compile the probe for a process that `profile` has started
    #[command(hide = true)]
    Probe { library: PathBuf, folder: PathBuf, place: PathBuf },
}

/// Runs the command line of this process.
///
/// The exit status is 0 for success, 1 if a run failed or backends disagreed, and 2 for bad input.
/// A sweep starts this same program again for each run.
pub fn main(registry: Registry) -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) if error.use_stderr() && std::env::args_os().any(|word| word == "--bisect") => {
            _ = error.print();
            return STOPS_A_BISECTION.into();
        }
        Err(error) => error.exit(),
    };
    let one = |result: Result<()>| result.map_err(|error| vec![error]);
    let result = match cli.command {
        Command::Sweep(arguments) => sweep::sweep(&registry, &arguments),
        Command::Report(arguments) => report::report(&registry, &arguments),
        Command::Merge(arguments) => one_or_more(merge::merge(&arguments)),
        Command::Compare(arguments) => one(compare::compare(&arguments)),
        Command::Gate(arguments) if arguments.bisect => {
            let status = gate::bisection_status(&registry, &arguments);
            return status
                .inspect_err(|errors| tell_errors(errors))
                .unwrap_or(STOPS_A_BISECTION)
                .into();
        }
        Command::Gate(arguments) => gate::gate(&registry, &arguments),
        Command::Run(arguments) => one(run::run(&registry, &arguments)),
        Command::Project(arguments) => one(project::project(&registry, &arguments)),
        Command::Profile(arguments) => one(profile::profile(&arguments)),
        Command::Probe { library, folder, place } => one(place_probe(&library, &folder, &place)),
        Command::Topology(arguments) => one(topology::topology(&registry, &arguments)),
        Command::List { markdown: true, .. } => one(reference(&registry).and_then(console::print)),
        Command::List { name, json, .. } => {
            one(listing(&registry, name.as_deref(), json).and_then(console::print))
        }
        Command::Init(arguments) => one(init::init(&arguments)),
        Command::Conform(arguments) => one(conform::conform(&registry, &arguments)),
        Command::Completions { shell } => {
            one(completions::completions(&registry, Cli::command(), shell))
        }
        Command::Build => one(console::print(serde_json::json!(Build::this(&registry)))),
    };
    let Err(errors) = result else { return ExitCode::SUCCESS };
    tell_errors(&errors);
    ExitCode::from(if errors.iter().all(Error::is_bad_input) { 2 } else { 1 })
}

fn tell_errors(errors: &[Error]) {
    let messages: Vec<String> = errors.iter().map(|error| format!("error: {error}")).collect();
    console::tell(messages.join("\n\n"));
}

fn one_or_more(problems: Result<Vec<Error>>) -> Result<(), Vec<Error>> {
    let problems = problems.unwrap_or_else(|error| vec![error]);
    if problems.is_empty() { Ok(()) } else { Err(problems) }
}
