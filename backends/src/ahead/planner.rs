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

/// The gains that are worth a hand-over, and a change of the links that may be cut.
const LEAST_GAIN: f64 = 0.02;
const GAIN_FOR_OTHER_LINKS: f64 = 0.1;
/// Fewer workers are preferred if they take at most this share longer.
const AS_GOOD: f64 = 0.04;

/// What came of planning.
pub struct Plan {
    pub has_moved: bool,
    /// The share by which it expects the work to be done sooner.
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
    /// Each node's nanoseconds, as a sum over the terms in which each earlier one counts half.
    loads: Vec<u64>,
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
            loads: vec![0; simulation.graph().node_count()],
            load: Load::default(),
        }
    }

    /// The fewest items that a plan takes.
    pub fn least_items(&self) -> usize {
        3 * self.loads.len()
    }

    /// `latest` has each node's nanoseconds in the term that has ended. A plan that is worth it is
    /// written into `places`.
    pub fn plan(
        &mut self,
        survey: &Survey,
        latest: impl Iterator<Item = u64>,
        places: &Places,
    ) -> Plan {
        for (load, latest) in self.loads.iter_mut().zip(latest) {
            *load = *load / 2 + latest;
        }
        self.load.add_term(survey, self.layout.workers);
        let layout = self.choose_layout();

        let pieces = self.clusters.pieces(layout.lookahead).into_iter();
        let pieces = pieces.map(|range| self.piece(range, layout.workers, places)).collect();
        let mut balance = Balance::new(self.simulation.graph(), pieces, layout.workers);
        balance.even_out();

        let before = self.load.length(self.layout, self.heaviest_worker(places));
        let gain = 1.0 - self.load.length(layout, balance.heaviest()) / before;
        let items = self.least_items() + balance.items;
        // Workers that gain nothing are let go, even though that gains nothing either.
        if gain < LEAST_GAIN && layout.workers >= self.layout.workers {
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
        let levels = self.clusters.levels(&self.loads);
        let is_present = |level: &&Level| level.lookahead <= self.layout.lookahead;
        let present = levels.iter().rfind(is_present).unwrap_or(&levels[0]);
        let mut best = self.best_at(present);
        let mut shortest =
            (1.0 - GAIN_FOR_OTHER_LINKS) * self.load.best_length(best, present.heaviest);
        for level in
            levels.iter().filter(|level| !self.uses_all || level.pieces >= self.most_workers)
        {
            let layout = self.best_at(level);
            let length = self.load.best_length(layout, level.heaviest);
            if length < shortest {
                best = layout;
                shortest = length;
            }
        }
        best
    }

    /// The fewest workers that do about as well as any number, if the level's links may be cut.
    fn best_at(&self, level: &Level) -> Layout {
        let layout = |workers| self.load.layout(level.lookahead, workers);
        let length = |workers| self.load.best_length(layout(workers), level.heaviest);
        let most = self.most_workers.min(level.pieces);
        if self.uses_all {
            return layout(most);
        }
        let fewer = |&workers: &usize| (workers > 1).then(|| workers * 3 / 4);
        let counts: Vec<usize> = std::iter::successors(Some(most), fewer).collect();
        let shortest = counts.iter().map(|&workers| length(workers)).fold(f64::MAX, f64::min);
        let is_as_good = |workers, slack: f64| length(workers) <= (1.0 + slack) * shortest;
        let fewest =
            counts.into_iter().rfind(|&workers| is_as_good(workers, AS_GOOD)).unwrap_or(most);
        let present = self.layout.workers.min(most);
        let stays = is_as_good(present, 1.5 * AS_GOOD) && 2 * present <= 3 * fewest;
        layout(if stays { present } else { fewest })
    }

    /// A piece starts with the worker of its heaviest node. Where there are to be fewer workers,
    /// those with neighbouring numbers become one.
    fn piece(&self, range: Range<usize>, workers: usize, places: &Places) -> Piece<'_> {
        let nodes = &self.clusters.order[range];
        let load = |node: &NodeId| self.loads[node.index()];
        let heaviest = nodes.iter().max_by_key(|node| load(node));
        let owner = heaviest.map_or(0, |&node| places.owner(node));
        let owner = owner * workers.min(self.layout.workers) / self.layout.workers;
        Piece { nodes, load: nodes.iter().map(load).sum(), owner }
    }

    fn heaviest_worker(&self, places: &Places) -> u64 {
        let mut of_workers = vec![0; self.layout.workers];
        for (node, load) in (0..).map(NodeId).zip(&self.loads) {
            of_workers[places.owner(node)] += load;
        }
        of_workers.into_iter().max().unwrap_or(0)
    }
}
