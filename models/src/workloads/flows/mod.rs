//! Flows between hosts, over TCP NewReno, DCTCP or paced UDP.

mod arrivals;
mod collective;
mod connection;
mod groups;
mod host;
mod inbound;
mod lasting;
mod order;
mod outbound;
mod queue;
mod receiver;
mod report;
mod script;
mod segment;
mod sender;
mod settings;
mod setup;
mod sizes;
mod slowdown;
mod steps;
mod totals;

use simbench_kernel::{Metric, Network, Notes, Param, Params, Result, Traffic, Workload};

use arrivals::Demand;
pub use collective::Collective;
pub use report::LEAST_SHARE_FINISHED;

pub struct Flows;

impl Workload for Flows {
    fn name(&self) -> &'static str {
        "flows"
    }

    fn about(&self) -> &'static str {
        "TCP or UDP flows between hosts, as Poisson arrivals or from a file"
    }

    fn params(&self) -> Vec<Param> {
        setup::params(&arrivals::PARAMS)
    }

    fn metrics(&self) -> Vec<Metric> {
        [&totals::METRICS[..], &slowdown::METRICS].concat()
    }

    fn revision(&self) -> u32 {
        3
    }

    fn has_flows(&self) -> bool {
        true
    }

    fn traffic(
        &self,
        params: &Params,
        network: &Network,
        notes: &mut Notes,
    ) -> Result<Box<dyn Traffic>> {
        let demand = Demand::new(setup::most_bytes(params), params, network, notes)?;
        setup::traffic(demand, params, network, notes)
    }
}
