//! The ranks' results, as if from one process.

use serde::{Deserialize, Serialize};
use simbench_kernel::{Metric, Outcome, workers};

use super::settings::Settings;
use crate::base::metrics::{self, ACTIVE_WORKERS, LPS, ROUNDS};
use crate::base::shares;

const NULL_MESSAGES: Metric = Metric::new("null_messages", "Messages that carried no packet");
const CUT_LINKS: Metric = Metric::new("cut_links", "Links between two ranks");
const NEIGHBOUR_RANKS: Metric =
    Metric::new("neighbour_ranks", "Mean number of ranks that a rank shares a link with");

pub fn rank_metrics() -> Vec<Metric> {
    let of_ranks = [NULL_MESSAGES, CUT_LINKS, NEIGHBOUR_RANKS, ACTIVE_WORKERS];
    metrics::around_time_split(&[ROUNDS, LPS], &of_ranks)
}

/// What some ranks have counted.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Counts {
    pub rounds: u64,
    pub null_messages: u64,
    pub ranks_with_nodes: u64,
    pub lps: u64,
    pub ends_of_cut_links: u64,
    pub neighbours: u64,
}

impl Counts {
    pub fn join(self, other: Self) -> Self {
        Self {
            rounds: self.rounds.max(other.rounds),
            null_messages: self.null_messages + other.null_messages,
            ranks_with_nodes: self.ranks_with_nodes + other.ranks_with_nodes,
            lps: self.lps + other.lps,
            ends_of_cut_links: self.ends_of_cut_links + other.ends_of_cut_links,
            neighbours: self.neighbours + other.neighbours,
        }
    }
}

/// What the ranks of one process, or of all, did.
#[derive(Default, Serialize, Deserialize)]
pub struct Report {
    pub(super) workers: workers::Report,
    pub(super) counts: Counts,
}

impl Report {
    /// Adds the report of another process.
    #[cfg(feature = "mpi")]
    pub fn merge(&mut self, other: Self) {
        self.workers.merge(other.workers);
        self.counts = self.counts.join(other.counts);
    }

    /// The results of a run that was given so many `ranks`.
    pub fn outcome(self, ranks: usize, settings: &Settings) -> Outcome {
        let Self { mut workers, counts } = self;
        if settings.has_rounds() {
            shares::add_idle_workers(&mut workers.shares, ranks);
        }
        workers
            .outcome(ranks * settings.threads_per_rank())
            .with(ROUNDS, settings.has_rounds().then_some(counts.rounds))
            .with(LPS, counts.lps)
            .with(NULL_MESSAGES, counts.null_messages)
            .with(CUT_LINKS, counts.ends_of_cut_links / 2)
            .with(NEIGHBOUR_RANKS, counts.neighbours as f64 / ranks as f64)
            .with(ACTIVE_WORKERS, counts.ranks_with_nodes as f64)
    }
}
