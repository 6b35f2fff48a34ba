//! A fixed share of the network for each rank, and the two protocols of Barnes et al. that keep
//! the ranks in step. `static-lp` runs this over threads, and `mpi` over MPI.

mod layout;
mod local;
mod null_message;
mod rank;
mod report;
mod transport;
mod window;

use simbench_kernel::{Graph, Kind, Param, Params, Request, Result, Simulation, Time, Timing};

use crate::partition;
pub use layout::Layout;
use local::Local;
use rank::Rank;
pub use report::{Report, metrics, outcome};
pub use transport::{Letter, Transport};

const SYNC: Param = Param::new(
    "sync",
    Kind::Choice(&["window", "null-message"]),
    "A granted time window for all ranks, or null messages between neighbours",
)
.default("window");
const PARTITION: Param = Param::new(
    "partition",
    Kind::Choice(&["metis", "block"]),
    "Few cut links (metis), or ranges of node numbers (block)",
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
.range(1.0, crate::MOST_THREADS as f64)
.or_words(&["none"])
.default("none");

pub fn options() -> Vec<Param> {
    vec![SYNC, PARTITION, LOOKAHEAD, NULL_FRACTION, THREADS]
}

pub fn has_rounds(options: &Params) -> bool {
    options.word(&SYNC) == "window"
}

/// The threads inside each rank.
pub fn threads(options: &Params) -> usize {
    options.whole_unless_word(&THREADS).unwrap_or(1) as usize
}

/// Each node's rank.
pub fn assign(graph: &Graph, request: &Request) -> Result<Vec<u32>> {
    match request.options.word(&PARTITION) {
        "metis" => partition::by_metis(graph, request.workers),
        _ => Ok(partition::by_blocks(graph, request.workers)),
    }
}

/// Builds this rank's nodes, and runs them until `stop`.
pub fn run_rank(
    simulation: &Simulation,
    layout: &Layout,
    stop: Time,
    request: &Request,
    transport: &mut dyn Transport,
) -> Result<Report> {
    let options = &request.options;
    let threads = options.whole_unless_word(&THREADS).map(|threads| threads as usize);
    let local = Local::new(simulation, layout, transport.rank(), threads)?;
    let of_rank = simulation.lookahead(&layout.cut_links_of(transport.rank()));
    let towards = |neighbour: &layout::Neighbour| match options.word(&LOOKAHEAD) {
        "link" => simulation.lookahead(&neighbour.links),
        _ => of_rank.clone(),
    };
    let lookaheads: Vec<_> = layout.neighbours(transport.rank()).iter().map(towards).collect();
    let mut rank = Rank::new(local, layout, transport);
    rank.barrier()?;
    let timing = Timing::of(request, || {
        if has_rounds(options) {
            window::run(&mut rank, &of_rank, stop, threads.unwrap_or(1) as u32, request.rounds)?;
        } else {
            null_message::run(&mut rank, &lookaheads, stop, options.real(&NULL_FRACTION))?;
        }
        // Ranks that take turns on a core would otherwise each time only their own turn.
        rank.barrier()
    })?;
    Ok(rank.finish(timing))
}
