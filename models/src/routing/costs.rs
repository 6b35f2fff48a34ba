//! What makes a route short, and who may be on one.

use std::num::NonZeroU64;

use simbench_kernel::{
    Edge, Error, Graph, Kind, LinkId, Network, NodeId, Param, Params, Result, Time,
};

use crate::survey;

pub const ROUTE_BY: Param = Param::new(
    "route_by",
    Kind::Choice(&["hops", "delay", "weight"]),
    "What shortest paths have least of; the weights are those of a topology's file",
)
.default("hops");

/// The cost of a link that is down, and the distance of a node that has no route.
pub const NO_WAY: u64 = u64::MAX;

#[derive(Clone, Copy, PartialEq)]
pub enum RouteBy {
    Hops,
    Delay,
    Weight,
}

impl RouteBy {
    pub fn new(params: &Params, network: &Network) -> Result<Self> {
        let topology = network.topology();
        match params.word(&ROUTE_BY) {
            "hops" => Ok(Self::Hops),
            "delay" => Ok(Self::Delay),
            _ => {
                let lacks_weight = |&link: &u32| topology.wire(LinkId(link)).weight.is_none();
                let Some(link) = (0..topology.links()).find(lacks_weight) else {
                    return Ok(Self::Weight);
                };
                let help =
                    "give every link a `weight` in the topology's file, or route by hops or delay";
                Err(Error::input(format!("link {link} has no weight to route by"))
                    .help(help)
                    .blame(&ROUTE_BY))
            }
        }
    }

    /// No link is free, or a packet could go round in a circle; and no sum overflows.
    pub fn cost(self, network: &Network, link: LinkId, delay: Time) -> u64 {
        let cost = match self {
            Self::Hops => 1,
            Self::Delay => delay.0,
            Self::Weight => network.topology().wire(link).weight.map_or(1, NonZeroU64::get),
        };
        cost.clamp(1, (NO_WAY - 1) / (u64::from(network.topology().nodes()) + 1))
    }
}

/// A graph with a cost for each link.
#[derive(Clone)]
pub struct Costs<'a> {
    pub graph: &'a Graph,
    pub of_links: Vec<u64>,
    /// For each node, whether it passes on the packets of others.
    pub forwards: Vec<bool>,
    pub counts_hops: bool,
}

impl<'a> Costs<'a> {
    pub fn new(by: RouteBy, network: &Network, graph: &'a Graph) -> Self {
        Self {
            graph,
            of_links: graph
                .numbered_links()
                .map(|(id, link)| by.cost(network, id, link.delay))
                .collect(),
            forwards: graph
                .nodes()
                .map(|node| survey::forwards(network.topology(), node))
                .collect(),
            counts_hops: by == RouteBy::Hops,
        }
    }

    #[inline]
    pub fn of(&self, edge: &Edge) -> u64 {
        self.of_links[edge.link.0 as usize]
    }

    /// The edge of a node that has only one, to a node that forwards and has more.
    pub fn only_edge(&self, node: NodeId) -> Option<&'a Edge> {
        let [edge] = self.graph.edges(node) else { return None };
        (self.graph.edges(edge.peer).len() > 1 && self.forwards[edge.peer.index()]).then_some(edge)
    }
}
