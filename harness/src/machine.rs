//! Facts about this machine.

use serde_json::{Value, json};
use simbench_kernel::{Error, Result, Topology, cores};
use sysinfo::{CpuRefreshKind, MemoryRefreshKind, RefreshKind, System};

/// The least memory for each node and each link, before any packet is sent.
pub const BYTES_TO_SIMULATE: [u64; 2] = [150, 350];
/// The same for the graph alone.
pub const BYTES_FOR_A_GRAPH: [u64; 2] = [12, 48];

fn system() -> Option<System> {
    let facts = RefreshKind::nothing().with_memory(MemoryRefreshKind::everything());
    System::new_with_specifics(facts.with_cpu(CpuRefreshKind::nothing())).ok()
}

/// Refuses a network that is sure not to fit in memory.
pub fn check_room(topology: &dyn Topology, [for_a_node, for_a_link]: [u64; 2]) -> Result<()> {
    const SURELY_FITS: u64 = 1 << 28;
    let (nodes, links) = (u64::from(topology.nodes()), u64::from(topology.links()));
    let needed = nodes * for_a_node + links * for_a_link;
    let available =
        (needed > SURELY_FITS).then(system).flatten().map(|m| m.total_memory() + m.total_swap());
    match available.filter(|&available| available > 0 && available < needed) {
        Some(available) => Err(Error::input(format!(
            "{nodes} nodes and {links} links need at least {:.0} GB, and this machine has {:.0} GB",
            needed as f64 / 1e9,
            available as f64 / 1e9
        ))),
        None => Ok(()),
    }
}

/// The machine, for `meta.json`.
pub fn describe() -> Value {
    let system = system();
    let cpu = system.as_ref().and_then(|system| system.cpus().first());
    json!({
        "cpu": cpu.map(|cpu| cpu.brand().trim()),
        "cores": cores(),
        "memory_bytes": system.as_ref().map(System::total_memory),
        "os": System::long_os_version().ok(),
        "kernel": System::kernel_version().ok(),
        "architecture": std::env::consts::ARCH,
    })
}
