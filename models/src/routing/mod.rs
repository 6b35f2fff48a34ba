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
    Alone, Error, Graph, Kind, Network, NodeId, Nodes, Param, Params, Ranks, Result, Route,
    ScriptKind,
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

pub use crate::node_set::NodeSet;
pub(crate) use paths::pair_key;
pub use routed::{Application, Net, Started};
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
pub(crate) fn reaches_hosts_only(params: &Params) -> bool {
    params.word(&ROUTING) == "rip"
}

/// Beyond so many entries a closed form is better than a table, if there is one.
const LARGE_TABLE: usize = 1 << 24;
/// Beyond so many, a table with two bits an entry is better than a plain one.
const HUGE_TABLE: usize = 1 << 26;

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
    /// Reads the [`PARAMS`].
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
    pub(crate) fn runs_on_shares(self) -> bool {
        matches!(self.protocol, Protocol::Static) && self.by == RouteBy::Hops
    }

    /// The `kind`, unless routes are found during the run.
    pub(crate) fn allows(self, kind: ScriptKind) -> Result<ScriptKind> {
        if self.is_rip() {
            Err(Error::input("its routes are learnt by RIP").blame(&ROUTING))
        } else {
            Ok(kind)
        }
    }

    /// Whether a flow's packets are sure to take its one route of [`routes`](Self::routes), at the delays that it starts with.
    pub(crate) fn is_fixed(self, network: &Network) -> bool {
        !self.is_rip() && network.changes().is_empty()
    }

    /// The paths of these flows before any change. `key` is asked for each by its place.
    pub(crate) fn routes(
        self,
        network: &Network,
        graph: &Graph,
        flows: &[[NodeId; 2]],
        key: impl Fn(usize) -> u32 + Sync,
    ) -> Vec<Route> {
        paths::routes(network, &Costs::new(self.by, network, graph), flows, key)
    }

    /// Works out the routes, and gives the nodes that run `application` over them.
    pub fn nodes(
        self,
        application: impl Application,
        ends: Ends,
        network: &Network,
        graph: &Graph,
    ) -> Result<Nodes> {
        self.nodes_of_share(application, ends, network, graph, &mut Alone)
    }

    /// The same, where `graph` may be one rank's share.
    pub(crate) fn nodes_of_share(
        self,
        application: impl Application,
        ends: Ends,
        network: &Network,
        graph: &Graph,
        ranks: &mut dyn Ranks,
    ) -> Result<Nodes> {
        if graph.is_share() {
            return distributed::nodes(application, ends, LARGE_TABLE, network, graph, ranks);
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
            Ends::Known { flows, ends_of } if changes.is_empty() => {
                let flows: Vec<_> = (0..flows).map(ends_of).collect();
                return Ok(Routed::nodes(application, Paths::new(network, &costs, &flows)?));
            }
            Ends::Known { flows, ends_of } => (0..flows).map(|flow| ends_of(flow)[1]).collect(),
            Ends::Towards(destinations) => destinations.iter().collect(),
        };
        let targets = Targets::new(&costs, &destinations);
        let is_plain = changes.is_empty() && costs.counts_hops && !costs.forwards.contains(&false);
        if is_plain
            && targets.entries > LARGE_TABLE
            && let Some(closed_form) = ByDistance::new(network)
        {
            return Ok(Routed::nodes(application, closed_form));
        }
        if is_plain && targets.entries > HUGE_TABLE {
            return Ok(Routed::nodes(application, Compact::new(targets, &costs)?));
        }
        let states = States::new(changes, self.by, network, &costs);
        Ok(Routed::nodes(application, Tables::new(targets, &costs, states)?))
    }
}
