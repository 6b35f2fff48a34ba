//! Every node's distance to one destination, kept up to date as links change.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use simbench_kernel::{Edge, NodeId, Port};

use super::costs::{Costs, NO_WAY};

pub struct Distances {
    destination: NodeId,
    of_nodes: Vec<u64>,
    /// The nodes whose neighbours have still to learn of their distances. With equal costs they
    /// come in order, and need no heap.
    in_order: VecDeque<(u64, NodeId)>,
    by_distance: BinaryHeap<Reverse<(u64, NodeId)>>,
}

impl Distances {
    /// Nothing has been searched yet.
    pub fn new(costs: &Costs, destination: NodeId) -> Self {
        let mut of_nodes = vec![NO_WAY; costs.graph.node_count()];
        of_nodes[destination.index()] = 0;
        Self {
            destination,
            of_nodes,
            in_order: [(0, destination)].into(),
            by_distance: BinaryHeap::new(),
        }
    }

    pub fn destination(&self) -> NodeId {
        self.destination
    }

    /// The distance of the node at which an edge starts, if it were to go that way.
    #[inline]
    fn through(&self, costs: &Costs, edge: &Edge) -> u64 {
        if costs.forwards[edge.peer.index()] || edge.peer == self.destination {
            self.of_nodes[edge.peer.index()].saturating_add(costs.of(edge))
        } else {
            NO_WAY
        }
    }

    /// The ports at which a node's shortest paths start.
    pub fn closer_ports<'a>(
        &'a self,
        costs: &'a Costs,
        node: NodeId,
    ) -> impl Iterator<Item = Port> + Clone + 'a {
        let own = self.of_nodes[node.index()];
        let edges = (0..).map(Port).zip(costs.graph.edges(node));
        edges
            .filter(move |(_, edge)| own != NO_WAY && self.through(costs, edge) == own)
            .map(|(port, _)| port)
    }

    /// Dijkstra's search, until all that is nearer than `source` is settled; or to its end.
    pub fn search(&mut self, costs: &Costs, source: Option<NodeId>) {
        self.settle(costs, source, costs.counts_hops, |_| {});
    }

    fn settle(
        &mut self,
        costs: &Costs,
        source: Option<NodeId>,
        is_in_order: bool,
        mut on_change: impl FnMut(NodeId),
    ) {
        while let Some(&(distance, node)) =
            self.in_order.front().or(self.by_distance.peek().map(|Reverse(first)| first))
        {
            if source.is_some_and(|source| self.of_nodes[source.index()] <= distance) {
                return;
            }
            if self.in_order.pop_front().is_none() {
                self.by_distance.pop();
            }
            if distance != self.of_nodes[node.index()]
                || !(costs.forwards[node.index()] || distance == 0)
            {
                continue;
            }
            for edge in costs.graph.edges(node) {
                let further = distance.saturating_add(costs.of(edge));
                if further < self.of_nodes[edge.peer.index()] {
                    self.of_nodes[edge.peer.index()] = further;
                    on_change(edge.peer);
                    if is_in_order {
                        self.in_order.push_back((further, edge.peer))
                    } else {
                        self.by_distance.push(Reverse((further, edge.peer)))
                    }
                }
            }
        }
    }

    /// Follows new costs of the links at these `ends`, after a search to the end (Ramalingam and
    /// Reps). Returns the nodes whose closer ports may have changed.
    pub fn repair(&mut self, costs: &Costs, ends: &[NodeId]) -> Vec<NodeId> {
        let best = |own: &Self, node| {
            costs
                .graph
                .edges(node)
                .iter()
                .map(|edge| own.through(costs, edge))
                .min()
                .unwrap_or(NO_WAY)
        };
        // First the nodes that have lost all their shortest paths, from the nearest out.
        let mut changed = Vec::new();
        self.by_distance.extend(ends.iter().map(|&end| Reverse((self.of_nodes[end.index()], end))));
        while let Some(Reverse((distance, node))) = self.by_distance.pop() {
            if distance == 0
                || distance != self.of_nodes[node.index()]
                || best(self, node) <= distance
            {
                continue;
            }
            self.of_nodes[node.index()] = NO_WAY;
            changed.push(node);
            let peers = costs
                .graph
                .edges(node)
                .iter()
                .map(|edge| (self.of_nodes[edge.peer.index()], edge.peer));
            self.by_distance
                .extend(peers.filter(|&(own, _)| own > distance && own != NO_WAY).map(Reverse));
        }
        // Then new distances for those, and for any that a link has brought closer.
        for node in [ends, &changed].concat() {
            let distance = best(self, node);
            if distance < self.of_nodes[node.index()] {
                self.of_nodes[node.index()] = distance;
                self.by_distance.push(Reverse((distance, node)));
                changed.push(node);
            }
        }
        self.settle(costs, None, false, |node| changed.push(node));
        let neighbours =
            changed.iter().flat_map(|&node| costs.graph.edges(node)).map(|edge| edge.peer);
        let mut touched: Vec<NodeId> =
            neighbours.chain(changed.iter().chain(ends).copied()).collect();
        touched.sort_unstable();
        touched.dedup();
        touched
    }
}

#[cfg(test)]
mod tests {
    use simbench_kernel::{Graph, Network, Notes, Params, Stream, common};

    use super::*;
    use crate::routing::costs::RouteBy;

    #[test]
    fn a_repair_gives_the_distances_of_floyd_and_warshall_and_names_every_node_that_it_reroutes() {
        let model = &*crate::models()[0];
        let given = [("n", simbench_kernel::Value::Whole(24))];
        let params = Params::new(&[common::ALL, &model.params()].concat(), &given).unwrap();
        for seed in 0..20 {
            let network = Network::new(model, &params, seed, &mut Notes::default()).unwrap();
            let graph = Graph::new(&network).unwrap();
            let mut random = Stream::new(seed, "test", 0);
            let mut costs = Costs::new(RouteBy::Hops, &network, &graph);
            for forwards in &mut costs.forwards {
                *forwards = random.below(6) > 0;
            }
            let mut distances = Distances::new(&costs, NodeId(0));
            distances.search(&costs, None);
            let ports = |distances: &Distances, costs: &Costs| -> Vec<Vec<Port>> {
                graph.nodes().map(|node| distances.closer_ports(costs, node).collect()).collect()
            };
            for _ in 0..40 {
                let before = ports(&distances, &costs);
                let mut ends = Vec::new();
                for _ in 0..=random.below(4) {
                    let link = random.below(48) as usize;
                    costs.of_links[link] = [1, 1, 2, 5, NO_WAY][random.below(5) as usize];
                    ends.extend(graph.links().nth(link).unwrap().ends);
                }
                let touched = distances.repair(&costs, &ends);
                let mut all = [[NO_WAY; 24]; 24];
                for (link, &cost) in graph.links().zip(&costs.of_links) {
                    let [a, b] = link.ends.map(NodeId::index);
                    all[a][b] = cost;
                    all[b][a] = cost;
                }
                for via in (0..24).filter(|&via| costs.forwards[via]) {
                    for (a, b) in (0..24 * 24).map(|pair| (pair / 24, pair % 24)) {
                        all[a][b] = all[a][b].min(all[a][via].saturating_add(all[via][b]));
                    }
                }
                assert_eq!(distances.of_nodes[1..], all[0][1..]);
                let after = ports(&distances, &costs);
                assert!(
                    graph.nodes().all(|node| before[node.index()] == after[node.index()]
                        || touched.contains(&node))
                );
            }
        }
    }
}
