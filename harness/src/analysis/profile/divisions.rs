//! Ways to divide the recorded network, which cut only links that have a lookahead.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use simbench_backends::profiling::{WeightedLink, divide_weighted};
use simbench_kernel::Result;

use super::survey::Survey;
use crate::base::events::KnownLink;

/// METIS takes whole weights. Those of the nodes, and those of the links, add up to about this.
const ALL_WEIGHT: f64 = 1e7;

/// METIS has failed to balance, if another division's heaviest rank is lighter by this factor.
const UNEVEN: f64 = 1.1;

pub struct Network<'a> {
    node_costs_s: &'a [f64],
    /// From the shortest lookahead up.
    links: Vec<Link>,
}

struct Link {
    ends: [u32; 2],
    lookahead: u64,
    messages: u64,
}

/// Nodes in parts.
pub struct Division {
    pub part_of_node: Vec<u32>,
    pub parts: usize,
    /// The shortest of any link that is cut.
    pub lookahead: u64,
}

impl<'a> Network<'a> {
    pub fn of(survey: &'a Survey) -> Self {
        let mut links = Vec::new();
        for (&ends, traffic) in &survey.links {
            links.push(Link { ends, lookahead: traffic.lookahead, messages: traffic.messages });
        }
        links.sort_by_key(|link| (link.lookahead, link.ends));
        Self { node_costs_s: &survey.node_costs_s, links }
    }

    /// The links that may be cut, from the shortest lookahead up.
    pub fn cuttable(&self) -> Vec<KnownLink> {
        let joined = self.pieces(1);
        let links = self.links.iter().filter(|link| joined.cuts(link.ends));
        links.map(|link| KnownLink { ends: link.ends, lookahead: link.lookahead }).collect()
    }

    /// The pieces that hold together when all links of at least this lookahead are cut.
    pub fn pieces(&self, shortest_cut: u64) -> Division {
        let mut leaders: Vec<u32> = (0..self.node_costs_s.len() as u32).collect();
        for link in self.links.iter().take_while(|link| link.lookahead < shortest_cut) {
            let [one, other] = link.ends.map(|node| leader(&mut leaders, node));
            leaders[one.max(other) as usize] = one.min(other);
        }
        let labels = (0..leaders.len() as u32).map(|node| leader(&mut leaders, node)).collect();
        self.division(labels)
    }

    /// Divisions into at most so many ranks, which share the cost evenly and exchange few messages.
    /// Where METIS has given up the balance, as it does around a hub, two more follow its own. One is
    /// even in its cost. The other spreads the leaves, which pays if they and the hub work in turn.
    pub fn ranks(&self, pieces: &Division, most: usize) -> Result<Vec<Division>> {
        let piece_of = |node: u32| pieces.part_of_node[node as usize];
        let all_cost_s = self.node_costs_s.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let mut weights = vec![1; pieces.parts];
        for (node, cost_s) in (0..).zip(self.node_costs_s) {
            weights[piece_of(node) as usize] += (ALL_WEIGHT * cost_s / all_cost_s) as u64;
        }
        let all_messages = self.links.iter().map(|link| link.messages).sum::<u64>().max(1);
        let links = self.links.iter().map(|link| WeightedLink {
            ends: link.ends.map(piece_of),
            weight: 1 + (ALL_WEIGHT * link.messages as f64 / all_messages as f64) as u32,
        });
        let of_pieces = |rank_of_piece: Vec<u32>| {
            let labels = pieces.part_of_node.iter().map(|&piece| rank_of_piece[piece as usize]);
            self.division(labels.collect())
        };
        let even = of_pieces(to_the_lightest_rank(&weights, most));
        let spread = of_pieces(to_each_rank_in_turn(&weights, most));
        let by_metis = of_pieces(divide_weighted(weights, links, most)?);
        let is_uneven = self.heaviest_part_s(&by_metis) > UNEVEN * self.heaviest_part_s(&even);
        Ok(if is_uneven { vec![by_metis, even, spread] } else { vec![by_metis] })
    }

    fn heaviest_part_s(&self, division: &Division) -> f64 {
        let mut costs_s = vec![0.0; division.parts];
        for (&part, cost_s) in division.part_of_node.iter().zip(self.node_costs_s) {
            costs_s[part as usize] += cost_s;
        }
        costs_s.into_iter().fold(0.0, f64::max)
    }

    /// The ranks that each rank shares a link with.
    pub fn neighbours(&self, ranks: &Division) -> Vec<Vec<u32>> {
        let mut neighbours = vec![Vec::new(); ranks.parts];
        for link in self.links.iter().filter(|link| ranks.cuts(link.ends)) {
            let [one, other] = link.ends.map(|node| ranks.part_of_node[node as usize]);
            neighbours[one as usize].push(other);
            neighbours[other as usize].push(one);
        }
        for of_one in &mut neighbours {
            of_one.sort_unstable();
            of_one.dedup();
        }
        neighbours
    }

    /// Nodes with equal labels are one part. The parts are numbered without gaps.
    fn division(&self, labels: Vec<u32>) -> Division {
        let mut distinct = labels.clone();
        distinct.sort_unstable();
        distinct.dedup();
        let part = |label| distinct.partition_point(|&other| other < label) as u32;
        let mut division = Division {
            part_of_node: labels.into_iter().map(part).collect(),
            parts: distinct.len().max(1),
            lookahead: u64::MAX,
        };
        if let Some(shortest) = self.links.iter().find(|link| division.cuts(link.ends)) {
            division.lookahead = shortest.lookahead;
        }
        division
    }
}

impl Division {
    pub fn cuts(&self, [one, other]: [u32; 2]) -> bool {
        self.part_of_node[one as usize] != self.part_of_node[other as usize]
    }
}

fn heaviest_first(weights: &[u64]) -> Vec<usize> {
    let mut pieces: Vec<usize> = (0..weights.len()).collect();
    pieces.sort_by_key(|&piece| Reverse(weights[piece]));
    pieces
}

/// The rank of each piece, if they are dealt out like cards, from the heaviest down.
fn to_each_rank_in_turn(weights: &[u64], ranks: usize) -> Vec<u32> {
    let mut rank_of_piece = vec![0; weights.len()];
    for (turn, piece) in heaviest_first(weights).into_iter().enumerate() {
        rank_of_piece[piece] = (turn % ranks) as u32;
    }
    rank_of_piece
}

/// The rank of each piece, if the heaviest that is left always goes to the lightest rank.
fn to_the_lightest_rank(weights: &[u64], ranks: usize) -> Vec<u32> {
    #[derive(PartialEq, Eq, PartialOrd, Ord)]
    struct Rank {
        weight: u64,
        number: u32,
    }

    let empty_ranks = (0..ranks as u32).map(|number| Reverse(Rank { weight: 0, number }));
    let mut lightest_first: BinaryHeap<_> = empty_ranks.collect();
    let mut rank_of_piece = vec![0; weights.len()];
    for piece in heaviest_first(weights) {
        if let Some(mut lightest) = lightest_first.peek_mut() {
            let Reverse(rank) = &mut *lightest;
            rank.weight += weights[piece];
            rank_of_piece[piece] = rank.number;
        }
    }
    rank_of_piece
}

/// The lowest node of those that have been joined with this one.
fn leader(leaders: &mut [u32], mut node: u32) -> u32 {
    while leaders[node as usize] != node {
        leaders[node as usize] = leaders[leaders[node as usize] as usize];
        node = leaders[node as usize];
    }
    node
}
