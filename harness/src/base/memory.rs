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

/// The peak of a run on an in-house backend.
pub fn for_run(scenario: &Scenario) -> f64 {
    const BYTES_OF_A_PACKET: f64 = 22.0;
    let packets = scenario.estimate().map_or(0.0, |estimate| {
        estimate.packets_in_flight * (BYTES_OF_A_PACKET + estimate.payload_bytes as f64)
    });
    for_network(scenario.network().topology()) + packets
}

/// Whether to refuse what will not fit.
#[derive(Clone, Copy, PartialEq)]
pub enum MemoryCheck {
    On,
    Off,
}

impl MemoryCheck {
    pub fn only_if(self, is_needed: bool) -> Self {
        if is_needed { self } else { Self::Off }
    }

    pub fn check(self, bytes: f64) -> Result<()> {
        const SURELY_FITS: f64 = 1e8;
        if self == Self::Off || bytes < SURELY_FITS {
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
        if self == Self::Off {
            return Ok(());
        }
        self.check(for_run(scenario) + BYTES_OF_A_VIRTUAL_WORKER * virtual_workers as f64)
    }
}
