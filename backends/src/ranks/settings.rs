//! The options of every backend with ranks.

use simbench_kernel::{Error, Graph, Kind, Param, Params, Result, Scenario};

use crate::base::MOST_THREADS;
use crate::partition;

const SYNC: Param = Param::new(
    "sync",
    Kind::Choice(&["window", "null-message"]),
    "A granted time window for all ranks, or null messages between neighbours",
)
.default("window");

pub const PARTITION: Param = Param::new(
    "partition",
    Kind::Choice(&["metis", "block"]),
    "Few cut links (metis), or ranges of node numbers, which each rank generates for itself (block)",
)
.default("metis");

pub const LOOKAHEAD: Param = Param::new(
    "lookahead",
    Kind::Choice(&["rank", "link"]),
    "What a null message promises: the shortest of all the rank's cut links, or of those to the \
     one neighbour",
)
.default("rank");

const NULL_FRACTION: Param = Param::new(
    "null_fraction",
    Kind::Fraction,
    "Share of the lookahead after which a silent rank sends a null message",
)
.range(0.001, 1.0)
.default("0.8");

pub const THREADS: Param = Param::new(
    "threads",
    Kind::Count,
    "Run threaded-lp with so many threads inside each rank; with none, a rank is one LP",
)
.range(1.0, MOST_THREADS as f64)
.or_words(&["none"])
.default("none");

const ENGINE: Param = Param::new(
    "engine",
    Kind::Choice(&["sequential", "run-ahead"]),
    "How a rank without `threads` runs its own nodes",
)
.default("sequential");

pub fn rank_options() -> Vec<Param> {
    vec![SYNC, PARTITION, LOOKAHEAD, NULL_FRACTION, THREADS, ENGINE]
}

pub fn runs_ahead(options: &Params) -> bool {
    options.word(&ENGINE) == "run-ahead"
}

pub fn check_options(options: &Params) -> Result<()> {
    match runs_ahead(options) && !options.is_word(&THREADS) {
        true => Err(Error::input("engine = run-ahead has one thread in each rank")
            .help("leave out `threads`, and start a rank for each core")),
        false => Ok(()),
    }
}

pub fn has_rounds(options: &Params) -> bool {
    options.word(&SYNC) == "window"
}

/// The threads inside each rank.
pub fn threads_per_rank(options: &Params) -> usize {
    options.whole_unless_word(&THREADS).unwrap_or(1) as usize
}

/// Each node's rank.
pub fn assign(graph: &Graph, options: &Params, ranks: usize) -> Result<Vec<u32>> {
    match options.word(&PARTITION) {
        "metis" => partition::by_metis(graph, ranks),
        _ => Ok(partition::by_blocks(graph, ranks)),
    }
}

/// With null messages, the share of the lookahead after which one is sent.
pub fn null_fraction(options: &Params) -> Option<f64> {
    (!has_rounds(options)).then(|| options.real(&NULL_FRACTION))
}

pub fn has_forecast(options: &Params) -> bool {
    options.is_word(&THREADS) && !runs_ahead(options)
}

/// Whether each rank can generate its own share, and needs no more.
pub fn needs_only_a_share(scenario: &Scenario, options: &Params) -> bool {
    options.word(&PARTITION) == "block" && scenario.runs_on_shares()
}
