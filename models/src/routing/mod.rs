//! Gets an [`Application`]'s packets to their destinations, by the router that the user picks.

mod by_distance;
mod delta_stepping;
mod distributed;
mod paths;
mod rip;
mod routed;
mod tables;

use bytemuck::Pod;
use simbench_kernel::{
    Context, Error, Graph, Kind, LinkChange, Network, NodeId, Nodes, Param, Params, Port, Ranks,
    Result, ScriptKind, Time, Timer, Timers, hash,
};

use crate::node_set::NodeSet;
use by_distance::ByDistance;
use paths::Paths;
pub use paths::{pair_key, routes};
use rip::Rip;
use routed::Routed;
pub use routed::{Application, Frame, Net};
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

/// A flow, as a router sees it.
#[derive(Clone, Copy)]
pub struct Flow {
    pub destination: NodeId,
    /// Its place among [`Ends::Known`].
    pub index: u32,
    /// From [`flow_key`].
    pub key: u32,
}

/// What decides a flow's path. `count` tells it from the other flows of its source.
#[inline]
pub fn flow_key(seed: u64, source: NodeId, count: u32) -> u32 {
    hash([seed, u64::from(source.0) << 32 | u64::from(count)]) as u32
}

/// Which of several equal choices a flow takes at a node.
#[inline(always)]
fn choose(key: u32, node: NodeId, choices: usize) -> usize {
    (((hash([u64::from(key) << 32 | u64::from(node.0)]) >> 32) * choices as u64) >> 32) as usize
}

/// A way to pick each packet's next link.
pub trait Router: Send + Sync + 'static {
    /// What its own packets carry.
    type Extra: Pod;
    type State: Send;
    /// It has the timers below this number.
    const TIMERS: u32 = 0;

    fn start(&self, node: NodeId, graph: &Graph, timers: &mut Timers) -> Self::State;

    /// The word that a new packet carries for the router.
    #[inline]
    fn route(&self, flow: Flow) -> u32 {
        flow.key
    }

    /// Where a packet leaves `node`, which is not its destination.
    fn next_hop(
        &self,
        state: &mut Self::State,
        node: NodeId,
        now: Time,
        destination: NodeId,
        route: &mut u32,
    ) -> Option<Port>;

    /// Only a router that sends packets of its own needs the rest.
    fn on_update<B: Pod>(
        &self,
        _: &mut Self::State,
        _: Port,
        _: Frame<B, Self::Extra>,
        _: &mut Context<Frame<B, Self::Extra>>,
    ) {
    }

    fn on_timer<B: Pod>(
        &self,
        _: &mut Self::State,
        _: Timer,
        _: &mut Context<Frame<B, Self::Extra>>,
    ) {
    }

    fn on_link_change<B: Pod>(
        &self,
        _: &mut Self::State,
        _: Port,
        _: LinkChange,
        _: &mut Context<Frame<B, Self::Extra>>,
    ) {
    }
}

/// Where an application sends.
pub enum Ends<'a> {
    /// Only along so many flows, each of which has a source and a destination.
    Known(u32, &'a dyn Fn(u32) -> [NodeId; 2]),
    /// From anywhere to these nodes.
    Towards(NodeSet),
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
