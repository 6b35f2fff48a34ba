//! A two-level Clos network.

use simbench_kernel::common::{BANDWIDTH, DELAY};
use simbench_kernel::{Kind, LinkId, Model, NodeId, Notes, Param, Params, Result, Topology, Wire};

use super::limits::check_count;

const SPINES: Param =
    Param::new("spines", Kind::Count, "Spine switches").default("4").range(1.0, 1e9);
const LEAVES: Param =
    Param::new("leaves", Kind::Count, "Leaf switches").default("4").range(1.0, 1e9);
const HOSTS_PER_LEAF: Param =
    Param::new("hosts_per_leaf", Kind::Count, "Hosts on each leaf").default("4").range(1.0, 1e9);

pub struct SpineLeaf;

impl Model for SpineLeaf {
    fn name(&self) -> &'static str {
        "spine-leaf"
    }

    fn about(&self) -> &'static str {
        "Hosts on leaf switches, each of which has a link to every spine"
    }

    fn params(&self) -> Vec<Param> {
        vec![SPINES, LEAVES, HOSTS_PER_LEAF, BANDWIDTH.default("10Gbps"), DELAY.default("3us")]
    }

    fn workload(&self) -> &'static str {
        "flows"
    }

    fn topology(&self, params: &Params, _: u64, _: &mut Notes) -> Result<Box<dyn Topology>> {
        let [spines, leaves, each] =
            [SPINES, LEAVES, HOSTS_PER_LEAF].map(|param| params.whole(&param));
        check_count(Some(leaves * (each + spines + 1)), &LEAVES)?;
        Ok(Box::new(Clos {
            spines: spines as u32,
            leaves: leaves as u32,
            hosts: (leaves * each) as u32,
        }))
    }
}

/// Hosts are numbered first, then leaves, then spines.
struct Clos {
    spines: u32,
    leaves: u32,
    hosts: u32,
}

impl Topology for Clos {
    fn nodes(&self) -> u32 {
        self.hosts + self.leaves + self.spines
    }

    fn links(&self) -> u32 {
        self.hosts + self.leaves * self.spines
    }

    fn wire(&self, LinkId(link): LinkId) -> Wire {
        match link.checked_sub(self.hosts) {
            Some(uplink) => Wire::new(
                self.hosts + uplink / self.spines,
                self.hosts + self.leaves + uplink % self.spines,
            ),
            None => Wire::new(link, self.hosts + link / (self.hosts / self.leaves)),
        }
    }

    fn is_host(&self, node: NodeId) -> bool {
        node.0 < self.hosts
    }

    /// A bisection cuts half of the uplinks, or half of the hosts' links if those are fewer. With
    /// one leaf, no traffic uses an uplink.
    fn load_weight(&self, link: LinkId) -> Option<f64> {
        let hosts_limit = self.hosts <= self.leaves * self.spines || self.leaves == 1;
        Some(f64::from((link.0 < self.hosts) == hosts_limit))
    }
}
