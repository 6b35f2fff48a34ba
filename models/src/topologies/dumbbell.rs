//! Two switches with one link between them.

use simbench_kernel::common::{BANDWIDTH, DELAY};
use simbench_kernel::{
    Bandwidth, Kind, LinkId, Model, NodeId, Notes, Param, Params, Result, Time, Topology, Wire,
};

const PAIRS: Param =
    Param::new("pairs", Kind::Count, "Hosts on each side").default("8").range(1.0, 1e9);
const BOTTLENECK: Param =
    Param::new("bottleneck", Kind::Rate, "Rate of the middle link; auto is `bandwidth`")
        .or_words(&["auto"])
        .default("auto");
const BOTTLENECK_DELAY: Param =
    Param::new("bottleneck_delay", Kind::Time, "Delay of the middle link; auto is `delay`")
        .or_words(&["auto"])
        .default("auto");

pub struct Dumbbell;

impl Model for Dumbbell {
    fn name(&self) -> &'static str {
        "dumbbell"
    }

    fn about(&self) -> &'static str {
        "Hosts on two switches, with a bottleneck between them"
    }

    fn params(&self) -> Vec<Param> {
        vec![PAIRS, BOTTLENECK, BOTTLENECK_DELAY, BANDWIDTH.default("10Gbps"), DELAY.default("3us")]
    }

    fn workload(&self) -> &'static str {
        "flows"
    }

    fn topology(&self, params: &Params, _: u64, _: &mut Notes) -> Result<Box<dyn Topology>> {
        let hosts = 2 * params.whole(&PAIRS) as u32;
        let mut middle = Wire::new(hosts, hosts + 1);
        middle.bandwidth = params.whole_unless_word(&BOTTLENECK).and_then(Bandwidth::new);
        middle.delay = params.whole_unless_word(&BOTTLENECK_DELAY).map(Time);
        middle.keeps_own = true;
        Ok(Box::new(Sides { hosts, middle }))
    }
}

/// The left hosts are numbered first, then the right ones, then the switches. The middle link is
/// the last.
struct Sides {
    hosts: u32,
    middle: Wire,
}

impl Topology for Sides {
    fn nodes(&self) -> u32 {
        self.hosts + 2
    }

    fn links(&self) -> u32 {
        self.hosts + 1
    }

    fn wire(&self, LinkId(link): LinkId) -> Wire {
        if link == self.hosts {
            self.middle
        } else {
            Wire::new(link, self.hosts + link / (self.hosts / 2))
        }
    }

    fn is_host(&self, node: NodeId) -> bool {
        node.0 < self.hosts
    }

    /// The flows that cross the middle link fill `load` of it in each direction.
    fn load_weight(&self, link: LinkId) -> Option<f64> {
        let crossing = f64::from(self.hosts / 2) / f64::from(self.hosts - 1);
        Some(if link.0 == self.hosts { 2.0 / crossing } else { 0.0 })
    }
}
