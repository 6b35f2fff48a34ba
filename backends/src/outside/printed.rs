//! The JSON object in which a program prints its results.

use std::process::Command;
use std::time::Duration;

use serde_json::{Map, Value};
use simbench_kernel::{Error, Measure, Request, Result};

use crate::base::process;

/// The exit status of a program that cannot run the scenario, as of a test that Automake skips.
const DECLINES: i32 = 77;

const COUNTS: [&str; 8] =
    ["n_events", "l_cp", "sends", "receives", "drops", "delivered", "unroutable", "peak_rss_bytes"];
/// The harness says what was run, so it passes over a program that repeats these.
const SETTINGS: [&str; 8] =
    ["model", "backend", "workers", "seed", "nodes", "links", "total_threads", "oversubscribed"];
/// It also judges the run. A number under one of these names is a metric of the program's own.
const VERDICTS: [&str; 3] = ["status", "repeat", "error"];

const FORM: &str = r#"print one object that starts a line, as in {"wall_s": 0.25, "sends": 40, "receives": 38, "drops": 0, "delivered": 38, "unroutable": 0, "l_cp": 7, "digest": "00c0ffee00c0ffee"}; only wall_s is required"#;

pub type Results = Vec<(String, Measure)>;

/// Runs a program, and checks what it prints.
pub fn run_for_results(command: &mut Command, request: &Request) -> Result<Results> {
    let prepared = request.started.elapsed();
    let ended = process::run(command)?;
    if ended.status.code() == Some(DECLINES) {
        return Err(Error::declined(format!(
            "the program declined the scenario{}",
            ended.last_words()
        )));
    }
    if !ended.status.success() {
        return Err(ended.failure());
    }
    read_results(&ended.stdout, prepared).unwrap_or_else(|| {
        let message =
            format!("the program printed no JSON object with `wall_s`{}", ended.last_words());
        Err(Error::failure(message).help(FORM))
    })
}

/// The last object with `wall_s`, if there is one. Our share of the set-up is added to the program's.
pub fn read_results(printed: &str, prepared: Duration) -> Option<Result<Results>> {
    let mut objects = starts_of_objects(printed).filter_map(|text| first_object(text)?.ok());
    let Some(object) = objects.find(|object| object.contains_key("wall_s")) else {
        return invalid_json(printed).map(Err);
    };
    let members = object.into_iter().filter_map(|(name, value)| match &*name {
        name if VERDICTS.contains(&name) && value.is_number() => {
            Some((format!("engine_{name}"), value))
        }
        name if VERDICTS.contains(&name) || SETTINGS.contains(&name) => None,
        _ => Some((name, value)),
    });
    let checked = |(name, value): (String, Value)| match measure(&name, &value, prepared) {
        Ok(measure) => Ok((name, measure)),
        Err(form) => {
            Err(Error::failure(format!("the program's `{name}` cannot be {value}; it is {form}"))
                .help(FORM))
        }
    };
    Some(members.map(checked).collect())
}

/// The text from each `{` that starts a line, last first. A bar of progress ends its line with `\r`.
fn starts_of_objects(printed: &str) -> impl Iterator<Item = &str> {
    let starts_a_line = |&at: &usize| printed[..at].ends_with(['\n', '\r']);
    let starts = printed.rmatch_indices('{').map(|(at, _)| at).filter(starts_a_line);
    starts.map(|at| &printed[at..]).chain([printed])
}

fn first_object(text: &str) -> Option<serde_json::Result<Map<String, Value>>> {
    serde_json::Deserializer::from_str(text).into_iter().next()
}

/// Why the line that was meant to have the results could not be read.
fn invalid_json(printed: &str) -> Option<Error> {
    let mut lines = starts_of_objects(printed).filter_map(|text| text.lines().next());
    let line = lines.find(|line| line.starts_with('{') && line.contains("\"wall_s\""))?;
    let cause = first_object(line)?.err()?;
    let place = line.floor_char_boundary(cause.column().saturating_sub(20));
    let near: String = line[place..].chars().take(30).filter(|c| !c.is_control()).collect();
    let error = Error::failure(format!("the program's results are no JSON near `{near}`: {cause}"));
    Some(error.help("JSON has no NaN and no infinity; print null in their place"))
}

/// The error is what the value should be.
fn measure(name: &str, value: &Value, prepared: Duration) -> Result<Measure, &'static str> {
    let real = value.as_f64().filter(|&real| real >= 0.0);
    let seconds = real.ok_or("a number of seconds");
    match name {
        _ if value.is_null() && name != "wall_s" => Ok(Measure::Undefined),
        "setup_s" => seconds.map(|own| (own + prepared.as_secs_f64()).into()),
        "wall_s" | "cpu_s" => seconds.map(Into::into),
        "digest" => {
            let is_hex = |text: &&str| {
                (1..=16).contains(&text.len()) && text.chars().all(|c| c.is_ascii_hexdigit())
            };
            let text = value.as_str().filter(is_hex).ok_or("a string of 16 hex digits")?;
            Ok(Measure::Text(format!("{:0>16}", text.to_lowercase())))
        }
        name if COUNTS.contains(&name) => {
            let whole = value.as_u64().or(real.filter(|r| r.fract() == 0.0).map(|r| r as u64));
            whole.map(Into::into).ok_or("a whole number of 0 or more")
        }
        _ => Ok(serde_json::from_value(value.clone()).unwrap_or(Measure::Undefined)),
    }
}
