//! The processors of this host, as Linux numbers them, and those of a Slurm job.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::read_to_string;
use std::process::Command;

/// The hardware threads that this process may use, as in `0-3,8`. Empty where that is unknown.
pub fn binding() -> String {
    let status = read_to_string("/proc/self/status").unwrap_or_default();
    status
        .lines()
        .find_map(|line| line.strip_prefix("Cpus_allowed_list:"))
        .unwrap_or_default()
        .trim()
        .into()
}

fn listed(list: &str) -> impl Iterator<Item = u32> {
    let range = |range: &str| {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        Some(first.parse().ok()?..=last.parse().ok()?)
    };
    list.trim().split(',').filter_map(range).flatten()
}

/// For each of those hardware threads, the first one of its core.
pub fn cores_of_threads() -> BTreeMap<u32, u32> {
    let core = |cpu| {
        let siblings = read_to_string(format!(
            "/sys/devices/system/cpu/cpu{cpu}/topology/thread_siblings_list"
        ));
        (cpu, listed(&siblings.unwrap_or_default()).next().unwrap_or(cpu))
    };
    listed(&binding()).map(core).collect()
}

/// As [`cores`](super::cores), but the hardware threads of one core count once.
pub fn physical_cores() -> usize {
    match cores_of_threads().into_values().collect::<BTreeSet<_>>().len() {
        0 => super::cores(),
        found => found.min(super::cores()),
    }
}

/// The seconds that each of those hardware threads has worked, or been lent to another virtual machine.
pub fn busy_seconds() -> BTreeMap<u32, f64> {
    const TICKS_A_SECOND: f64 = 100.0;
    let own: BTreeSet<u32> = listed(&binding()).collect();
    let busy = |line: &str| {
        let mut words = line.split(' ');
        let cpu =
            words.next()?.strip_prefix("cpu")?.parse().ok().filter(|cpu| own.contains(cpu))?;
        let ticks: Vec<u64> = words.map_while(|word| word.parse().ok()).collect();
        let [user, nice, system, _idle, _iowait, irq, softirq, steal, ..] = ticks[..] else {
            return None;
        };
        let busy_ticks = user + nice + system + irq + softirq + steal;
        Some((cpu, busy_ticks as f64 / TICKS_A_SECOND))
    };
    read_to_string("/proc/stat").unwrap_or_default().lines().filter_map(busy).collect()
}

/// The kernel counts those in hundredths of a second, so a shorter time than this says little.
pub const SHORTEST_FOR_LOAD: std::time::Duration = std::time::Duration::from_millis(250);

/// What a Slurm job has been given.
#[derive(Clone)]
pub struct Allocation {
    /// Of each node.
    pub cores: Vec<usize>,
    /// What Slurm calls a CPU may be a hardware thread.
    pub cpus_per_core: usize,
}

/// That of the job that this process is in.
pub fn allocation() -> Option<Allocation> {
    std::env::var_os("SLURM_JOB_ID")?;
    let cpus = nodes_of(&std::env::var("SLURM_JOB_CPUS_PER_NODE").ok()?)?;
    let asked = std::env::var("SLURM_THREADS_PER_CORE").ok().and_then(|text| text.parse().ok());
    let cpus_per_core = asked.or_else(cpus_per_core).unwrap_or(1).max(1);
    let cores = cpus.into_iter().map(|cpus| cpus.div_ceil(cpus_per_core)).collect();
    Some(Allocation { cores, cpus_per_core })
}

fn cpus_per_core() -> Option<usize> {
    let nodes = std::env::var("SLURM_JOB_NODELIST").ok()?;
    let mut sinfo = Command::new("sinfo");
    sinfo.args(["--noheader", "--Node", "--format=%c %X %Y", "--nodes", &nodes]);
    let of_node = |line: &str| {
        let numbers: Vec<usize> =
            line.split_whitespace().map_while(|word| word.parse().ok()).collect();
        let [cpus, sockets, cores_per_socket] = numbers[..] else { return None };
        cpus.checked_div(sockets * cores_per_socket)
    };
    String::from_utf8_lossy(&sinfo.output().ok()?.stdout).lines().filter_map(of_node).max()
}

fn nodes_of(list: &str) -> Option<Vec<usize>> {
    let mut cpus_of_nodes = Vec::new();
    for entry in list.split(',') {
        let (cpus, nodes) = entry.trim_end_matches(')').split_once("(x").unwrap_or((entry, "1"));
        let cpus: usize = cpus.parse().ok().filter(|&cpus| cpus > 0)?;
        let nodes: u16 = nodes.parse().ok()?;
        cpus_of_nodes.extend(std::iter::repeat_n(cpus, nodes.into()));
    }
    if cpus_of_nodes.is_empty() { None } else { Some(cpus_of_nodes) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_are_read_as_linux_and_slurm_write_them() {
        assert_eq!(listed("0-2,8,10-11\n").collect::<Vec<_>>(), [0, 1, 2, 8, 10, 11]);
        assert_eq!(["72(x2),36", "", "0"].map(nodes_of), [Some(vec![72, 72, 36]), None, None]);
    }
}
