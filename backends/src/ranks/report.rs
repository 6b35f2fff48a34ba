//! The ranks' results, as if from one process.

use serde::{Deserialize, Serialize};
use simbench_kernel::{Metric, Outcome, Params, RoundShare, Timing, Totals};

use super::settings::threads_per_rank;
use crate::base::{Busy, time_split};

const NULL_MESSAGES: Metric = Metric::new("null_messages", "Messages that carried no packet");
const CUT_LINKS: Metric = Metric::new("cut_links", "Links between two ranks");
const NEIGHBOUR_RANKS: Metric =
    Metric::new("neighbour_ranks", "Mean number of ranks that a rank shares a link with");

pub fn rank_metrics() -> Vec<Metric> {
    use time_split::{LPS, M, P, ROUNDS, S};
    vec![ROUNDS, LPS, P, S, M, NULL_MESSAGES, CUT_LINKS, NEIGHBOUR_RANKS]
}

/// What one rank did.
#[derive(Default, Serialize, Deserialize)]
pub struct Report {
    pub totals: Totals,
    /// Its `cpu` is that of the whole process.
    pub timing: Timing,
    pub busy: Busy,
    /// `None` for a protocol without rounds.
    pub rounds: Option<u64>,
    pub null_messages: u64,
    pub lps: u64,
    pub cut_links: u64,
    pub neighbours: u64,
    pub shares: Vec<RoundShare>,
}

/// Joins the reports of all ranks, which were threads of one process or each a process.
pub fn joined_outcome(reports: Vec<Report>, options: &Params, one_process: bool) -> Outcome {
    let ranks = reports.len() as f64;
    let (all_threads, mut all) = (reports.len() * threads_per_rank(options), Report::default());
    for Report {
        totals,
        timing,
        busy,
        rounds,
        null_messages,
        lps,
        cut_links,
        neighbours,
        shares,
    } in reports
    {
        all.totals.merge(totals);
        all.timing.setup = all.timing.setup.max(timing.setup);
        all.timing.wall = all.timing.wall.max(timing.wall);
        all.timing.cpu =
            if one_process { all.timing.cpu.max(timing.cpu) } else { all.timing.cpu + timing.cpu };
        all.busy.add(busy);
        all.rounds = rounds;
        all.null_messages += null_messages;
        all.lps += lps;
        all.cut_links += cut_links;
        all.neighbours += neighbours;
        all.shares.extend(shares);
    }
    all.shares.sort_by_key(|share| share.round);
    let outcome = Outcome::new(all.totals, all.timing)
        .with(time_split::ROUNDS, all.rounds)
        .with(time_split::LPS, all.lps);
    (all.busy.report(outcome, all_threads, all.timing.wall))
        .with(NULL_MESSAGES, all.null_messages)
        .with(CUT_LINKS, all.cut_links / 2)
        .with(NEIGHBOUR_RANKS, all.neighbours as f64 / ranks)
        .with_rounds(all.shares)
}
