//! The k-ary fat-tree of Al-Fares et al.

use simbench_kernel::common::{BANDWIDTH, DELAY, DURATION};
use simbench_kernel::{
    Error, Kind, LinkId, Model, NodeId, Notes, Param, Params, Result, Topology, Wire,
};

use super::limits::check_count;

pub const K: Param =
    Param::new("k", Kind::Count, "Ports of each switch; even").default("4").range(2.0, 1024.0);
pub const PODS: Param =
    Param::new("pods", Kind::Count, "Pods, which Unison calls clusters; auto is k")
        .range(1.0, 1e6)
        .or_words(&["auto"])
        .default("auto");

pub struct FatTree;

impl Model for FatTree {
    fn name(&self) -> &'static str {
        "fat-tree"
    }

    fn about(&self) -> &'static str {
        "A three-level data-centre network of k-port switches"
    }

    fn params(&self) -> Vec<Param> {
        vec![K, PODS, BANDWIDTH.default("100Gbps"), DELAY.default("3us"), DURATION.default("10ms")]
    }

    fn workload(&self) -> &'static str {
        "flows"
    }

    fn topology(&self, params: &Params, _: u64, _: &mut Notes) -> Result<Box<dyn Topology>> {
        Ok(Box::new(Pods::new(params)?))
    }
}

/// Hosts are numbered first, then edge, aggregation and core switches. Links go from the bottom
/// up too, and each level has as many as there are hosts.
pub struct Pods {
    half: u32,
    pods: u32,
}

impl Pods {
    pub fn new(params: &Params) -> Result<Self> {
        let k = params.whole(&K);
        if k % 2 == 1 {
            return Err(Error::input(format!("`k` must be even, and is {k}")).blame(&K));
        }
        let pods = params.whole_unless_word(&PODS).unwrap_or(k);
        check_count(Some(pods * k * k + k * k), &K)?;
        Ok(Self { half: k as u32 / 2, pods: pods as u32 })
    }

    pub fn hosts(&self) -> u32 {
        self.switches_in_a_level() * self.half
    }

    pub fn switches_in_a_level(&self) -> u32 {
        self.pods * self.half
    }

    pub fn first_aggregation_switch(&self) -> u32 {
        self.hosts() + self.switches_in_a_level()
    }

    /// A host stands for its edge switch.
    fn switch(&self, NodeId(node): NodeId) -> Switch {
        let first_core = self.first_aggregation_switch() + self.switches_in_a_level();
        if node < self.hosts() {
            Switch { level: Level::Edge, number: node / self.half }
        } else if node < self.first_aggregation_switch() {
            Switch { level: Level::Edge, number: node - self.hosts() }
        } else if node < first_core {
            Switch { level: Level::Aggregation, number: node - self.first_aggregation_switch() }
        } else {
            Switch { level: Level::Core, number: node - first_core }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Edge,
    Aggregation,
    Core,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Switch {
    level: Level,
    /// Within its level.
    number: u32,
}

impl Topology for Pods {
    fn nodes(&self) -> u32 {
        self.first_aggregation_switch() + self.switches_in_a_level() + self.half * self.half
    }

    fn links(&self) -> u32 {
        3 * self.hosts()
    }

    fn wire(&self, LinkId(link): LinkId) -> Wire {
        let half = self.half;
        let number = link % self.hosts();
        let switch = number / half;
        let uplink = number % half;
        let edges = self.hosts();
        let aggregations = self.first_aggregation_switch();
        let cores = aggregations + self.switches_in_a_level();
        match link / self.hosts() {
            0 => Wire::new(number, edges + switch),
            1 => Wire::new(edges + switch, aggregations + switch - switch % half + uplink),
            _ => Wire::new(aggregations + switch, cores + switch % half * half + uplink),
        }
    }

    fn is_host(&self, node: NodeId) -> bool {
        node.0 < self.hosts()
    }

    fn load_weight(&self, link: LinkId) -> Option<f64> {
        Some(f64::from(link.0 < self.hosts()))
    }

    fn hops(&self, from: NodeId, to: NodeId) -> Option<u32> {
        let half = self.half;
        let lower = self.switch(from).min(self.switch(to));
        let upper = self.switch(from).max(self.switch(to));
        let a = lower.number;
        let b = upper.number;
        // Below the core a group is a pod; in the core, the switches that serve one place in each pod.
        let same_group = a / half == b / half;
        let between = match (lower.level, upper.level) {
            _ if from == to => return Some(0),
            _ if lower == upper => 0,
            (Level::Edge, Level::Aggregation) if same_group => 1,
            (Level::Aggregation, Level::Core) if a % half == b / half => 1,
            (Level::Edge, Level::Aggregation) | (Level::Aggregation, Level::Core) => 3,
            (Level::Edge, Level::Core) => 2,
            _ if same_group || (lower.level == Level::Aggregation && a % half == b % half) => 2,
            _ => 4,
        };
        Some(between + u32::from(self.is_host(from)) + u32::from(self.is_host(to)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_closed_form_gives_the_distances_of_a_search() {
        for tree in [(1, 2), (2, 1), (2, 4), (3, 2), (3, 7)].map(|(half, pods)| Pods { half, pods })
        {
            for from in (0..tree.nodes()).map(NodeId) {
                let mut hops: Vec<u32> =
                    (0..tree.nodes()).map(|to| if to == from.0 { 0 } else { 99 }).collect();
                for link in (0..6).flat_map(|_| 0..tree.links()) {
                    let [a, b] = tree.wire(LinkId(link)).ends.map(NodeId::index);
                    hops[a] = hops[a].min(hops[b] + 1);
                    hops[b] = hops[b].min(hops[a] + 1);
                }
                assert!(
                    (0..).zip(hops).all(|(to, hops)| tree.hops(from, NodeId(to)) == Some(hops))
                );
            }
        }
    }
}
