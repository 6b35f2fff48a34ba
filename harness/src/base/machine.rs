//! Facts about this machine.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use simbench_kernel::{cores, cpus};
use sysinfo::{CpuRefreshKind, MemoryRefreshKind, RefreshKind, System};

fn system() -> Option<&'static System> {
    static SYSTEM: OnceLock<Option<System>> = OnceLock::new();
    let facts = RefreshKind::nothing().with_memory(MemoryRefreshKind::everything());
    let facts = facts.with_cpu(CpuRefreshKind::nothing());
    SYSTEM.get_or_init(|| System::new_with_specifics(facts).ok()).as_ref()
}

/// The memory that this process may use, by the machine and its cgroup.
pub fn memory_bytes() -> Option<u64> {
    let system = system()?;
    let limit = cgroup_limit(
        Path::new("/sys/fs/cgroup"),
        &read_to_string("/proc/self/cgroup").unwrap_or_default(),
    );
    Some(system.total_memory().min(limit.unwrap_or(u64::MAX))).filter(|&bytes| bytes > 0)
}

/// The least limit of the process's own cgroup and of those above it, in version 1 or 2.
fn cgroup_limit(root: &Path, memberships: &str) -> Option<u64> {
    let mut limits: Vec<u64> = Vec::new();
    for line in memberships.lines() {
        // A line is `ID:CONTROLLERS:/GROUP`. Version 2 names no controllers.
        let Some((_, rest)) = line.split_once(':') else { continue };
        let Some((controllers, own_group)) = rest.split_once(":/") else { continue };
        let file = match controllers {
            "" => "memory.max",
            _ if controllers.split(',').any(|name| name == "memory") => "memory.limit_in_bytes",
            _ => continue,
        };
        for group in Path::new(own_group).ancestors() {
            let text = read_to_string(root.join(controllers).join(group).join(file));
            limits.extend(text.unwrap_or_default().trim().parse::<u64>());
        }
    }
    limits.into_iter().min()
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Machine {
    pub cpu: Option<String>,
    /// Hardware threads.
    pub cores: usize,
    pub physical_cores: Option<usize>,
    pub memory_bytes: Option<u64>,
    pub os: Option<String>,
    pub kernel: Option<String>,
    pub architecture: String,
    /// A checksum of the host's name, which tells two machines of one kind apart.
    pub host: Option<String>,
}

impl Machine {
    pub fn this() -> Self {
        let checksum = |name: String| format!("{:08x}", crc32fast::hash(name.as_bytes()));
        Self {
            cpu: system().and_then(|system| system.cpus().first()).map(|c| c.brand().trim().into()),
            cores: cores(),
            physical_cores: Some(cpus::physical_cores()),
            memory_bytes: memory_bytes(),
            os: System::long_os_version().ok(),
            kernel: System::kernel_version().ok(),
            architecture: std::env::consts::ARCH.into(),
            host: System::host_name().ok().map(checksum),
        }
    }

    /// Each fact in words. Memory is rounded, since it differs a little from one boot to the next.
    pub fn facts(&self) -> [(&'static str, String); 7] {
        let text = |fact: &Option<String>| fact.clone().unwrap_or("unknown".into());
        let memory =
            self.memory_bytes.map(|bytes| format!("{:.0} GiB", bytes as f64 / 2_f64.powi(30)));
        let cores = match self.physical_cores {
            Some(physical) if physical < self.cores => {
                format!("{physical}, with {} hardware threads", self.cores)
            }
            _ => self.cores.to_string(),
        };
        [
            ("CPU", text(&self.cpu)),
            ("cores", cores),
            ("memory", text(&memory)),
            ("OS", text(&self.os)),
            ("kernel", text(&self.kernel)),
            ("architecture", self.architecture.clone()),
            ("host", text(&self.host)),
        ]
    }

    /// As [`difference`](Self::difference), where another host of the same kind is as good.
    pub fn difference_in_kind(&self, other: &Self) -> Option<String> {
        self.difference(&Self { host: self.host.clone(), ..other.clone() })
    }

    /// How `other` differs, if it does: `cores 2 and 8`.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let mut differences = Vec::new();
        for ((name, own), (_, theirs)) in self.facts().into_iter().zip(other.facts()) {
            if own != theirs {
                differences.push(format!("{name} {own} and {theirs}"));
            }
        }
        if differences.is_empty() { None } else { Some(differences.join("; ")) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_is_that_of_the_jobs_own_cgroup() {
        let root = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("slurm/job_7/step/memory.max", "max"),
            ("slurm/job_7/memory.max", "4000\n"),
            ("slurm/memory.max", "9000"),
            ("memory/job/memory.limit_in_bytes", "70"),
        ] {
            std::fs::create_dir_all(root.path().join(file).parent().unwrap()).unwrap();
            std::fs::write(root.path().join(file), limit).unwrap();
        }
        let limits = ["0::/slurm/job_7/step", "5:cpu:/slurm\n4:memory:/job", "0::/"]
            .map(|own| cgroup_limit(root.path(), own));
        assert_eq!(limits, [Some(4000), Some(70), None]);
    }
}
