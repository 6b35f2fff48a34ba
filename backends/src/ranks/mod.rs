//! A fixed share of the network for each rank, and the two protocols of Barnes et al. that keep
//! the ranks in step. `static-lp` runs this over threads, and `mpi` over MPI.

mod layout;
mod local;
mod null_message;
mod rank;
mod report;
mod settings;
mod share;
mod transport;
mod window;

use simbench_kernel::{Request, Result, Scenario, Simulation, Time, Timing};

pub use layout::Layout;
use layout::Neighbour;
use local::Local;
use rank::Rank;
pub use report::{Report, joined_outcome, rank_metrics};
use settings::{LOOKAHEAD, THREADS, runs_ahead};
pub use settings::{
    PARTITION, assign, check_options, has_forecast, has_rounds, needs_only_a_share, null_fraction,
    rank_options, threads_per_rank,
};
use transport::Collective;
pub use transport::{Message, Transport};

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
    let local = Local::new(simulation, layout, transport.rank(), threads, runs_ahead(options))?;
    let of_rank = simulation.lookahead(&layout.cut_links_of(transport.rank()));
    let towards = |neighbour: &Neighbour| match options.word(&LOOKAHEAD) {
        "link" => simulation.lookahead(&neighbour.links),
        _ => of_rank.clone(),
    };
    let lookaheads: Vec<_> = layout.neighbours(transport.rank()).iter().map(towards).collect();
    let mut rank = Rank::new(local, layout, transport);
    rank.barrier()?;
    let timing = Timing::of(request, || {
        if request.rounds {
            rank.keep_shares(threads.unwrap_or(1) as u32);
        }
        match null_fraction(options) {
            None => window::run(&mut rank, &of_rank, stop)?,
            Some(fraction) => null_message::run(&mut rank, &lookaheads, stop, fraction)?,
        }
        // Ranks that take turns on a core would otherwise each time only their own turn.
        rank.barrier()
    })?;
    Ok(rank.finish(timing))
}
