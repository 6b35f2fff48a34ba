//! A WAN with MANs on it and LANs on those, in the style of Doar's Tiers generator.

use std::collections::HashSet;
use std::ops::Range;

use simbench_kernel::common::{BANDWIDTH, DELAY};
use simbench_kernel::{
    Bandwidth, Error, Kind, LinkId, Model, Notes, Param, Params, Result, Stream, Time, Topology,
    Wire,
};

use crate::formats::PS_PER_KM;

const fn count(
    name: &'static str,
    default: &'static str,
    least: f64,
    most: f64,
    help: &'static str,
) -> Param {
    Param::new(name, Kind::Count, help).default(default).range(least, most)
}

const WAN_NODES: Param = count("wan_nodes", "5", 1.0, 20_000.0, "Nodes of the WAN");
const MANS: Param = count("mans", "3", 0.0, 1e6, "MANs");
const MAN_NODES: Param = count("man_nodes", "3", 0.0, 2000.0, "Nodes of each MAN");
const LANS_PER_MAN: Param = count("lans_per_man", "2", 0.0, 1e6, "LANs on each MAN");
const LAN_NODES: Param = count("lan_nodes", "4", 0.0, 1e6, "Nodes of each LAN, with its centre");
const WAN_REDUNDANCY: Param =
    count("wan_redundancy", "2", 1.0, 64.0, "The fewest links of a WAN node within the WAN");
const MAN_REDUNDANCY: Param =
    count("man_redundancy", "2", 1.0, 64.0, "The fewest links of a MAN node within its MAN");
const MAN_WAN_REDUNDANCY: Param =
    count("man_wan_redundancy", "1", 1.0, 64.0, "Links from each MAN to the WAN");
const LAN_MAN_REDUNDANCY: Param =
    count("lan_man_redundancy", "1", 1.0, 64.0, "Links from each LAN to its MAN");

/// A link between two tiers has the rate of the lower.
#[derive(Clone, Copy)]
struct Tier {
    /// Of the square that its nodes lie in.
    side_km: f64,
    bps: u64,
}

const WAN: Tier = Tier { side_km: 4000.0, bps: 10_000_000_000 };
const MAN: Tier = Tier { side_km: 50.0, bps: 1_000_000_000 };
const LAN: Tier = Tier { side_km: 0.5, bps: 100_000_000 };

/// Distances that the generator may work out, which keeps it within seconds.
const MOST_EFFORT: f64 = 4e9;
const MOST_NODES: f64 = 2e7;

pub struct Tiers;

impl Model for Tiers {
    fn name(&self) -> &'static str {
        "tiers"
    }

    fn about(&self) -> &'static str {
        "A WAN, MANs and LANs at random places, with delays from their distances"
    }

    fn params(&self) -> Vec<Param> {
        vec![
            WAN_NODES,
            MANS,
            MAN_NODES,
            LANS_PER_MAN,
            LAN_NODES,
            WAN_REDUNDANCY,
            MAN_REDUNDANCY,
            MAN_WAN_REDUNDANCY,
            LAN_MAN_REDUNDANCY,
            BANDWIDTH.or_words(&["tier"]).default("tier"),
            DELAY.or_words(&["distance"]).default("distance"),
        ]
    }

    fn workload(&self) -> &'static str {
        "random-pairs"
    }

    fn topology(&self, params: &Params, seed: u64, _: &mut Notes) -> Result<Box<dyn Topology>> {
        let get = |param: Param| params.whole(&param) as usize;
        let wan_nodes = get(WAN_NODES);
        let mans = get(MANS);
        let man_nodes = get(MAN_NODES);
        let lan_nodes = get(LAN_NODES);
        let lans = if lan_nodes == 0 { 0 } else { get(LANS_PER_MAN) };
        if mans > 0 && lans > 0 && man_nodes == 0 {
            return Err(Error::input("LANs need a MAN with nodes to attach to").blame(&MAN_NODES));
        }
        let nodes = wan_nodes as f64 + mans as f64 * (man_nodes + lans * lan_nodes) as f64;
        if nodes > MOST_NODES
            || (mans * man_nodes * (man_nodes + wan_nodes + lans)) as f64 > MOST_EFFORT
        {
            return Err(Error::input(format!(
                "these {nodes} nodes are too many for the Tiers generator"
            ))
            .blame(&MANS));
        }

        let mut map =
            Map { places: Vec::new(), wires: Vec::new(), random: Stream::new(seed, "tiers", 0) };
        let wan = map.scatter(wan_nodes, [0.0; 2], WAN);
        map.mesh(wan.clone(), get(WAN_REDUNDANCY), WAN);
        for _ in 0..mans {
            let city = map.somewhere([0.0; 2], WAN);
            let man = map.scatter(man_nodes, city, MAN);
            map.mesh(man.clone(), get(MAN_REDUNDANCY), MAN);
            map.attach(man.clone(), wan.clone(), get(MAN_WAN_REDUNDANCY), MAN);
            for _ in 0..lans {
                let site = map.somewhere(city, MAN);
                let lan = map.scatter(lan_nodes, site, LAN);
                for node in lan.clone().skip(1) {
                    map.join(lan.start, node, LAN);
                }
                map.attach(lan.start..lan.start + 1, man.clone(), get(LAN_MAN_REDUNDANCY), LAN);
            }
        }
        Ok(Box::new(map))
    }
}

/// The WAN's nodes are numbered first, then each MAN's followed by those of its LANs.
struct Map {
    places: Vec<[f64; 2]>,
    wires: Vec<Wire>,
    random: Stream,
}

/// A link that could be made. The shorter come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    delay: u64,
    a: usize,
    b: usize,
}

impl Map {
    fn somewhere(&mut self, centre: [f64; 2], tier: Tier) -> [f64; 2] {
        centre.map(|middle| middle + (self.random.uniform() - 0.5) * tier.side_km)
    }

    fn scatter(&mut self, nodes: usize, centre: [f64; 2], tier: Tier) -> Range<usize> {
        for _ in 0..nodes {
            let place = self.somewhere(centre, tier);
            self.places.push(place);
        }
        self.places.len() - nodes..self.places.len()
    }

    /// In whole picoseconds, so that it can be sorted by.
    fn delay(&self, a: usize, b: usize) -> u64 {
        let [x, y] = [0, 1].map(|axis| self.places[a][axis] - self.places[b][axis]);
        ((x * x + y * y).sqrt() * PS_PER_KM) as u64
    }

    fn candidate(&self, a: usize, b: usize) -> Candidate {
        Candidate { delay: self.delay(a, b), a, b }
    }

    fn join(&mut self, a: usize, b: usize, tier: Tier) {
        let mut wire = Wire::new(a as u32, b as u32);
        wire.bandwidth = Bandwidth::new(tier.bps);
        wire.delay = Some(Time(self.delay(a, b).div_ceil(1000).max(1) * 1000));
        self.wires.push(wire);
    }

    /// A minimum spanning tree by Prim's method, and then links to the nearest nodes.
    fn mesh(&mut self, nodes: Range<usize>, redundancy: usize, tier: Tier) {
        let mut peers = vec![HashSet::new(); nodes.len()];
        let join = |map: &mut Self, peers: &mut [HashSet<usize>], a: usize, b: usize| {
            peers[a - nodes.start].insert(b);
            peers[b - nodes.start].insert(a);
            map.join(a, b, tier);
        };
        // For each node `b` outside the tree, its link to the nearest inside.
        let mut outside: Vec<_> =
            nodes.clone().skip(1).map(|b| self.candidate(nodes.start, b)).collect();
        while let Some(nearest) = (0..outside.len()).min_by_key(|&place| outside[place]) {
            let Candidate { a, b, .. } = outside.swap_remove(nearest);
            join(self, &mut peers, a, b);
            for other in &mut outside {
                *other = self.candidate(b, other.b).min(*other);
            }
        }
        for a in nodes.clone() {
            let own = &peers[a - nodes.start];
            let strangers = nodes.clone().filter(|&b| b != a && !own.contains(&b)).map(|b| (a, b));
            for Candidate { a, b, .. } in
                self.shortest(strangers, redundancy.saturating_sub(own.len()))
            {
                join(self, &mut peers, a, b);
            }
        }
    }

    /// The shortest links between two sets of nodes.
    fn attach(&mut self, lower: Range<usize>, upper: Range<usize>, links: usize, tier: Tier) {
        let pairs = lower.flat_map(|a| upper.clone().map(move |b| (a, b)));
        for Candidate { a, b, .. } in self.shortest(pairs, links) {
            self.join(a, b, tier);
        }
    }

    fn shortest(
        &self,
        pairs: impl Iterator<Item = (usize, usize)>,
        count: usize,
    ) -> Vec<Candidate> {
        let mut best = Vec::new();
        if count == 0 {
            return best;
        }
        for link in pairs.map(|(a, b)| self.candidate(a, b)) {
            if best.len() < count || link < best[count - 1] {
                best.insert(best.partition_point(|known| *known < link), link);
                best.truncate(count);
            }
        }
        best
    }
}

impl Topology for Map {
    fn nodes(&self) -> u32 {
        self.places.len() as u32
    }

    fn links(&self) -> u32 {
        self.wires.len() as u32
    }

    fn wire(&self, link: LinkId) -> Wire {
        self.wires[link.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mesh_is_the_shortest_tree_and_then_the_nearest_nodes() {
        let places = vec![[0.0, 0.0], [30.0, 0.0], [10.0, 0.0], [10.0, 5.0]];
        let mut map = Map { places, wires: Vec::new(), random: Stream::new(1, "", 0) };
        map.mesh(0..4, 2, WAN);
        let links: Vec<_> = map.wires.iter().map(|wire| wire.ends.map(|node| node.0)).collect();
        assert_eq!(links, [[0, 2], [2, 3], [2, 1], [0, 3], [1, 3]]);
        assert_eq!(map.wires[0].delay, Some(Time(50_000_000)));
    }
}
