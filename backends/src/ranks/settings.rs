//! The options of every backend with ranks.

use simbench_kernel::workers::MOST_THREADS;
use simbench_kernel::{Error, Kind, Param, Params, Result};

use crate::partition::{Cut, Method, Plan};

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

const LOOKAHEAD: Param = Param::new(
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

const THREADS: Param = Param::new(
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

const AGREEMENT: Param = Param::new(
    "agreement",
    Kind::Choice(&["reduce", "all-gather"]),
    "How the ranks agree on a window: by a reduction, or as in Barnes et al. by an all-gather, \
     whose cost grows with the ranks",
)
.default("reduce");

pub fn rank_options() -> Vec<Param> {
    vec![SYNC, PARTITION, LOOKAHEAD, NULL_FRACTION, THREADS, ENGINE, AGREEMENT]
}

/// What the options say.
#[derive(Clone, Copy)]
pub struct Settings {
    pub protocol: Protocol,
    pub has_blocks: bool,
    /// The threads of `threaded-lp` inside each rank. Without them, a rank is one LP.
    pub threads: Option<usize>,
    pub runs_ahead: bool,
    pub gathers: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Protocol {
    Window,
    NullMessages {
        /// The share of the lookahead after which one is sent.
        fraction: f64,
        /// Whether a promise rests on the links to its receiver alone.
        is_by_link: bool,
    },
}

impl Settings {
    pub fn new(options: &Params) -> Self {
        let protocol = match options.word(&SYNC) {
            "window" => Protocol::Window,
            _ => Protocol::NullMessages {
                fraction: options.real(&NULL_FRACTION),
                is_by_link: options.word(&LOOKAHEAD) == "link",
            },
        };
        Self {
            protocol,
            has_blocks: options.word(&PARTITION) == "block",
            threads: options.whole_unless_word(&THREADS).map(|threads| threads as usize),
            runs_ahead: options.word(&ENGINE) == "run-ahead",
            gathers: options.word(&AGREEMENT) == "all-gather",
        }
    }

    pub fn check(&self) -> Result<()> {
        if self.runs_ahead && self.threads.is_some() {
            return Err(Error::input("engine = run-ahead has one thread in each rank")
                .help("leave out `threads`, and start a rank for each core"));
        }
        Ok(())
    }

    pub fn has_rounds(&self) -> bool {
        self.protocol == Protocol::Window
    }

    pub fn threads_per_rank(&self) -> usize {
        self.threads.unwrap_or(1)
    }
}

/// How the network is divided among so many ranks, by the option `partition`.
pub fn plan(options: &Params, ranks: usize) -> Plan {
    let mut plan = plan_by_metis(ranks);
    if options.word(&PARTITION) == "block" {
        plan.method = Method::Blocks;
    }
    plan
}

pub fn plan_by_metis(ranks: usize) -> Plan {
    let mut plan = Plan::new(ranks, Cut::AllButShort);
    plan.method = Method::Metis;
    plan
}
