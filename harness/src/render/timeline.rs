//! When each worker was processing, messaging and waiting, in the trace event format of Chrome and Perfetto.

use std::path::Path;
use std::time::Duration;

use serde_json::json;
use simbench_kernel::{Error, Outcome, Result, RoundShare, cannot_write};

use crate::base::{Row, group_by};

/// Neighbouring rounds are joined, so that the file has about this many at most.
const MOST_SHARES: usize = 100_000;

/// `row` has the run's results.
pub fn write_timeline(path: &Path, outcome: &Outcome, row: &Row) -> Result<()> {
    let mut whole = [RoundShare::default()];
    let workers = row.number("workers").unwrap_or(1.0);
    let shares = match outcome.rounds() {
        [] if workers > 1.0 && row.number("n_events") != Some(0.0) => {
            return Err(Error::input(format!(
                "{} does not tell what its workers do",
                row.text("backend")
            ))
            .help("leave out --timeline"));
        }
        [] => {
            whole[0].processing = Duration::try_from_secs_f64(row.number("wall_s").unwrap_or(0.0))
                .unwrap_or_default();
            whole[0].events = row.number("n_events").unwrap_or(0.0) as u64;
            &whole
        }
        shares => shares,
    };
    // A rank's times are summed over its threads.
    let threads = row.number("total_threads").unwrap_or(workers) / workers;
    let cores = if outcome.virtual_run().is_some() { ", on virtual cores" } else { "" };
    let name = format!("{} on {}{cores}", row.text("model"), row.text("backend"));
    let mut events =
        vec![json!({"name": "process_name", "ph": "M", "pid": 1, "args": {"name": name}})];
    for own in group_by(shares, |share| share.worker) {
        let thread = own[0].worker + 1;
        let mut now = 0;
        let name = format!("worker {}", own[0].worker);
        events.push(json!({"name": "thread_name", "ph": "M", "pid": 1, "tid": thread, "args": {"name": name}}));
        for joined in own.chunks(shares.len().div_ceil(MOST_SHARES)) {
            let sum = |part: fn(&RoundShare) -> Duration| {
                (joined.iter().map(|share| part(share)).sum::<Duration>().as_nanos() as f64
                    / threads) as u64
            };
            let count: u64 = joined.iter().map(|share| share.events).sum();
            let facts = json!({"round": joined[0].round, "rounds": joined.len(), "time_ps": joined[0].time.0, "events": count});
            let parts = [
                ("processing", sum(|s| s.processing)),
                ("messaging", sum(|s| s.messaging)),
                ("waiting", sum(|s| s.waiting)),
            ];
            for (name, nanos) in parts.into_iter().filter(|part| part.1 > 0) {
                let start = now as f64 / 1e3;
                let length = nanos as f64 / 1e3;
                events.push(json!({"name": name, "ph": "X", "pid": 1, "tid": thread, "ts": start, "dur": length, "args": facts}));
                now += nanos;
            }
        }
    }
    let text = json!({"displayTimeUnit": "ns", "traceEvents": events}).to_string();
    std::fs::write(path, text).map_err(cannot_write(path))
}
