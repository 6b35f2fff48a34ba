//! Where the ranks ran, and whether they had their cores to themselves.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use simbench_kernel::{Metric, Outcome, cores, cpu_time, cpus, peak_rss_bytes};

use crate::base::launcher::OTHER_LOAD;

pub const HOSTS: Metric = Metric::new("hosts", "Hosts that had ranks");
pub const PLACEMENT: Metric =
    Metric::new("placement", "Each rank's host, and the processors that it may use there");
/// These replace the launching process's own.
const PEAK_RSS: Metric = Metric::new("peak_rss_bytes", "The largest rank's peak memory");
const OVERSUBSCRIBED: Metric = Metric::new("oversubscribed", "Whether ranks had to share cores");
const CORES_USED: Metric = Metric::new("cores_used", "Physical cores that had a thread");

/// A rank's process.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Process {
    pub host: String,
    pub binding: String,
    pub cores: usize,
    cores_of_threads: BTreeMap<u32, u32>,
    /// What each of its hardware threads worked during the run, and what it worked itself.
    busy_s: BTreeMap<u32, f64>,
    cpu: Duration,
    elapsed: Duration,
    peak_rss_bytes: Option<u64>,
}

impl Process {
    pub fn at_start(host: String) -> Self {
        let binding = cpus::binding();
        let cores_of_threads = cpus::cores_of_threads();
        let busy_s = cpus::busy_seconds();
        Self {
            host,
            binding,
            cores: cores(),
            cores_of_threads,
            busy_s,
            cpu: cpu_time(),
            ..Self::default()
        }
    }

    pub fn at_end(mut self, started: Instant) -> Self {
        for (cpu, now) in cpus::busy_seconds() {
            self.busy_s.entry(cpu).and_modify(|before| *before = now - *before);
        }
        Self {
            cpu: cpu_time() - self.cpu,
            elapsed: started.elapsed(),
            peak_rss_bytes: peak_rss_bytes(),
            ..self
        }
    }
}

/// As `a: 0 1 2-3 x2; b: ...`, in the order of the ranks. `x2` is two ranks with one binding.
fn placement(all: &[Process]) -> String {
    let binding = |alike: &[Process]| match alike.len() {
        1 => alike[0].binding.clone(),
        ranks => format!("{} x{ranks}", alike[0].binding),
    };
    let host = |own: &[Process]| {
        format!(
            "{}: {}",
            own[0].host,
            own.chunk_by(|a, b| a.binding == b.binding).map(binding).collect::<Vec<_>>().join(" ")
        )
    };
    all.chunk_by(|a, b| a.host == b.host).map(host).collect::<Vec<_>>().join("; ")
}

fn is_oversubscribed(host: &[Process], threads: usize) -> bool {
    let usable =
        host.iter().flat_map(|rank| rank.cores_of_threads.keys()).collect::<BTreeSet<_>>().len();
    let mut alike = host.chunk_by(|a, b| a.binding == b.binding);
    (1..host.len() * threads).contains(&usable)
        || alike.any(|ranks| ranks.len() * threads > ranks[0].cores)
}

fn cores_used(host: &[Process], threads: usize) -> u64 {
    let cores =
        host.iter().flat_map(|rank| rank.cores_of_threads.values()).collect::<BTreeSet<_>>().len();
    (host.len() * threads).min(if cores == 0 { host[0].cores } else { cores }) as u64
}

fn other_load(host: &[Process]) -> Option<f64> {
    let elapsed = host.iter().map(|rank| rank.elapsed).max()?;
    // Ranks that share a hardware thread each report it, and it counts once.
    let busy_s: BTreeMap<_, _> = host.iter().flat_map(|rank| &rank.busy_s).collect();
    if elapsed < cpus::SHORTEST_FOR_LOAD || busy_s.is_empty() {
        return None;
    }
    let all_s: f64 = busy_s.into_values().sum();
    let own_s: f64 = host.iter().map(|rank| rank.cpu.as_secs_f64()).sum();
    let cores = (all_s - own_s).max(0.0) / elapsed.as_secs_f64();
    Some((100.0 * cores).round() / 100.0)
}

/// Adds what follows from the processes, which are in the order of their ranks and have so many `threads` each.
pub fn describe(outcome: Outcome, mut all: Vec<Process>, threads: usize) -> Outcome {
    let mut outcome = outcome
        .with(PLACEMENT, &*placement(&all))
        .with(PEAK_RSS, all.iter().filter_map(|rank| rank.peak_rss_bytes).max());
    all.sort_by(|a, b| (&a.host, &a.binding).cmp(&(&b.host, &b.binding)));
    let hosts = || all.chunk_by(|a, b| a.host == b.host);
    if let Some(load) = hosts().filter_map(other_load).reduce(f64::max) {
        outcome = outcome.with(OTHER_LOAD, load);
    }
    outcome
        .with(HOSTS, hosts().count() as u64)
        .with(OVERSUBSCRIBED, hosts().any(|host| is_oversubscribed(host, threads)))
        .with(CORES_USED, hosts().map(|host| cores_used(host, threads)).sum::<u64>())
}

#[cfg(test)]
mod tests {
    use simbench_kernel::{Measure, Timing, Totals};

    use super::*;

    /// It works for a second, as do all of its hardware threads, of which each core has two.
    fn rank(host: &str, [first, last]: [u32; 2]) -> Process {
        Process {
            host: host.into(),
            binding: format!("{first}-{last}"),
            cores: (first..=last).count(),
            cores_of_threads: (first..=last).map(|cpu| (cpu, cpu / 2)).collect(),
            busy_s: (first..=last).map(|cpu| (cpu, 1.0)).collect(),
            cpu: Duration::from_secs(1),
            elapsed: Duration::from_secs(1),
            peak_rss_bytes: None,
        }
    }

    #[test]
    fn each_host_is_judged_by_itself() {
        let judged = |ranks: Vec<Process>, threads| {
            let outcome =
                describe(Outcome::new(Totals::default(), Timing::default()), ranks, threads);
            [PLACEMENT, OVERSUBSCRIBED, CORES_USED, OTHER_LOAD].map(|metric| {
                outcome.measures().find(|found| found.0 == metric.name).unwrap().1.clone()
            })
        };
        let spread = vec![rank("a", [0, 1]), rank("a", [0, 1]), rank("b", [0, 3])];
        let expected: [Measure; 4] =
            ["a: 0-1 x2; b: 0-3".into(), false.into(), 2_u64.into(), 3.0.into()];
        assert_eq!(judged(spread.clone(), 1), expected);
        assert_eq!(judged(spread, 2)[1], true.into());
        assert_eq!(judged(vec![rank("a", [0, 1]), rank("a", [1, 2])], 2)[1], true.into());
    }
}
