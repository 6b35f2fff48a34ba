//! The life of one MPI process.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use mpi::Threading;
use mpi::traits::Communicator;
use serde::{Deserialize, Serialize};
use simbench_kernel::{
    Error, LinkId, Metric, Network, Request, Result, Scenario, Simulation, cores, peak_rss_bytes,
};

use super::launch::RankResult;
use super::world::World;
use crate::ranks::{
    Layout, Report, Transport, assign, joined_outcome, needs_only_a_share, run_rank, run_share,
    threads_per_rank,
};

/// These replace the launching process's own.
const PEAK_RSS: Metric = Metric::new("peak_rss_bytes", "The largest rank's peak memory");
const OVERSUBSCRIBED: Metric = Metric::new("oversubscribed", "Whether ranks had to share cores");

pub fn run(load: &dyn Fn() -> Result<Scenario>, mut request: Request) -> Result<()> {
    let started = mpi::initialize_with_threading(Threading::Funneled);
    let (universe, _) = started.ok_or_else(|| Error::failure("cannot start MPI"))?;
    let mut world = World::new(universe.world());
    request.started = Instant::now();
    let error = match catch_unwind(AssertUnwindSafe(|| simulate(load, &request, &mut world))) {
        Ok(Ok(())) => return Ok(()),
        Ok(Err(error)) => error,
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
            Error::failure(format!("panicked: {}", text.unwrap_or("no message")))
        }
    };
    let cause = format!("rank {}: {error}", world.rank());
    RankResult::Failed { bad_input: error.is_bad_input(), cause }.print();
    // Returning would finalise MPI, which waits for ranks that are waiting for this one.
    universe.world().abort(1)
}

fn simulate(
    load: &dyn Fn() -> Result<Scenario>,
    request: &Request,
    world: &mut World,
) -> Result<()> {
    if world.size() != request.workers {
        return Err(Error::input(format!(
            "the launcher started {} ranks, not {}",
            world.size(),
            request.workers
        ))
        .help(
            "it needs {workers}, and must belong to the MPI library that simbench was built with",
        ));
    }
    let scenario = load()?;
    check_same_network(scenario.network(), world)?;
    let report = match needs_only_a_share(&scenario, &request.options) {
        true => run_share(&scenario, request, world)?,
        false => run_on_the_whole(&scenario, request, world)?,
    };

    let unsound = |cause| Error::failure(format!("cannot pass on a rank's results: {cause}"));
    let own = postcard::to_allocvec(&(report, Process::own())).map_err(unsound)?;
    let Some(all) = world.gather(own) else { return Ok(()) };
    let all = all.iter().map(|bytes| postcard::from_bytes::<(Report, Process)>(bytes));
    let (reports, mut processes): (_, Vec<_>) = all.collect::<Result<_, _>>().map_err(unsound)?;

    processes.sort();
    let threads = threads_per_rank(&request.options);
    let mut sharing = processes.chunk_by(|one, other| one.cpus == other.cpus);
    let outcome = joined_outcome(reports, &request.options, false)
        .with(PEAK_RSS, processes.iter().filter_map(|process| process.peak_rss_bytes).max())
        .with(OVERSUBSCRIBED, sharing.any(|ranks| ranks.len() * threads > ranks[0].cores));
    RankResult::Done(outcome.into()).print();
    Ok(())
}

fn run_on_the_whole(scenario: &Scenario, request: &Request, world: &mut World) -> Result<Report> {
    let simulation = Simulation::new(scenario, request)?;
    let graph = simulation.graph();
    // One rank decides, because METIS need not give the same answer on two hosts.
    let mut ranks = match world.rank() {
        0 => assign(graph, &request.options, request.workers)?,
        _ => vec![0; graph.node_count()],
    };
    world.broadcast(&mut ranks);
    run_rank(&simulation, &Layout::new(graph, &ranks, request), scenario.duration(), request, world)
}

/// Each rank reads the input files for itself, and on another host they may differ.
fn check_same_network(network: &Network, world: &mut World) -> Result<()> {
    const MOST_COMPARED: u32 = 1 << 20;
    let (nodes, links) = (network.topology().nodes(), network.topology().links());
    let compared = (0..links).step_by(1 + (links / MOST_COMPARED) as usize).fold(0, |sum, link| {
        let link = network.link(LinkId(link));
        let [a, b] = link.ends.map(|node| node.0.into());
        simbench_kernel::hash([sum, a, b, link.bandwidth.bps(), link.delay.0])
    });
    let all = world.all_gather([nodes.into(), links.into(), compared])?;
    match all.iter().position(|other| *other != all[0]) {
        Some(rank) => Err(Error::input(format!("ranks 0 and {rank} have read different networks"))),
        None => Ok(()),
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Process {
    /// The host, and the processors there that the process may use.
    cpus: (String, Option<String>),
    cores: usize,
    peak_rss_bytes: Option<u64>,
}

impl Process {
    fn own() -> Self {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let allowed = status.lines().find(|line| line.starts_with("Cpus_allowed_list"));
        let host = mpi::environment::processor_name().unwrap_or_default();
        Self {
            cpus: (host, allowed.map(Into::into)),
            cores: cores(),
            peak_rss_bytes: peak_rss_bytes(),
        }
    }
}
