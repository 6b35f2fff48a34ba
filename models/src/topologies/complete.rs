//! A link between every two nodes.

use simbench_kernel::common::{BANDWIDTH, DELAY};
use simbench_kernel::{Kind, LinkId, Model, NodeId, Notes, Param, Params, Result, Topology, Wire};

const N: Param = Param::new("n", Kind::Count, "Nodes").default("1024").range(2.0, 92_000.0);

pub struct Complete;

impl Model for Complete {
    fn name(&self) -> &'static str {
        "complete"
    }

    fn about(&self) -> &'static str {
        "A link between every two nodes, as PHOLD is usually run"
    }

    fn params(&self) -> Vec<Param> {
        vec![N, BANDWIDTH.default("100Gbps"), DELAY.default("1us")]
    }

    fn workload(&self) -> &'static str {
        "phold"
    }

    fn topology(&self, params: &Params, _: u64, _: &mut Notes) -> Result<Box<dyn Topology>> {
        Ok(Box::new(Pairs { nodes: params.whole(&N) }))
    }
}

/// The links go by their higher end, and then by their lower.
struct Pairs {
    nodes: u64,
}

fn pairs(nodes: u64) -> u32 {
    (nodes * (nodes - 1) / 2) as u32
}

impl Topology for Pairs {
    fn nodes(&self) -> u32 {
        self.nodes as u32
    }

    fn links(&self) -> u32 {
        pairs(self.nodes)
    }

    fn wire(&self, LinkId(link): LinkId) -> Wire {
        // The greatest number of nodes whose pairs are no more than `link`.
        let higher = (8 * u64::from(link) + 1).isqrt().div_ceil(2);
        Wire::new(link - pairs(higher), higher as u32)
    }

    fn hops(&self, from: NodeId, to: NodeId) -> Option<u32> {
        Some((from != to).into())
    }
}
