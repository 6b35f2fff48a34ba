//! Times as the JSON that services which track benchmarks read.

use serde_json::{Map, Value, json};

use crate::analysis::summarise;
use crate::base::{Estimate, significant};
use crate::store::Results;

struct Benchmark {
    name: String,
    wall_s: Estimate,
    repeats: String,
}

/// A tracker cannot be told of doubts, so it gets only what a finished last sweep has made.
fn benchmarks(all: &[Results]) -> Vec<Benchmark> {
    let mut benchmarks = Vec::new();
    for Results { name, meta, runs, .. } in all {
        if meta.is_unfinished() || meta.is_left_over {
            continue;
        }
        for row in summarise(runs, meta) {
            let Some(wall_s) = row.estimate("wall_s") else { continue };
            let name = format!("{name}: {}", meta.columns.label(&row));
            benchmarks.push(Benchmark { name, wall_s, repeats: row.text("runs") });
        }
    }
    benchmarks
}

/// For github-action-benchmark, with `tool: customSmallerIsBetter`.
pub fn for_github_benchmark(all: &[Results]) -> Value {
    let entry = |Benchmark { name, wall_s, repeats }| {
        let extra = format!("the median of {repeats} runs");
        let mut entry = json!({ "name": name, "unit": "s", "value": wall_s.value, "extra": extra });
        if let Some([low, high]) = wall_s.interval {
            entry["range"] = format!("± {}", significant((high - low) / 2.0, 2)).into();
        }
        entry
    };
    benchmarks(all).into_iter().map(entry).collect()
}

/// The Bencher Metric Format, whose measure `latency` is in nanoseconds.
pub fn for_bencher(all: &[Results]) -> Value {
    let entry = |Benchmark { name, wall_s, .. }| {
        let nanoseconds = wall_s.times(1e9);
        let mut latency = json!({ "value": nanoseconds.value });
        if let Some([low, high]) = nanoseconds.interval {
            latency["lower_value"] = low.into();
            latency["upper_value"] = high.into();
        }
        (name, json!({ "latency": latency }))
    };
    benchmarks(all).into_iter().map(entry).collect::<Map<_, _>>().into()
}
