//! The square grid of the ELP paper.

use simbench_kernel::common::{BANDWIDTH, DELAY};
use simbench_kernel::{Kind, LinkId, Model, NodeId, Notes, Param, Params, Result, Topology, Wire};

const SIDE: Param = Param::new("side", Kind::Count, "Nodes in each row and each column")
    .default("10")
    .range(1.0, 46_000.0);

pub struct Grid;

impl Model for Grid {
    fn name(&self) -> &'static str {
        "grid"
    }

    fn about(&self) -> &'static str {
        "A square grid, numbered row by row"
    }

    fn params(&self) -> Vec<Param> {
        vec![SIDE, BANDWIDTH.default("1Gbps"), DELAY.default("1ms")]
    }

    fn workload(&self) -> &'static str {
        "cbr-rows"
    }

    fn topology(&self, params: &Params, _: u64, _: &mut Notes) -> Result<Box<dyn Topology>> {
        Ok(Box::new(Square { side: params.whole(&SIDE) as u32 }))
    }
}

/// The links within rows come first, then those between rows.
struct Square {
    side: u32,
}

impl Topology for Square {
    fn nodes(&self) -> u32 {
        self.side * self.side
    }

    fn links(&self) -> u32 {
        2 * self.side * (self.side - 1)
    }

    fn wire(&self, LinkId(link): LinkId) -> Wire {
        match link.checked_sub(self.links() / 2) {
            Some(node) => Wire::new(node, node + self.side),
            None => {
                let node = link + link / (self.side - 1);
                Wire::new(node, node + 1)
            }
        }
    }

    fn row_length(&self) -> Option<u32> {
        Some(self.side)
    }

    /// A bisection cuts `side` links, which carry traffic both ways.
    fn load_weight(&self, _: LinkId) -> Option<f64> {
        Some(1.0 / f64::from(self.side - 1))
    }

    fn hops(&self, NodeId(a): NodeId, NodeId(b): NodeId) -> Option<u32> {
        Some((a / self.side).abs_diff(b / self.side) + (a % self.side).abs_diff(b % self.side))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_of_three_joins_rows_and_then_columns() {
        let grid = Square { side: 3 };
        let ends = (0..grid.links()).map(|link| grid.wire(LinkId(link)).ends.map(|node| node.0));
        let rows = [[0, 1], [1, 2], [3, 4], [4, 5], [6, 7], [7, 8]];
        let columns = [[0, 3], [1, 4], [2, 5], [3, 6], [4, 7], [5, 8]];
        assert_eq!(ends.collect::<Vec<_>>(), [rows, columns].concat());
    }
}
