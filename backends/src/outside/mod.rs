//! Simulators that are not ours. Each is handed the scenario's script, and reports for itself.

mod build;
mod command;
mod files;
mod fpga;
mod job;
mod ns2;
mod ns3;
mod printed;
mod reports;
mod tolerance;

pub use command::AnyCommand;
pub use fpga::Fpga;
pub use ns2::Ns2;
pub use ns3::{Ns3, probe};
