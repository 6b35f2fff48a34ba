//! The small-world graph of the Barnes benchmark.
//!
//! The textbook construction rewires against a shared set of edges, so each link depends on all
//! before it. Here a hash gives every pair of nodes to exactly one of the `k` links that start at
//! either of them, and a link may be rewired only onto a pair that it owns. No link is doubled,
//! targets are still uniform, and each link is a pure function of the seed and its number.

use simbench_kernel::{
    Error, Kind, LinkId, Model, Notes, Param, Params, Result, Stream, Topology, Wire, hash,
};

use super::limits::check_count;

const N: Param =
    Param::new("n", Kind::Count, "Number of nodes").default("1000").range(3.0, u32::MAX as f64);
const K: Param =
    Param::new("k", Kind::Count, "Mean degree; even and below n").default("4").range(2.0, 1024.0);
const REWIRE: Param =
    Param::new("rewire", Kind::Fraction, "Probability that a link leaves the ring").default("0.5");

pub struct WattsStrogatz;

impl Model for WattsStrogatz {
    fn name(&self) -> &'static str {
        "watts-strogatz"
    }

    fn about(&self) -> &'static str {
        "A small-world graph of routers: the benchmark of Barnes et al."
    }

    fn params(&self) -> Vec<Param> {
        vec![N, K, REWIRE]
    }

    fn workload(&self) -> &'static str {
        "neighbour"
    }

    fn topology(&self, params: &Params, seed: u64, _: &mut Notes) -> Result<Box<dyn Topology>> {
        let n = params.whole(&N);
        let k = params.whole(&K);
        if k % 2 == 1 {
            return Err(Error::input(format!("`k` must be even, and is {k}"))
                .help("each node starts with k/2 neighbours on either side")
                .blame(&K));
        }
        if k >= n {
            return Err(
                Error::input(format!("`k` must be below `n`, but k = {k} and n = {n}")).blame(&N)
            );
        }
        check_count(Some(n * k / 2), &N)?;
        Ok(Box::new(SmallWorld { n, k, rewire: params.real(&REWIRE), seed }))
    }
}

struct SmallWorld {
    n: u64,
    k: u64,
    rewire: f64,
    seed: u64,
}

impl SmallWorld {
    /// Whether the pair belongs to the link that `node` starts at `offset`, from 0 to k/2 - 1.
    fn owns(&self, node: u64, offset: u64, other: u64) -> bool {
        let owner = hash([self.seed, node.min(other), node.max(other)]) % self.k;
        owner == 2 * offset + u64::from(node < other)
    }
}

impl Topology for SmallWorld {
    fn nodes(&self) -> u32 {
        self.n as u32
    }

    fn links(&self) -> u32 {
        (self.n * self.k / 2) as u32
    }

    fn wire(&self, link: LinkId) -> Wire {
        let number = u64::from(link.0);
        let side = self.k / 2;
        let node = number / side;
        let offset = number % side;
        let mut random = Stream::new(self.seed, "rewire", number);
        let strangers = self.n - self.k - 1;
        // In a graph so dense that the link owns no pair, it stays in the ring.
        let rewired = strangers > 0 && random.uniform() <= self.rewire;
        let attempts = if rewired { 16 * self.k.min(strangers) } else { 0 };
        let target = (0..attempts)
            .map(|_| (node + side + 1 + random.below(strangers)) % self.n)
            .find(|&other| self.owns(node, offset, other));
        Wire::new(node as u32, target.unwrap_or((node + offset + 1) % self.n) as u32)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    fn pairs(graph: &SmallWorld) -> Vec<(u32, u32)> {
        let ends = (0..graph.links()).map(|link| graph.wire(LinkId(link)).ends);
        ends.map(|[a, b]| (a.0.min(b.0), a.0.max(b.0))).collect()
    }

    #[test]
    fn no_link_is_a_loop_or_doubled_however_dense_the_graph() {
        for n in 3..40 {
            for k in (2..n).step_by(2) {
                let pairs = pairs(&SmallWorld { n, k, rewire: 0.9, seed: n + k });
                let distinct: HashSet<_> = pairs.iter().filter(|(a, b)| a != b).collect();
                assert_eq!(distinct.len() as u64, n * k / 2, "n = {n}, k = {k}");
            }
        }
    }

    #[test]
    fn the_last_links_of_a_billion_nodes_are_sound() {
        let graph = SmallWorld { n: 1_000_000_000, k: 4, rewire: 0.0, seed: 1 };
        assert_eq!(graph.wire(LinkId(graph.links() - 1)), Wire::new(999_999_999, 1));
    }

    #[test]
    fn the_share_asked_for_is_rewired_to_uniform_targets() {
        for rewire in [0.0, 0.2, 1.0] {
            let pairs = pairs(&SmallWorld { n: 20_000, k: 4, rewire, seed: 1 });
            let distances = pairs.iter().map(|(a, b)| (b - a).min(20_000 - (b - a)));
            let long: Vec<f64> = distances.filter(|&d| d > 2).map(f64::from).collect();
            assert!((long.len() as f64 / 40_000.0 - rewire).abs() < 0.01);
            // Uniform targets lie a quarter of the ring away on average.
            let mean = long.iter().sum::<f64>() / long.len() as f64;
            assert!(long.is_empty() || (mean / 5000.0 - 1.0).abs() < 0.02);
        }
    }
}
