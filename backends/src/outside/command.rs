//! Any program that reads the scenario's files and prints the JSON object.

use std::process::Command;

use simbench_kernel::{
    Backend, Error, Kind, Outcome, Param, Params, Request, Result, Scenario, ScriptKind, Tolerance,
};

use super::job::{Job, KEEP, check_script};
use super::tolerance::{TOLERANCE, tolerances};
use crate::base::tools;

const COMMAND: Param = Param::new(
    "command",
    Kind::Text,
    "The program and its arguments, with the folder {scenario} and {workers} filled in; no shell reads it",
);

pub struct AnyCommand;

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
        vec![COMMAND, TOLERANCE, KEEP]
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
        check_script(scenario, &[ScriptKind::Packets, ScriptKind::Tcp])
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
        let mut job = Job::new(scenario, &request.options)?;
        job.write_scenario(scenario, request)?;
        let (folder, workers) =
            (job.folder.to_string_lossy().into_owned(), request.workers.to_string());
        let fill =
            |word: &String| word.replace("{workers}", &workers).replace("{scenario}", &folder);
        let words = words(&request.options)?;
        let mut command = Command::new(&words[0]);
        command.args(words[1..].iter().map(fill));
        job.run(
            command.env("SIMBENCH_SCENARIO", &folder).env("SIMBENCH_WORKERS", &workers),
            request,
        )
    }
}
