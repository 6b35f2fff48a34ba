//! Facts about this machine.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use simbench_kernel::cores;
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
    let limit = system.cgroup_limits().map(|limits| limits.total_memory);
    Some(system.total_memory().min(limit.unwrap_or(u64::MAX))).filter(|&bytes| bytes > 0)
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Machine {
    pub cpu: Option<String>,
    pub cores: usize,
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
        [
            ("CPU", text(&self.cpu)),
            ("cores", self.cores.to_string()),
            ("memory", text(&memory)),
            ("OS", text(&self.os)),
            ("kernel", text(&self.kernel)),
            ("architecture", self.architecture.clone()),
            ("host", text(&self.host)),
        ]
    }

    /// How `other` differs, if it does: `cores 2 and 8`.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let differing = self.facts().into_iter().zip(other.facts()).filter(|(a, b)| a != b);
        let facts: Vec<_> =
            differing.map(|((name, a), (_, b))| format!("{name} {a} and {b}")).collect();
        (!facts.is_empty()).then(|| facts.join("; "))
    }
}
