//! Gets an [`Application`]'s packets to their destinations, by the router that the user picks.

mod by_distance;
mod compact;
mod costs;
mod delta_stepping;
mod distances;
mod distributed;
mod paths;
mod rip;
mod routed;
mod router;
mod row;
mod states;
mod tables;
mod targets;

use simbench_kernel::{
    Error, Graph, Kind, Network, NodeId, Nodes, Param, Params, Ranks, Result, Route, ScriptKind,
};

use by_distance::ByDistance;
use compact::Compact;
use costs::{Costs, ROUTE_BY, RouteBy};
use paths::Paths;
use rip::Rip;
use routed::Routed;
use states::States;
use tables::Tables;
use targets::Targets;

pub use paths::pair_key;
pub use routed::{Application, Net};
pub use router::{Ends, Flow, Frame, Router, flow_key};

const ROUTING: Param = Param::new(
    "routing",
    Kind::Choice(&["auto", "static", "global", "rip"]),
    "Shortest paths that never change (static), that follow each change at once (global), or that \
     RIP learns; auto is static unless the model has changes of its own",
)
.default("auto");

/// The parameters of every routed workload.
pub const PARAMS: [Param; 4] = [ROUTING, ROUTE_BY, rip::INTERVAL, rip::TRIGGER];

/// Whether the routing that was chosen reaches hosts only.
pub fn reaches_hosts_only(params: &Params) -> bool {
    params.word(&ROUTING) == "rip"
}

/// Beyond so many entries a closed form is better than a table, if there is one; and beyond the
/// second, two bits an entry are.
const LARGE: [usize; 2] = [1 << 24, 1 << 26];

/// The user's choice of routing.
#[derive(Clone, Copy)]
pub struct Routing {
    protocol: Protocol,
    by: RouteBy,
}

#[derive(Clone, Copy)]
enum Protocol {
    Static,
    Global,
    Rip(rip::Timing),
}

impl Routing {
    pub fn new(params: &Params, network: &Network) -> Result<Self> {
        let by = RouteBy::new(params, network)?;
        let protocol = match params.word(&ROUTING) {
            "rip" if by != RouteBy::Hops => {
                return Err(Error::input("RIP counts hops, and nothing else").blame(&ROUTE_BY));
            }
            "rip" => {
                Protocol::Rip(rip::Timing::new(params, network).map_err(|e| e.blame(&ROUTING))?)
            }
            "global" => Protocol::Global,
            "auto" if !network.topology().changes().is_empty() => Protocol::Global,
            _ => Protocol::Static,
        };
        Ok(Self { protocol, by })
    }

    fn is_rip(self) -> bool {
        matches!(self.protocol, Protocol::Rip(_))
    }

    /// The smallest packet, given the application's.
    pub fn smallest_packet(self, bytes: u32) -> u32 {
        if self.is_rip() { bytes.min(rip::SMALLEST_UPDATE) } else { bytes }
    }

    /// Routes that follow changes, delays or weights need the whole network.
    pub fn runs_on_shares(self) -> bool {
        matches!(self.protocol, Protocol::Static) && self.by == RouteBy::Hops
    }

    /// The `kind`, unless routes are found during the run.
    pub fn allows(self, kind: ScriptKind) -> Result<ScriptKind> {
        if self.is_rip() {
            Err(Error::input("its routes are learnt by RIP").blame(&ROUTING))
        } else {
            Ok(kind)
        }
    }

    /// Whether a flow's packets are sure to take its one route of [`routes`](Self::routes), at the delays that it starts with.
    pub fn is_fixed(self, network: &Network) -> bool {
        !self.is_rip() && network.changes().is_empty()
    }

    /// The paths of these flows before any change. `key` is asked for each by its place.
    pub fn routes(
        self,
        network: &Network,
        graph: &Graph,
        flows: &[[NodeId; 2]],
        key: impl Fn(usize) -> u32 + Sync,
    ) -> Vec<Route> {
        paths::routes(network, &Costs::new(self.by, network, graph), flows, key)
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
            return distributed::nodes(application, ends, LARGE[0], network, graph, ranks);
        }
        let changes = match self.protocol {
            Protocol::Rip(timing) => {
                return Ok(Routed::nodes(application, Rip::new(timing, network, graph)));
            }
            Protocol::Global => network.changes(),
            Protocol::Static => &[],
        };
        let costs = Costs::new(self.by, network, graph);
        let destinations: Vec<NodeId> = match ends {
            Ends::Known(count, flow) if changes.is_empty() => {
                let flows: Vec<_> = (0..count).map(flow).collect();
                return Ok(Routed::nodes(application, Paths::new(network, &costs, &flows)?));
            }
            Ends::Known(count, flow) => (0..count).map(|at| flow(at)[1]).collect(),
            Ends::Towards(destinations) => destinations.iter().collect(),
        };
        let targets = Targets::new(&costs, &destinations);
        let is_plain = changes.is_empty() && costs.counts_hops && !costs.forwards.contains(&false);
        let is_beyond = LARGE.map(|entries| is_plain && targets.entries > entries);
        Ok(match ByDistance::new(network).filter(|_| is_beyond[0]) {
            Some(closed_form) => Routed::nodes(application, closed_form),
            None if is_beyond[1] => Routed::nodes(application, Compact::new(targets, &costs)?),
            None => {
                let states = States::new(changes, self.by, network, &costs);
                Routed::nodes(application, Tables::new(targets, &costs, states)?)
            }
        })
    }
}
