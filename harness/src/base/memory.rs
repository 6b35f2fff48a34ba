//! How much memory a run will take, and whether this machine has it.

use simbench_kernel::{Error, Result, Scenario, Topology};

use super::format::show_bytes;
use super::machine;

/// The program itself.
const BASE_BYTES: f64 = 22e6;

/// A worker on a virtual core, with its mailboxes and its spare memory.
const BYTES_OF_A_VIRTUAL_WORKER: f64 = 30e3;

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
    let packets = estimate.map_or(0.0, |e| e.packets_in_flight * (22.0 + e.payload_bytes as f64));
    (estimate.map(|estimate| estimate.events), for_network(scenario.network().topology()) + packets)
}

/// Whether to refuse what will not fit.
#[derive(Clone, Copy)]
pub struct MemoryCheck(pub bool);

impl MemoryCheck {
    pub fn check(self, bytes: f64) -> Result<()> {
        const SURELY_FITS: f64 = 1e8;
        if !self.0 || bytes < SURELY_FITS {
            return Ok(());
        }
        match machine::memory_bytes().map(|has| has as f64).filter(|&has| has < bytes) {
            Some(has) => Err(Error::input(format!(
                "this needs about {} of memory, and this machine has {}",
                show_bytes(bytes),
                show_bytes(has)
            ))
            .help("make the model smaller, or add --no-memory-check")),
            None => Ok(()),
        }
    }

    /// The run may have some workers on virtual cores.
    pub fn check_run(self, scenario: &Scenario, virtual_workers: usize) -> Result<()> {
        if !self.0 {
            return Ok(());
        }
        self.check(for_run(scenario).1 + BYTES_OF_A_VIRTUAL_WORKER * virtual_workers as f64)
    }
}
