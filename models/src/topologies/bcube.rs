//! The BCube of Guo et al., in which servers forward.

use simbench_kernel::common::{BANDWIDTH, DELAY, DURATION};
use simbench_kernel::{Kind, LinkId, Model, NodeId, Notes, Param, Params, Result, Topology, Wire};

use super::limits::check_count;

const N: Param = Param::new("n", Kind::Count, "Ports of each switch").default("8").range(2.0, 1e6);
const LEVELS: Param =
    Param::new("levels", Kind::Count, "Levels of switches, and ports of each server")
        .default("2")
        .range(1.0, 31.0);

pub struct Bcube;

impl Model for Bcube {
    fn name(&self) -> &'static str {
        "bcube"
    }

    fn about(&self) -> &'static str {
        "n^levels servers that forward, each on one switch of every level"
    }

    fn params(&self) -> Vec<Param> {
        vec![N, LEVELS, BANDWIDTH.default("10Gbps"), DELAY.default("3us"), DURATION.default("30ms")]
    }

    fn workload(&self) -> &'static str {
        "flows"
    }

    fn topology(&self, params: &Params, _: u64, _: &mut Notes) -> Result<Box<dyn Topology>> {
        let n = params.whole(&N);
        let levels = params.whole(&LEVELS);
        let servers = check_count(n.checked_pow(levels as u32), &LEVELS)?;
        check_count(Some(u64::from(servers) * (levels + 1)), &LEVELS)?;
        Ok(Box::new(Cube { n: n as u32, levels: levels as u32, servers }))
    }
}

/// Servers are numbered first, then the switches level by level. A switch of level l joins the
/// servers whose numbers, in base n, differ only in digit l.
struct Cube {
    n: u32,
    levels: u32,
    servers: u32,
}

impl Topology for Cube {
    fn nodes(&self) -> u32 {
        self.servers + self.levels * (self.servers / self.n)
    }

    fn links(&self) -> u32 {
        self.levels * self.servers
    }

    fn wire(&self, LinkId(link): LinkId) -> Wire {
        let level = link / self.servers;
        let server = link % self.servers;
        let digit = self.n.pow(level);
        let switch = server / digit / self.n * digit + server % digit;
        Wire::new(server, self.servers + level * (self.servers / self.n) + switch)
    }

    fn is_host(&self, node: NodeId) -> bool {
        node.0 < self.servers
    }

    /// A bisection cuts as many links as half of the servers, which carry traffic both ways.
    fn load_weight(&self, _: LinkId) -> Option<f64> {
        Some(1.0 / f64::from(self.levels))
    }
}
