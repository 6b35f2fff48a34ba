//! Moves pieces from the busiest workers to others, so that few more links are cut.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use simbench_kernel::{Graph, NodeId};

use super::estimate::ITEM_NANOS;

/// A worker may have this share more than the even load.
const TOLERANCE: f64 = 0.06;

/// A piece with more links than this is not looked at again when a neighbour moves. One link
/// changes little for a hub, and a look after each of its leaves would take quadratic time.
const MOST_LINKS_TO_LOOK_AGAIN: usize = 64;

/// Nodes that stay together.
pub struct Piece<'a> {
    pub nodes: &'a [NodeId],
    pub load: u64,
    pub owner: usize,
}

/// The best that can be done with one piece. The greatest is made first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    /// Whether the receiver stays within the limit.
    fits: bool,
    /// How many fewer links would be cut.
    gain: i64,
    piece: Reverse<usize>,
    to: usize,
}

pub struct Balance<'a> {
    graph: &'a Graph,
    pub pieces: Vec<Piece<'a>>,
    piece_of_node: Vec<u32>,
    /// For each piece, the links that its nodes have.
    links: Vec<usize>,
    /// For each worker: its load, and the pieces with a load that it has or has had.
    loads: Vec<u64>,
    holdings: Vec<Vec<usize>>,
    by_load: BTreeSet<(u64, usize)>,
    /// The even share, and the load beyond which a worker gives pieces away.
    share: u64,
    limit: u64,
    /// For each worker, the links to it from the piece at hand; and the workers that have any.
    links_to: Vec<i64>,
    linked: Vec<usize>,
    /// The nodes, links and pieces that have been looked at.
    pub items: usize,
}

impl<'a> Balance<'a> {
    pub fn new(graph: &'a Graph, pieces: Vec<Piece<'a>>, workers: usize) -> Self {
        let mut piece_of_node = vec![0; graph.node_count()];
        let mut links = vec![0; pieces.len()];
        let mut loads = vec![0; workers];
        let mut holdings = vec![Vec::new(); workers];
        for (number, piece) in pieces.iter().enumerate() {
            for &node in piece.nodes {
                piece_of_node[node.index()] = number as u32;
                links[number] += graph.edges(node).len();
            }
            loads[piece.owner] += piece.load;
            if piece.load > 0 {
                holdings[piece.owner].push(number);
            }
        }
        let share = even_share(&pieces, workers);
        Self {
            graph,
            items: graph.node_count() + workers,
            pieces,
            piece_of_node,
            links,
            by_load: loads.iter().copied().zip(0..).collect(),
            loads,
            holdings,
            share,
            limit: share + (share as f64 * TOLERANCE) as u64,
            links_to: vec![0; workers],
            linked: Vec::new(),
        }
    }

    /// The load of the busiest worker.
    pub fn heaviest(&self) -> u64 {
        self.by_load.last().map_or(0, |&(load, _)| load)
    }

    /// Every move lowers the greater of two workers' loads, so this ends. It also ends once it has
    /// taken about as long as it can save.
    pub fn even_out(&mut self) {
        let excess = self.heaviest().saturating_sub(self.share);
        let most_items = self.items + (2 * excess / ITEM_NANOS) as usize;
        let mut donors: BinaryHeap<(u64, usize)> = self.by_load.iter().copied().collect();
        while self.items < most_items
            && let Some((load, donor)) = donors.pop()
        {
            if load > self.limit && load == self.loads[donor] {
                self.shed(donor, &mut donors);
            }
        }
    }

    /// Moves pieces away until the donor has about its share. A receiver that gets too much joins
    /// the `donors`.
    fn shed(&mut self, donor: usize, donors: &mut BinaryHeap<(u64, usize)>) {
        let holdings = std::mem::take(&mut self.holdings[donor]);
        let mut moves: BinaryHeap<Move> =
            holdings.iter().filter_map(|&piece| self.best_move(piece, donor)).collect();
        self.holdings[donor] = holdings;
        while self.loads[donor] > self.share.midpoint(self.limit)
            && let Some(planned) = moves.pop()
        {
            let Reverse(piece) = planned.piece;
            // The moves since it was planned may have changed what is best.
            let Some(latest) = self.best_move(piece, donor) else { continue };
            if latest < planned && moves.peek().is_some_and(|&next| latest < next) {
                moves.push(latest);
                continue;
            }
            self.make(latest);
            if self.loads[latest.to] > self.limit {
                donors.push((self.loads[latest.to], latest.to));
            }
            let mut neighbours: Vec<usize> = self.neighbours_of(piece).collect();
            neighbours.sort_unstable();
            neighbours.dedup();
            neighbours.retain(|&other| self.links[other] <= MOST_LINKS_TO_LOOK_AGAIN);
            moves.extend(neighbours.into_iter().filter_map(|other| self.best_move(other, donor)));
        }
    }

    /// The piece at the far end of each link that leaves this one.
    fn neighbours_of(&self, piece: usize) -> impl Iterator<Item = usize> {
        let edges = self.pieces[piece].nodes.iter().flat_map(|&node| self.graph.edges(node));
        let far_ends = edges.map(|edge| self.piece_of_node[edge.peer.index()] as usize);
        far_ends.filter(move |&other| other != piece)
    }

    /// A piece goes to a neighbour that has room for it, or else to the least busy worker.
    fn best_move(&mut self, piece: usize, donor: usize) -> Option<Move> {
        let Piece { load, owner, .. } = self.pieces[piece];
        let &(least_load, least_busy) = self.by_load.first()?;
        let is_better = |other_load: u64| other_load + load + self.share / 64 < self.loads[donor];
        if owner != donor || load == 0 || !is_better(least_load) {
            return None;
        }
        let mut links_to = std::mem::take(&mut self.links_to);
        let mut linked = std::mem::take(&mut self.linked);
        let mut links = 0;
        for other in self.neighbours_of(piece) {
            let worker = self.pieces[other].owner;
            if links_to[worker] == 0 {
                linked.push(worker);
            }
            links_to[worker] += 1;
            links += 1;
        }
        let fits = |worker: usize| self.loads[worker] + load <= self.limit;
        let with_room = linked.iter().copied().filter(|&to| fits(to) && is_better(self.loads[to]));
        let preference = |&to: &usize| (links_to[to], Reverse(self.loads[to]));
        let to = with_room.max_by_key(preference).unwrap_or(least_busy);
        let gain = links_to[to] - links_to[donor];
        let best = Move { fits: fits(to), gain, piece: Reverse(piece), to };

        for worker in linked.drain(..) {
            links_to[worker] = 0;
        }
        self.links_to = links_to;
        self.linked = linked;
        self.items += self.pieces[piece].nodes.len() + links;
        Some(best)
    }

    fn make(&mut self, Move { piece: Reverse(piece), to, .. }: Move) {
        let Piece { load, owner, .. } = self.pieces[piece];
        self.set_load(owner, self.loads[owner] - load);
        self.set_load(to, self.loads[to] + load);
        self.pieces[piece].owner = to;
        self.holdings[to].push(piece);
    }

    fn set_load(&mut self, worker: usize, load: u64) {
        self.by_load.remove(&(self.loads[worker], worker));
        self.by_load.insert((load, worker));
        self.loads[worker] = load;
    }
}

/// What each worker gets if those pieces that are heavier than that have a worker to themselves.
fn even_share(pieces: &[Piece], workers: usize) -> u64 {
    let mut total: u64 = pieces.iter().map(|piece| piece.load).sum();
    let mut workers = workers as u64;
    let loads = pieces.iter().map(|piece| piece.load);
    let mut heavy: Vec<u64> = loads.filter(|&load| 4 * load * workers > total).collect();
    heavy.sort_unstable();
    while let Some(load) = heavy.pop_if(|load| workers > 1 && *load * workers > total) {
        total -= load;
        workers -= 1;
    }
    total / workers
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tests::support::scenario;

    #[test]
    fn the_leaves_of_a_hub_are_spread_in_linear_time() {
        let scenario = scenario("dumbbell flows pairs=2000", 1);
        let graph = Graph::new(scenario.network()).unwrap();
        let nodes: Vec<NodeId> = (0..graph.node_count() as u32).map(NodeId).collect();
        let load = 1_000_000;
        let pieces = nodes.chunks(1).map(|nodes| Piece { nodes, load, owner: 0 }).collect();
        let mut balance = Balance::new(&graph, pieces, 16);
        balance.even_out();

        let even_load = load * nodes.len() as u64 / 16;
        assert!(balance.heaviest() < even_load + even_load / 10, "{}", balance.heaviest());
        assert!(balance.items < 100 * nodes.len(), "{} items", balance.items);
    }
}
