//! A square grid whose rows and columns close into rings.

use simbench_kernel::common::{BANDWIDTH, DELAY};
use simbench_kernel::{Kind, LinkId, Model, NodeId, Notes, Param, Params, Result, Topology, Wire};

const SIDE: Param = Param::new("side", Kind::Count, "Nodes in each row and each column")
    .default("12")
    .range(2.0, 46_000.0);

pub struct Torus;

impl Model for Torus {
    fn name(&self) -> &'static str {
        "torus"
    }

    fn about(&self) -> &'static str {
        "A two-dimensional torus of hosts that forward, numbered row by row"
    }

    fn params(&self) -> Vec<Param> {
        vec![SIDE, BANDWIDTH.default("10Gbps"), DELAY.default("30us")]
    }

    fn workload(&self) -> &'static str {
        "flows"
    }

    fn topology(&self, params: &Params, _: u64, _: &mut Notes) -> Result<Box<dyn Topology>> {
        Ok(Box::new(Rings { side: params.whole(&SIDE) as u32 }))
    }
}

/// The links within rows come first, then those between rows.
struct Rings {
    side: u32,
}

impl Topology for Rings {
    fn nodes(&self) -> u32 {
        self.side * self.side
    }

    fn links(&self) -> u32 {
        2 * self.nodes()
    }

    fn wire(&self, LinkId(link): LinkId) -> Wire {
        match link.checked_sub(self.nodes()) {
            Some(node) => Wire::new(node, (node + self.side) % self.nodes()),
            None => Wire::new(link, link - link % self.side + (link + 1) % self.side),
        }
    }

    fn row_length(&self) -> Option<u32> {
        Some(self.side)
    }

    /// A bisection cuts 2 × side links, which carry traffic both ways.
    fn load_weight(&self, _: LinkId) -> Option<f64> {
        Some(2.0 / f64::from(self.side))
    }

    fn hops(&self, NodeId(a): NodeId, NodeId(b): NodeId) -> Option<u32> {
        let round = |a: u32, b: u32| a.abs_diff(b).min(self.side - a.abs_diff(b));
        Some(round(a / self.side, b / self.side) + round(a % self.side, b % self.side))
    }
}
