//! The k-ary fat-tree of Al-Fares et al.

use simbench_kernel::common::{BANDWIDTH, DELAY, DURATION};
use simbench_kernel::{
    Error, Kind, LinkId, Model, NodeId, Notes, Param, Params, Result, Topology, Wire,
};

use super::check_count;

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
}

impl Topology for Pods {
    fn nodes(&self) -> u32 {
        self.first_aggregation_switch() + self.switches_in_a_level() + self.half * self.half
    }

    fn links(&self) -> u32 {
        3 * self.hosts()
    }

    fn wire(&self, LinkId(link): LinkId) -> Wire {
        let (half, number) = (self.half, link % self.hosts());
        let (switch, uplink) = (number / half, number % half);
        let (edges, aggregations) = (self.hosts(), self.first_aggregation_switch());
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
}
