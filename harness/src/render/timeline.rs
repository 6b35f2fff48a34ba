//! When each worker was processing, messaging and waiting, in the trace event format of Chrome and Perfetto.

use std::path::Path;
use std::time::Duration;

use serde_json::{Value, json};
use simbench_kernel::{Error, Outcome, Result, RoundShare, cannot_write};

use crate::base::{Row, group_by};

/// Neighbouring rounds are joined, so that the file has about this many at most.
const MOST_SHARES: usize = 100_000;

/// `row` has the run's results.
pub fn write_timeline(path: &Path, outcome: &Outcome, row: &Row) -> Result<()> {
    let shares = match outcome.rounds() {
        [] => &[whole_run(row)?][..],
        shares => shares,
    };
    let workers = row.number("workers").unwrap_or(1.0);
    let threads_of_a_worker = row.number("total_threads").unwrap_or(workers) / workers;
    let rounds_joined = shares.len().div_ceil(MOST_SHARES);
    let cores = if outcome.virtual_run().is_some() { ", on virtual cores" } else { "" };
    let name = format!("{} on {}{cores}", row.text("model"), row.text("backend"));
    let mut events =
        vec![json!({"name": "process_name", "ph": "M", "pid": 1, "args": {"name": name}})];
    for own in group_by(shares, |share| share.worker) {
        events.extend(track(&own, rounds_joined, threads_of_a_worker));
    }
    let text = json!({"displayTimeUnit": "ns", "traceEvents": events}).to_string();
    std::fs::write(path, text).map_err(cannot_write(path))
}

/// A lone worker that tells nothing has been processing all the time.
fn whole_run(row: &Row) -> Result<RoundShare> {
    if row.number("workers") > Some(1.0) && row.number("n_events") != Some(0.0) {
        let backend = row.text("backend");
        return Err(Error::input(format!("{backend} does not tell what its workers do"))
            .help("leave out --timeline"));
    }
    let mut share = RoundShare::default();
    share.processing =
        Duration::try_from_secs_f64(row.number("wall_s").unwrap_or(0.0)).unwrap_or_default();
    share.events = row.number("n_events").unwrap_or(0.0) as u64;
    Ok(share)
}

/// The trace events of one worker. A rank's times are summed over its `threads`.
fn track(shares: &[&RoundShare], rounds_joined: usize, threads: f64) -> Vec<Value> {
    let thread = shares[0].worker + 1;
    let name = format!("worker {}", shares[0].worker);
    let mut events = vec![
        json!({"name": "thread_name", "ph": "M", "pid": 1, "tid": thread, "args": {"name": name}}),
    ];
    let mut now_ns = 0;
    for joined in shares.chunks(rounds_joined) {
        let facts = json!({
            "round": joined[0].round,
            "rounds": joined.len(),
            "time_ps": joined[0].time.0,
            "events": joined.iter().map(|share| share.events).sum::<u64>(),
        });
        let parts: [(&str, Duration); 3] = [
            ("processing", joined.iter().map(|share| share.processing).sum()),
            ("messaging", joined.iter().map(|share| share.messaging).sum()),
            ("waiting", joined.iter().map(|share| share.waiting).sum()),
        ];
        for (name, time) in parts {
            let length_ns = (time.as_nanos() as f64 / threads) as u64;
            if length_ns > 0 {
                events.push(json!({
                    "name": name,
                    "ph": "X",
                    "pid": 1,
                    "tid": thread,
                    "ts": now_ns as f64 / 1e3,
                    "dur": length_ns as f64 / 1e3,
                    "args": facts,
                }));
                now_ns += length_ns;
            }
        }
    }
    events
}
