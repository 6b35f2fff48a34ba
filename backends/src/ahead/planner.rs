//! Decides at a meeting which links are cut, how many workers are used, and who has which nodes.
//!
//! All of that follows from the network and its load. The machine's cores play no part.

use std::ops::Range;

use simbench_kernel::{NodeId, Simulation};

use super::balance::{Balance, Piece};
use super::clusters::{Clusters, Level};
use super::estimate::{Layout, Load};
use super::places::Places;
use super::survey::Survey;

/// The gain that is worth a hand-over.
const LEAST_GAIN: f64 = 0.02;
/// The gain that is worth a change of the links that may be cut.
const GAIN_FOR_OTHER_LINKS: f64 = 0.1;
/// Fewer workers are preferred if they take at most this share longer.
const AS_GOOD: f64 = 0.04;
/// The present number of workers stays if it takes at most this share longer than the best. This is
/// wider than [`AS_GOOD`], so that the number does not go back and forth.
const GOOD_ENOUGH_TO_STAY: f64 = 1.5 * AS_GOOD;
/// It does not stay if it is more than so many times what is needed.
const MOST_EXCESS_OF_WORKERS: f64 = 1.5;
/// A plan goes over all nodes to add up their loads, to find their pieces and to hand them over.
const PASSES_OVER_THE_NODES: usize = 3;

/// What came of planning.
pub struct Plan {
    pub has_moved: bool,
    /// The share by which it expects the work to be done sooner. A plan that frees workers may
    /// have a loss instead.
    pub gain: f64,
    /// The nodes, links and pieces that it has looked at.
    pub items: usize,
}

pub struct Planner<'a> {
    simulation: &'a Simulation<'a>,
    clusters: Clusters,
    most_workers: usize,
    /// Whether every worker is to have nodes, whether or not that pays.
    uses_all: bool,
    pub layout: Layout,
    /// Each node's nanoseconds, summed over the terms that ended in a plan. Each counts half as
    /// much as the next.
    node_nanos: Vec<u64>,
    /// The same for all workers together.
    load: Load,
}

impl<'a> Planner<'a> {
    pub fn new(
        simulation: &'a Simulation,
        layout: Layout,
        most_workers: usize,
        uses_all: bool,
    ) -> Self {
        Self {
            simulation,
            clusters: Clusters::new(simulation),
            most_workers,
            uses_all,
            layout,
            node_nanos: vec![0; simulation.graph().node_count()],
            load: Load::default(),
        }
    }

    /// The fewest items that a plan takes.
    pub fn least_items(&self) -> usize {
        PASSES_OVER_THE_NODES * self.node_nanos.len()
    }

    /// `latest` has each node's nanoseconds in the term that has ended. A plan that is worth it is
    /// written into `places`, which no other worker reads before the meeting's next barrier.
    pub fn plan(
        &mut self,
        survey: &Survey,
        latest: impl Iterator<Item = u64>,
        places: &Places,
    ) -> Plan {
        for (nanos, latest) in self.node_nanos.iter_mut().zip(latest) {
            *nanos = *nanos / 2 + latest;
        }
        self.load.add_term(survey, self.layout.workers);
        let layout = self.choose_layout();

        let pieces = self.clusters.pieces(layout.lookahead).into_iter();
        let pieces = pieces.map(|range| self.piece(range, layout.workers, places)).collect();
        let mut balance = Balance::new(self.simulation.graph(), pieces, layout.workers);
        balance.even_out();

        let before = self.load.predicted_nanos(self.layout, self.heaviest_worker(places));
        let after = self.load.predicted_nanos(layout, balance.heaviest());
        let gain = 1.0 - after / before;
        let items = self.least_items() + balance.items;
        // Fewer workers need no gain: they were chosen for being about as fast.
        let frees_workers = layout.workers < self.layout.workers;
        if gain < LEAST_GAIN && !frees_workers {
            return Plan { has_moved: false, gain: 0.0, items };
        }
        let mut has_moved = false;
        for piece in &balance.pieces {
            for &node in piece.nodes {
                has_moved |= places.owner(node) != piece.owner;
                places.hand_over(node, piece.owner);
            }
        }
        self.layout = layout;
        Plan { has_moved, gain, items }
    }

    /// A change must promise a clear gain, since the estimates are rough.
    fn choose_layout(&self) -> Layout {
        let levels = self.clusters.levels(&self.node_nanos);
        let is_reached = |level: &&Level| level.lookahead <= self.layout.lookahead;
        let present_level = levels.iter().rfind(is_reached).unwrap_or(&levels[0]);
        let mut best = self.best_at(present_level);
        let present_nanos = self.load.best_nanos(best, present_level.heaviest);
        let mut nanos_to_beat = (1.0 - GAIN_FOR_OTHER_LINKS) * present_nanos;
        for level in &levels {
            if self.uses_all && level.pieces < self.most_workers {
                continue;
            }
            let layout = self.best_at(level);
            let nanos = self.load.best_nanos(layout, level.heaviest);
            if nanos < nanos_to_beat {
                best = layout;
                nanos_to_beat = nanos;
            }
        }
        best
    }

    /// The fewest workers that do about as well as any number, if the level's links may be cut.
    fn best_at(&self, level: &Level) -> Layout {
        let layout = |workers| self.load.layout(level.lookahead, workers);
        let nanos = |workers| self.load.best_nanos(layout(workers), level.heaviest);
        let most = self.most_workers.min(level.pieces);
        if self.uses_all {
            return layout(most);
        }
        // The counts that are tried lie a quarter apart, since the estimates can tell no finer.
        let fewer = |&workers: &usize| (workers > 1).then(|| workers * 3 / 4);
        let counts: Vec<usize> = std::iter::successors(Some(most), fewer).collect();
        let least_nanos = counts.iter().map(|&workers| nanos(workers)).fold(f64::MAX, f64::min);
        let is_within = |slack: f64, workers| nanos(workers) <= (1.0 + slack) * least_nanos;
        let as_good = counts.into_iter().filter(|&workers| is_within(AS_GOOD, workers));
        let fewest = as_good.fold(most, usize::min);

        let present = self.layout.workers.min(most);
        let is_excessive = present as f64 > MOST_EXCESS_OF_WORKERS * fewest as f64;
        let stays = is_within(GOOD_ENOUGH_TO_STAY, present) && !is_excessive;
        layout(if stays { present } else { fewest })
    }

    /// A piece starts with the worker of its heaviest node. Where there are to be fewer workers,
    /// those with neighbouring numbers become one.
    fn piece(&self, range: Range<usize>, workers: usize, places: &Places) -> Piece<'_> {
        let nodes = &self.clusters.order[range];
        let nanos = |node: &NodeId| self.node_nanos[node.index()];
        let heaviest = nodes.iter().max_by_key(|node| nanos(node));
        let mut owner = heaviest.map_or(0, |&node| places.owner(node));
        if workers < self.layout.workers {
            owner = owner * workers / self.layout.workers;
        }
        Piece { nodes, load: nodes.iter().map(nanos).sum(), owner }
    }

    fn heaviest_worker(&self, places: &Places) -> u64 {
        let mut of_workers = vec![0; self.layout.workers];
        for (node, nanos) in (0..).map(NodeId).zip(&self.node_nanos) {
            of_workers[places.owner(node)] += nanos;
        }
        of_workers.into_iter().max().unwrap_or(0)
    }
}
