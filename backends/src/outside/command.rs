//! Any program that reads the scenario's files and prints the JSON object.

use simbench_kernel::cores;
use std::process::Command;

use simbench_kernel::{
    Backend, Error, Kind, Outcome, Param, Params, Request, Result, Scenario, ScriptKind, Tolerance,
};

use super::job::{Job, KEEP, Packets, check_script};
use super::printed::run_for_results;
use super::tolerance::{TOLERANCE, tolerances};
use crate::base::{launcher, tools};
use crate::ranks::plan_by_metis;

const COMMAND: Param = Param::new(
    "command",
    Kind::Text,
    "The program and its arguments, with the folder {scenario} and {workers} filled in; no shell reads it",
);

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

pub struct AnyCommand;

fn packets(options: &Params) -> Packets {
    if options.word(&TRAFFIC) == "drawn" { Packets::Drawn } else { Packets::Listed }
}

/// The template is split before anything is filled in, so a path stays one word.
fn words(options: &Params) -> Result<Vec<String>> {
    let words = shlex::split(options.word(&COMMAND)).filter(|words| !words.is_empty());
    words.ok_or_else(|| Error::input("`command` is empty or has an open quote"))
}

impl Backend for AnyCommand {
    fn name(&self) -> &'static str {
        "command"
    }

    fn about(&self) -> &'static str {
        "Any program that reads the scenario's files and prints its results as JSON"
    }

    fn options(&self) -> Vec<Param> {
        vec![COMMAND, TRAFFIC, VERIFY, TOLERANCE, KEEP]
    }

    fn check_scenario(&self, scenario: &Scenario, options: &Params) -> Result<()> {
        let program = &words(options)?[0];
        let is_path = program.contains('/');
        if !(if is_path {
            options.locate(program).is_file()
        } else {
            tools::find(program).is_some()
        }) {
            let help = if is_path {
                "a path starts from the experiment file"
            } else {
                "start a file's name with ./"
            };
            return Err(Error::input(format!("there is no program `{program}`")).help(help));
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

    /// Each word that names a file, such as the program or its script.
    fn software(&self, options: &Params) -> Option<String> {
        let stamp = |word: &String| {
            let file = Some(options.locate(word))
                .filter(|file| file.is_file())
                .or_else(|| tools::find(word))?;
            Some(format!("{word} {}", tools::stamp(&file)?))
        };
        Some(words(options).ok()?.iter().filter_map(stamp).collect::<Vec<_>>().join("; "))
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let options = &request.options;
        let is_local = request.workers == 1 || !launcher::is_in_batch_job();
        let mut job = Job::with(scenario, options, packets(options), is_local)?;
        let ranks = plan_by_metis(request.workers).divide(&job.graph)?.parts_of_nodes();
        job.write_scenario(scenario, request.workers, &ranks, request.trace)?;
        let (folder, workers) =
            (job.folder.to_string_lossy().into_owned(), request.workers.to_string());
        let fill =
            |word: &String| word.replace("{workers}", &workers).replace("{scenario}", &folder);
        let words = words(options)?;
        let mut command = Command::new(&words[0]);
        command.args(words[1..].iter().map(fill));
        command.env("SIMBENCH_SCENARIO", &folder).env("SIMBENCH_WORKERS", &workers);
        let _session = launcher::prepare(&mut command, is_local, request.workers > cores());
        let printed = run_for_results(&mut command, request)?;
        let runs_again = options.word(&VERIFY) == "trace" && !request.trace;
        if runs_again {
            job.write_facts(scenario, request.workers, true)?;
            run_for_results(&mut command, request)?;
        }
        let outcome = job.outcome(printed, job.trace(request.trace || runs_again)?, request)?;
        Ok(if is_local { outcome } else { outcome.with(launcher::OTHER_LOAD, None::<f64>) })
    }
}
