//! Unison's reconfigurable network (section 6.1): a fat-tree whose core switches take turns with
//! one optical switch.

use simbench_kernel::common::{BANDWIDTH, DELAY, DURATION};
use simbench_kernel::{
    Bandwidth, Change, Error, Kind, LinkChange, LinkId, Model, NodeId, Notes, Param, Params,
    Result, Time, Topology, Wire,
};

use super::fat_tree::{K, PODS, Pods};

const SWAP_INTERVAL: Param =
    Param::new("swap_interval", Kind::Time, "Time between two swaps of the core")
        .also(&["interval"])
        .default("10ms")
        .range(1.0, f64::INFINITY);
const OPTICAL_BANDWIDTH: Param =
    Param::new("optical_bandwidth", Kind::Rate, "Rate of the optical switch's links")
        .default("100Gbps");

const MOST_CHANGES: u128 = 20_000_000;

pub struct Reconfigurable;

impl Model for Reconfigurable {
    fn name(&self) -> &'static str {
        "reconfigurable"
    }

    fn about(&self) -> &'static str {
        "A fat-tree whose core is swapped for an optical switch, and back, at an interval"
    }

    fn params(&self) -> Vec<Param> {
        vec![
            K,
            PODS,
            SWAP_INTERVAL,
            OPTICAL_BANDWIDTH,
            BANDWIDTH.default("10Gbps"),
            DELAY.default("3us"),
        ]
    }

    fn workload(&self) -> &'static str {
        "flows"
    }

    fn topology(&self, params: &Params, _: u64, _: &mut Notes) -> Result<Box<dyn Topology>> {
        let tree = Pods::new(params)?;
        let interval = params.time(&SWAP_INTERVAL);
        let swaps = params.time(&DURATION).0.div_ceil(interval.0);
        let changes = u128::from(swaps) * u128::from(tree.hosts() + tree.switches_in_a_level());
        if changes > MOST_CHANGES {
            return Err(Error::input(format!(
                "the swaps make {changes} changes to links; the limit is {MOST_CHANGES}"
            ))
            .help("raise `swap_interval`, or lower `duration`")
            .blame(&SWAP_INTERVAL));
        }
        Ok(Box::new(Hybrid {
            tree,
            interval,
            swaps,
            optical: Bandwidth::new(params.whole(&OPTICAL_BANDWIDTH)),
        }))
    }
}

/// The optical switch is the last node, with a link to every aggregation switch. It starts dark.
struct Hybrid {
    tree: Pods,
    interval: Time,
    swaps: u64,
    optical: Option<Bandwidth>,
}

impl Topology for Hybrid {
    fn nodes(&self) -> u32 {
        self.tree.nodes() + 1
    }

    fn links(&self) -> u32 {
        self.tree.links() + self.tree.switches_in_a_level()
    }

    fn wire(&self, link: LinkId) -> Wire {
        let Some(switch) = link.0.checked_sub(self.tree.links()) else {
            return self.tree.wire(link);
        };
        let mut wire = Wire::new(self.tree.first_aggregation_switch() + switch, self.tree.nodes());
        wire.bandwidth = self.optical;
        wire.keeps_own = true;
        wire
    }

    fn is_host(&self, node: NodeId) -> bool {
        self.tree.is_host(node)
    }

    fn load_weight(&self, link: LinkId) -> Option<f64> {
        self.tree.load_weight(link)
    }

    fn changes(&self) -> Vec<Change> {
        let swap = |swap: u64| {
            let first = if swap == 0 { self.tree.links() } else { 2 * self.tree.hosts() };
            (first..self.links()).map(move |link| {
                let is_optical = link >= self.tree.links();
                let what =
                    if is_optical == (swap % 2 == 1) { LinkChange::Up } else { LinkChange::Down };
                Change { time: Time(swap * self.interval.0), link: LinkId(link), what }
            })
        };
        (0..self.swaps).flat_map(swap).collect()
    }
}
