//! Gets an [`Application`]'s packets to their destinations, by the router that the user picks.

mod by_distance;
mod delta_stepping;
mod distributed;
mod paths;
mod rip;
mod routed;
mod router;
mod tables;

use simbench_kernel::{
    Error, Graph, Kind, Network, NodeId, Nodes, Param, Params, Ranks, Result, ScriptKind,
};

use by_distance::ByDistance;
use paths::Paths;
pub use paths::{pair_key, routes};
use rip::Rip;
use routed::Routed;
pub use routed::{Application, Net};
pub use router::{Ends, Flow, Frame, Router, flow_key};
use tables::Tables;

const ROUTING: Param = Param::new(
    "routing",
    Kind::Choice(&["auto", "static", "global", "rip"]),
    "Shortest paths that never change (static), that follow each change at once (global), or that \
     RIP learns; auto is static unless the model has changes of its own",
)
.default("auto");

/// The parameters of every routed workload.
pub const PARAMS: [Param; 3] = [ROUTING, rip::INTERVAL, rip::TRIGGER];

/// Whether the routing that was chosen reaches hosts only.
pub fn reaches_hosts_only(params: &Params) -> bool {
    params.word(&ROUTING) == "rip"
}

/// The user's choice of routing.
#[derive(Clone, Copy)]
pub enum Routing {
    Static,
    Global,
    Rip(rip::Timing),
}

impl Routing {
    pub fn new(params: &Params, network: &Network) -> Result<Self> {
        Ok(match params.word(&ROUTING) {
            "rip" => Self::Rip(rip::Timing::new(params, network).map_err(|e| e.blame(&ROUTING))?),
            "global" => Self::Global,
            "auto" if !network.topology().changes().is_empty() => Self::Global,
            _ => Self::Static,
        })
    }

    /// The smallest packet, given the application's.
    pub fn smallest_packet(self, bytes: u32) -> u32 {
        if matches!(self, Self::Rip(_)) { bytes.min(rip::SMALLEST_UPDATE) } else { bytes }
    }

    /// Routes that follow changes need the whole network.
    pub fn runs_on_shares(self) -> bool {
        matches!(self, Self::Static)
    }

    /// The `kind`, unless routes are found during the run.
    pub fn allows(self, kind: ScriptKind) -> Result<ScriptKind> {
        match self {
            Self::Rip(_) => Err(Error::input("its routes are learnt by RIP").blame(&ROUTING)),
            _ => Ok(kind),
        }
    }

    pub fn nodes(
        self,
        application: impl Application,
        ends: Ends,
        network: &Network,
        graph: &Graph,
        ranks: &mut dyn Ranks,
    ) -> Result<Nodes> {
        if graph.is_share() {
            return distributed::nodes(application, ends, network, graph, ranks);
        }
        let changes = if matches!(self, Self::Global) { network.changes() } else { &[] };
        let destinations: Vec<NodeId> = match (self, ends) {
            (Self::Rip(timing), _) => {
                return Ok(Routed::nodes(application, Rip::new(timing, network, graph)));
            }
            (_, Ends::Known(count, flow)) if changes.is_empty() => {
                let flows: Vec<_> = (0..count).map(flow).collect();
                return Ok(Routed::nodes(application, Paths::new(network, graph, &flows)?));
            }
            (_, Ends::Known(count, flow)) => (0..count).map(|at| flow(at)[1]).collect(),
            (_, Ends::Towards(destinations)) => destinations.iter().collect(),
        };
        let tables = tables::Plan::new(graph, &destinations, changes);
        Ok(match ByDistance::new(network).filter(|_| changes.is_empty() && tables.is_large()) {
            Some(closed_form) => Routed::nodes(application, closed_form),
            None => Routed::nodes(application, Tables::new(tables, graph)?),
        })
    }
}
