//! The life of one MPI process.

use super::hosts::{Process, describe};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use mpi::Threading;
use mpi::traits::Communicator;

use simbench_kernel::{Error, LinkId, Network, Request, Result, Scenario, Simulation, hash};

use super::launch::RankResult;
use super::world::World;
use crate::ranks::{
    Layout, Report, Transport, assign, joined_outcome, needs_only_a_share, run_rank, run_share,
    threads_per_rank,
};

pub fn run(load: &dyn Fn() -> Result<Scenario>, mut request: Request) -> Result<()> {
    let started = mpi::initialize_with_threading(Threading::Funneled);
    let (universe, level) = started.ok_or_else(|| Error::failure("cannot start MPI"))?;
    let mut world = World::new(universe.world());
    request.started = Instant::now();
    let error = match catch_unwind(AssertUnwindSafe(|| simulate(load, &request, level, &mut world)))
    {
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
    level: Threading,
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
    let threads = threads_per_rank(&request.options);
    if threads > 1 && level < Threading::Funneled {
        return Err(Error::input(
            "this MPI library allows no threads beside the one that calls it",
        )
        .help("leave out `threads`"));
    }
    let process = Process::at_start(mpi::environment::processor_name().unwrap_or_default());
    let (started, is_crowded) = (Instant::now(), is_crowded(&process, threads, world)?);
    world.set_oversubscribed(is_crowded);
    let scenario = load()?;
    check_same_network(scenario.network(), world)?;
    let report = match needs_only_a_share(&scenario, &request.options) {
        true => run_share(&scenario, request, world)?,
        false => run_on_the_whole(&scenario, request, world)?,
    };

    let unsound = |cause| Error::failure(format!("cannot pass on a rank's results: {cause}"));
    let own = postcard::to_allocvec(&(report, process.at_end(started))).map_err(unsound)?;
    let Some(all) = world.gather(own) else { return Ok(()) };
    let all = all.iter().map(|bytes| postcard::from_bytes::<(Report, Process)>(bytes));
    let (reports, processes): (_, Vec<_>) = all.collect::<Result<_, _>>().map_err(unsound)?;

    let outcome = describe(joined_outcome(reports, &request.options, false), processes, threads);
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
        hash([sum, a, b, link.bandwidth.bps(), link.delay.0])
    });
    let all = world.all_gather([nodes.into(), links.into(), compared])?;
    match all.iter().position(|other| *other != all[0]) {
        Some(rank) => Err(Error::input(format!("ranks 0 and {rank} have read different networks"))),
        None => Ok(()),
    }
}

/// Whether more threads than it has cores have this process's host and binding.
fn is_crowded(own: &Process, threads: usize, world: &mut World) -> Result<bool> {
    let key = |text: &str| text.bytes().fold(0, |key, byte| hash([key, byte.into()]));
    let place = [key(&own.host), key(&own.binding), 0];
    Ok(world.all_gather(place)?.into_iter().filter(|other| *other == place).count() * threads
        > own.cores)
}
