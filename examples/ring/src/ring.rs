//! A model is its parameters and a topology. Any workload then runs on it.

use simbench::kernel::{Kind, LinkId, Model, Notes, Param, Params, Result, Topology, Wire, common};

/// Validation, `simbench list` and the result columns all follow from this.
const N: Param = Param::new("n", Kind::Count, "Nodes").default("16").range(3.0, 1e9);

pub struct Ring;

impl Model for Ring {
    fn name(&self) -> &'static str {
        "ring"
    }

    fn about(&self) -> &'static str {
        "Nodes in a circle"
    }

    fn params(&self) -> Vec<Param> {
        vec![N, common::DELAY.default("1ms")]
    }

    fn workload(&self) -> &'static str {
        "neighbour"
    }

    fn topology(&self, params: &Params, _: u64, _: &mut Notes) -> Result<Box<dyn Topology>> {
        Ok(Box::new(Circle(params.whole(&N) as u32)))
    }
}

/// A topology gives any link by its number, and need not hold them.
struct Circle(u32);

impl Topology for Circle {
    fn nodes(&self) -> u32 {
        self.0
    }

    fn links(&self) -> u32 {
        self.0
    }

    fn wire(&self, LinkId(link): LinkId) -> Wire {
        Wire::new(link, (link + 1) % self.0)
    }
}
