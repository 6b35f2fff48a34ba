//! Builds the LPs of a scenario.

use std::collections::HashMap;

use super::lp::{Blueprint, Optimistic, Turns};
use super::node::{Address, Interface, PortChange};
use crate::{
    Alone, Change, Edge, Graph, LinkId, Lookahead, Lp, NodeId, Nodes, Partition, Ranks, Request,
    Result, Scenario, Seat, SeatOf, Time, Worker,
};

/// A scenario with its graph and routes, from which a backend makes LPs and workers.
///
/// The whole of a sequential engine is:
///
/// ```
/// # use simbench_kernel::*;
/// fn run(scenario: &Scenario, request: &Request) -> Result<Outcome> {
///     let simulation = Simulation::new(scenario, request)?;
///     let mut lp = simulation.lp(&Partition::single(simulation.graph()), 0);
///     let mut worker = simulation.worker();
///     let timing = Timing::of(request, || lp.advance(scenario.duration(), &mut worker))?;
///     lp.finish(&mut worker);
///     Ok(Outcome::new(worker.finish(), timing))
/// }
/// ```
pub struct Simulation<'a> {
    scenario: &'a Scenario,
    graph: Graph,
    nodes: Nodes,
    request: Request,
    /// The changes of each node's links, for the nodes that have any.
    changes: HashMap<NodeId, Vec<PortChange>>,
}

impl<'a> Simulation<'a> {
    /// Generates the network and the routes.
    pub fn new(scenario: &'a Scenario, request: &Request) -> Result<Self> {
        Self::on(scenario, request, Graph::new(scenario.network())?, &mut Alone)
    }

    /// The same for a graph that is there already, which may be one rank's share.
    #[doc(hidden)]
    pub fn on(
        scenario: &'a Scenario,
        request: &Request,
        graph: Graph,
        ranks: &mut dyn Ranks,
    ) -> Result<Self> {
        let nodes = scenario.traffic.nodes_of_share(scenario.network(), &graph, ranks)?;
        let mut changes: HashMap<_, Vec<_>> = HashMap::new();
        for &Change { time, link, what } in scenario.network().changes() {
            if graph.link_position(link).is_none() {
                continue;
            }
            let ends = graph.link(link).ends.into_iter();
            for node in ends.filter(|&node| graph.position(node).is_some()) {
                let port = graph.port(node, link);
                changes.entry(node).or_default().push(PortChange { time, port, what });
            }
        }
        Ok(Self { scenario, graph, nodes, request: request.clone(), changes })
    }

    /// The network.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Builds one LP of a partition, at time 0.
    pub fn lp(&self, partition: &Partition, lp: usize) -> Box<dyn Lp> {
        self.build(lp, partition.members(lp), &|node| partition.seat(node), |plan| {
            self.nodes.0.lp(plan)
        })
    }

    /// Builds the members of an LP, for an engine that gives each its own turns.
    pub fn turns(&self, lp: usize, members: &[NodeId], seat_of: SeatOf) -> Box<dyn Turns> {
        self.build(lp, members, seat_of, |plan| self.nodes.0.turns(plan))
    }

    /// Builds one LP of a partition for an optimistic engine, unless the workload cannot save its state.
    pub fn optimistic(
        &self,
        partition: &Partition,
        lp: usize,
        worker: &Worker,
    ) -> Result<Box<dyn Optimistic>> {
        let members = if lp < partition.lps() { partition.members(lp) } else { &[] };
        self.build(lp, members, &|node| partition.seat(node), |plan| {
            self.nodes.0.optimistic(plan, worker)
        })
    }

    fn build<T>(
        &self,
        number: usize,
        members: &[NodeId],
        seat_of: SeatOf,
        make: impl FnOnce(&Blueprint) -> T,
    ) -> T {
        let Self { graph, scenario, .. } = self;
        let interface = &|edge: &Edge| {
            let Seat { lp, member } = seat_of(edge.peer);
            let far_end = Address { lp, member, port: edge.peer_port };
            Interface::new(edge.link, graph.link(edge.link), scenario.buffer, far_end)
        };
        make(&Blueprint { number, members, graph, interface, changes: &self.changes })
    }

    /// The least time in which a packet ever crosses a link.
    pub fn least_lookahead(&self, link: LinkId) -> Time {
        self.graph.link(link).lookahead(self.scenario.smallest_packet())
    }

    /// When the run ends.
    pub fn duration(&self) -> Time {
        self.scenario.duration()
    }

    /// A worker for these LPs.
    pub fn worker(&self) -> Worker {
        Worker::new(self.scenario.smallest_packet(), self.scenario.work, &self.request)
    }

    /// How soon something can cross any of these links, which must be in ascending order.
    pub fn lookahead(&self, links: &[LinkId]) -> Lookahead {
        Lookahead::new(
            &self.graph,
            links,
            self.scenario.network().changes(),
            self.scenario.smallest_packet(),
        )
    }
}
