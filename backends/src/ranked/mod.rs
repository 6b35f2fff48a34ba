//! A fixed share of the network for each rank, and the two protocols of Barnes et al. that keep
//! the ranks in step. `static-lp` runs this over threads, and `mpi` over MPI.

mod layout;
mod local;
mod null_message;
mod rank;
mod report;
mod share;
mod transport;
mod window;

use simbench_kernel::{
    Graph, Kind, Param, Params, Request, Result, Scenario, Simulation, Time, Timing,
};

use crate::partition;
pub use layout::Layout;
use local::Local;
use rank::Rank;
pub use report::{Report, metrics, outcome};
use transport::Collective;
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
    options.is_word(&THREADS)
}

/// Whether each rank can generate its own share, and needs no more.
pub fn needs_only_a_share(scenario: &Scenario, options: &Params) -> bool {
    options.word(&PARTITION) == "block" && scenario.runs_on_shares()
}

/// Generates this rank's share and its routes, with the other ranks, and runs it.
pub fn run_share(
    scenario: &Scenario,
    request: &Request,
    transport: &mut dyn Transport,
) -> Result<Report> {
    let ranks = &mut Collective(transport, request.workers);
    let simulation =
        Simulation::on(scenario, request, share::generate(scenario.network(), ranks)?, ranks)?;
    let layout = Layout::of_share(simulation.graph(), request, ranks)?;
    run_rank(&simulation, &layout, scenario.duration(), request, transport)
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
        match null_fraction(options) {
            None => {
                window::run(&mut rank, &of_rank, stop, threads.unwrap_or(1) as u32, request.rounds)?
            }
            Some(fraction) => null_message::run(&mut rank, &lookaheads, stop, fraction)?,
        }
        // Ranks that take turns on a core would otherwise each time only their own turn.
        rank.barrier()
    })?;
    Ok(rank.finish(timing))
}
