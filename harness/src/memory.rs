//! How much memory a run will take, and whether this machine has it.

use simbench_kernel::{Error, Result, Scenario, Topology};

use crate::machine;

/// The program itself.
const BASE_BYTES: f64 = 22e6;

/// The graph alone.
pub fn for_graph(topology: &dyn Topology) -> f64 {
    BASE_BYTES + 32.0 * f64::from(topology.nodes()) + 56.0 * f64::from(topology.links())
}

/// The nodes and links of a simulation, before any packet is sent.
pub fn for_network(topology: &dyn Topology) -> f64 {
    BASE_BYTES + 300.0 * f64::from(topology.nodes()) + 400.0 * f64::from(topology.links())
}

/// The packet events of a run, if its workload can tell, and its peak memory on an in-house backend.
pub fn for_run(scenario: &Scenario) -> (Option<f64>, f64) {
    let estimate = scenario.estimate();
    let packets = estimate.map_or(0.0, |e| e.packets_in_flight * (26.0 + e.payload_bytes as f64));
    (estimate.map(|estimate| estimate.events), for_network(scenario.network().topology()) + packets)
}

/// Whether to refuse what will not fit.
#[derive(Clone, Copy, clap::Args)]
pub struct Room {
    /// Start even what is estimated not to fit in this machine's memory
    #[arg(long)]
    no_memory_check: bool,
}

impl Room {
    pub const CHECKED: Self = Self { no_memory_check: false };
    pub const UNCHECKED: Self = Self { no_memory_check: true };

    pub fn check(self, bytes: f64) -> Result<()> {
        const SURELY_FITS: f64 = 1e8;
        if self.no_memory_check || bytes < SURELY_FITS {
            return Ok(());
        }
        match machine::memory_bytes().map(|has| has as f64).filter(|&has| has < bytes) {
            Some(has) => Err(Error::input(format!(
                "this needs about {} of memory, and this machine has {}",
                show(bytes),
                show(has)
            ))
            .help("make the model smaller, or add --no-memory-check")),
            None => Ok(()),
        }
    }

    pub fn check_run(self, scenario: &Scenario) -> Result<()> {
        if self.no_memory_check { Ok(()) } else { self.check(for_run(scenario).1) }
    }
}

/// A size in two or three digits.
pub fn show(bytes: f64) -> String {
    let units = [(1e12, "TB"), (1e9, "GB")];
    let (size, unit) = units.into_iter().find(|unit| bytes >= unit.0).unwrap_or((1e6, "MB"));
    format!("{} {unit}", crate::tables::significant(bytes / size, 2))
}
