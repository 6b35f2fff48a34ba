//! Any program that reads the scenario's files and prints the JSON object.

use std::path::PathBuf;
use std::process::Command;

use simbench_kernel::{
    Backend, Error, Kind, Metric, Outcome, Param, Params, Request, Result, Scenario, ScriptKind,
    Tolerance, cores,
};

use super::build::{Build, Start, is_program};
use super::job::{Job, KEEP, Packets, check_script};
use super::printed::run_for_results;
use super::tolerance::{TOLERANCE, tolerances};
use crate::base::{launcher, tools};
use crate::ranks::plan_by_metis;

const COMMAND: Param = Param::new(
    "command",
    Kind::Text,
    "The program and its arguments, with {program}, {workers} and the folder {scenario} filled in; no shell reads it",
)
.default("{program} {scenario}");

const PROGRAM: Param = Param::new(
    "program",
    Kind::Text,
    "The file that stands for {program}, which a gate can replace",
)
.or_words(&["none"])
.default("none");

const INPUTS: Param =
    Param::new("inputs", Kind::Text, "Further files and folders that the engine's checksum covers")
        .or_words(&["none"])
        .default("none");

const CHECKSUM: Metric =
    Metric::new("engine_checksum", "Of the program, its own shared libraries and its `inputs`");
const COMMIT: Metric = Metric::new("engine_commit", "Of the repository that the program lies in");

const TRAFFIC: Param = Param::new(
    "traffic",
    Kind::Choice(&["file", "drawn"]),
    "Whether the program reads each packet from packets.csv, or draws them as it runs",
)
.default("file");

const VERIFY: Param = Param::new(
    "verify",
    Kind::Choice(&["result", "trace"]),
    "With trace, the program runs once more, untimed, and its trace gives the digest",
)
.default("result");

/// The backend `command`, or an engine that a user has given a name.
pub struct AnyCommand {
    pub name: &'static str,
    /// Those of its own that the user has declared.
    pub metrics: Vec<Metric>,
}

impl Default for AnyCommand {
    fn default() -> Self {
        Self { name: "command", metrics: Vec::new() }
    }
}

fn packets(options: &Params) -> Packets {
    if options.word(&TRAFFIC) == "drawn" { Packets::Drawn } else { Packets::Listed }
}

fn given<'a>(options: &'a Params, option: &Param) -> Option<&'a str> {
    Some(options.word(option)).filter(|&word| word != "none")
}

/// The template is split before anything is filled in, so a path stays one word.
fn words(options: &Params) -> Result<Vec<String>> {
    let words = shlex::split(options.word(&COMMAND)).filter(|words| !words.is_empty());
    let words = words.ok_or_else(|| Error::input("`command` is empty or has an open quote"))?;
    let Some(program) = given(options, &PROGRAM) else {
        if words.iter().any(|word| word.contains("{program}")) {
            return Err(
                Error::input("there is no `program` to run").help("set `program`, or `command`")
            );
        }
        return Ok(words);
    };
    let path = if program.contains('/') { program.into() } else { format!("./{program}") };
    Ok(words.iter().map(|word| word.replace("{program}", &path)).collect())
}

fn check_program(options: &Params) -> Result<()> {
    let missing = |program: &str| Error::input(format!("there is no program `{program}`"));
    let check_path = |path: &str| {
        if options.locate(path).is_file() {
            Ok(())
        } else {
            Err(missing(path).help("a path starts from the experiment file"))
        }
    };
    let first = &words(options)?[0];
    if let Some(path) = given(options, &PROGRAM) {
        check_path(path)?;
    }
    if first.contains('/') {
        check_path(first)
    } else if tools::find(first).is_none() {
        Err(missing(first).help("start a file's name with ./"))
    } else {
        Ok(())
    }
}

fn build(options: &Params) -> Result<Build> {
    let mut words = Vec::new();
    for word in self::words(options)? {
        // The argument of `sh -c` is a command in its turn.
        let inner = shlex::split(&word).filter(|inner| inner.len() > 1);
        words.push(word);
        words.extend(inner.unwrap_or_default());
    }
    // As `env` and `mpirun -x` take it. The last one holds.
    let library_path = words.iter().rev().find_map(|word| word.strip_prefix("LD_LIBRARY_PATH="));
    let start = Start { folder: options.locate("."), library_path };
    let inputs = shlex::split(given(options, &INPUTS).unwrap_or_default());
    let inputs = inputs.ok_or_else(|| Error::input("`inputs` has an open quote"))?;
    let inputs: Vec<PathBuf> = inputs.iter().map(|input| options.locate(input)).collect();
    Build::new(programs(options, &words), &start, &inputs)
}

/// The `program`, and those that the command names. The first file that it names may be a script
/// for an interpreter. A later one that is no program may be a log, which the engine writes.
fn programs(options: &Params, words: &[String]) -> Vec<PathBuf> {
    let words = given(options, &PROGRAM).into_iter().chain(words.iter().map(String::as_str));
    let mut named: Vec<PathBuf> = Vec::new();
    let mut installed = Vec::new();
    for word in words {
        let file = options.locate(word).canonicalize().ok().filter(|file| file.is_file());
        if let Some(file) = file {
            if (named.is_empty() || is_program(&file)) && !named.contains(&file) {
                named.push(file);
            }
        } else if !word.contains('/') {
            installed.extend(tools::find(word));
        }
    }
    [named, installed].concat()
}

impl Backend for AnyCommand {
    fn name(&self) -> &'static str {
        self.name
    }

    fn about(&self) -> &'static str {
        "Any program that reads the scenario's files and prints its results as JSON"
    }

    fn options(&self) -> Vec<Param> {
        vec![COMMAND, PROGRAM, INPUTS, TRAFFIC, VERIFY, TOLERANCE, KEEP]
    }

    fn metrics(&self) -> Vec<Metric> {
        [&[CHECKSUM, COMMIT], &self.metrics[..]].concat()
    }

    fn check_scenario(&self, scenario: &Scenario, options: &Params) -> Result<()> {
        check_program(options)?;
        for input in shlex::split(given(options, &INPUTS).unwrap_or_default()).unwrap_or_default() {
            if !options.locate(&input).exists() {
                return Err(Error::input(format!("`inputs` names {input}, which is not there")));
            }
        }
        check_script(
            scenario,
            &[ScriptKind::Packets, ScriptKind::Tcp, ScriptKind::Tokens],
            packets(options),
        )
    }

    fn tolerances(&self, has_flows: bool, options: &Params) -> Option<Vec<Tolerance>> {
        tolerances(has_flows, options)
    }

    fn software(&self, options: &Params) -> Option<String> {
        build(options).and_then(|build| build.checksum()).ok()
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let options = &request.options;
        let is_local = request.workers == 1 || !launcher::is_in_batch_job();
        let mut job = Job::with(scenario, options, packets(options), is_local)?;
        let ranks = plan_by_metis(request.workers).divide(&job.graph)?.parts_of_nodes();
        job.write_scenario(scenario, request.workers, &ranks, request.trace)?;
        let folder = job.folder.to_string_lossy().into_owned();
        let workers = request.workers.to_string();
        let fill =
            |word: &String| word.replace("{workers}", &workers).replace("{scenario}", &folder);
        let words = words(options)?;
        let mut command = Command::new(&words[0]);
        command.args(words[1..].iter().map(fill)).current_dir(options.locate("."));
        command.env("SIMBENCH_SCENARIO", &folder).env("SIMBENCH_WORKERS", &workers);
        let _session = launcher::prepare(&mut command, is_local, request.workers > cores());
        let printed = run_for_results(&mut command, request)?;
        let runs_again = options.word(&VERIFY) == "trace" && !request.trace;
        if runs_again {
            job.write_facts(scenario, request.workers, true)?;
            run_for_results(&mut command, request)?;
        }
        let outcome = job.outcome(printed, job.trace(request.trace || runs_again)?, request)?;
        // Only now, so that it is no part of `setup_s`.
        let build = build(options)?;
        let outcome =
            outcome.with(CHECKSUM, &*build.checksum()?).with(COMMIT, build.commit().as_deref());
        Ok(if is_local { outcome } else { outcome.with(launcher::OTHER_LOAD, None::<f64>) })
    }
}
