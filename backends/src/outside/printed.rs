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
/// The harness says what was run, and judges it.
const OURS: [&str; 11] = [
    "model",
    "backend",
    "workers",
    "seed",
    "nodes",
    "links",
    "total_threads",
    "oversubscribed",
    "status",
    "repeat",
    "error",
];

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
    let starts = printed.rmatch_indices("\n{").map(|(at, _)| at).chain([0]);
    let object = |at: usize| {
        serde_json::Deserializer::from_str(&printed[at..]).into_iter::<Map<_, _>>().next()?.ok()
    };
    let object = starts.filter_map(object).find(|object| object.contains_key("wall_s"))?;
    let members = object.into_iter().filter(|(name, _)| !OURS.contains(&&**name));
    let checked = |(name, value): (String, Value)| match measure(&name, &value, prepared) {
        Ok(measure) => Ok((name, measure)),
        Err(form) => {
            Err(Error::failure(format!("the program's `{name}` cannot be {value}; it is {form}"))
                .help(FORM))
        }
    };
    Some(members.map(checked).collect())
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
