//! The life of one MPI process.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use mpi::Threading;
use mpi::traits::Communicator;
use simbench_kernel::{Error, LinkId, Network, Request, Result, Scenario, Simulation, hash};

use super::hosts::{Process, describe};
use super::launch::RankResult;
use super::share;
use super::world::World;
use crate::ranks::{Host, Layout, Report, Settings, plan};

pub fn run(load: &dyn Fn() -> Result<Scenario>, mut request: Request) -> Result<()> {
    let started = mpi::initialize_with_threading(Threading::Funneled);
    let (universe, level) = started.ok_or_else(|| Error::failure("cannot start MPI"))?;
    request.started = Instant::now();
    let error = match catch_unwind(AssertUnwindSafe(|| simulate(load, request, level))) {
        Ok(Ok(())) => return Ok(()),
        Ok(Err(error)) => error,
        Err(panic) => Error::of_panic("it", &*panic),
    };
    let cause = format!("rank {}: {error}", universe.world().rank());
    RankResult::Failed { bad_input: error.is_bad_input(), cause }.print();
    // Returning would finalise MPI, which waits for ranks that are waiting for this one.
    universe.world().abort(1)
}

fn simulate(
    load: &dyn Fn() -> Result<Scenario>,
    mut request: Request,
    level: Threading,
) -> Result<()> {
    let settings = Settings::new(&request.options);
    let threads = settings.threads_per_rank();
    // Until it knows better, a rank must allow for others on its core.
    let mut world = World::new(true);
    check_launch(&world, request.workers, threads, level)?;
    let process = Process::at_start(mpi::environment::processor_name().unwrap_or_default());
    let started = Instant::now();
    request.shares_cores = is_crowded(&process, threads, &mut world);
    let scenario = load()?;
    check_same_network(scenario.network(), &mut world)?;
    let report = run_own_rank(&scenario, &request, &settings, &mut world)?;

    let unsound = |cause| Error::failure(format!("cannot pass on a rank's results: {cause}"));
    let own = postcard::to_allocvec(&(report, process.at_end(started))).map_err(unsound)?;
    let Some(of_each_rank) = world.gather(own) else { return Ok(()) };
    let mut all = Report::default();
    let mut processes = Vec::new();
    for bytes in of_each_rank {
        let (report, process) = postcard::from_bytes(&bytes).map_err(unsound)?;
        all.merge(report);
        processes.push(process);
    }
    let outcome = describe(all.outcome(request.workers, &settings), processes, threads);
    RankResult::Done(outcome.into()).print();
    Ok(())
}

fn check_launch(world: &World, ranks: usize, threads: usize, level: Threading) -> Result<()> {
    if world.size() != ranks {
        let message = format!("the launcher started {} ranks, not {ranks}", world.size());
        return Err(Error::input(message).help(
            "it needs {workers}, and must belong to the MPI library that simbench was built with",
        ));
    }
    if threads > 1 && level < Threading::Funneled {
        let message = "this MPI library allows no threads beside the one that calls it";
        return Err(Error::input(message).help("leave out `threads`"));
    }
    Ok(())
}

fn run_own_rank(
    scenario: &Scenario,
    request: &Request,
    settings: &Settings,
    world: &mut World,
) -> Result<Report> {
    let simulation;
    let layout;
    if settings.has_blocks && scenario.runs_on_shares() {
        let own_share = share::generate(scenario.network(), world)?;
        simulation = Simulation::on(scenario, request, own_share, world)?;
        layout = Layout::of_share(simulation.graph(), settings, world)?;
    } else {
        simulation = Simulation::new(scenario, request)?;
        let graph = simulation.graph();
        // One rank decides, because METIS need not give the same answer on two hosts.
        let mut owners = match world.rank() {
            0 => plan(&request.options, request.workers).divide(graph)?.parts_of_nodes(),
            _ => vec![0; graph.node_count()],
        };
        world.broadcast(&mut owners);
        layout = Layout::new(graph, &owners, request.workers, settings)?;
    }
    let ranks = world.rank()..world.rank() + 1;
    let host = Host { simulation: &simulation, request, layout: &layout, settings, ranks };
    host.run(|_| World::new(request.shares_cores))
}

/// Each rank reads the input files for itself, and on another host they may differ.
fn check_same_network(network: &Network, world: &mut World) -> Result<()> {
    const MOST_COMPARED: u32 = 1 << 20;
    let topology = network.topology();
    let mut checksum = 0;
    for link in (0..topology.links()).step_by(1 + (topology.links() / MOST_COMPARED) as usize) {
        let link = network.link(LinkId(link));
        let [a, b] = link.ends.map(|node| node.0.into());
        checksum = hash([checksum, a, b, link.bandwidth.bps(), link.delay.0]);
    }
    let all = world.gather_on_all([topology.nodes().into(), topology.links().into(), checksum]);
    match all.iter().position(|other| *other != all[0]) {
        Some(rank) => Err(Error::input(format!("ranks 0 and {rank} have read different networks"))),
        None => Ok(()),
    }
}

/// Whether more threads than it has cores have this process's host and binding.
fn is_crowded(own: &Process, threads: usize, world: &mut World) -> bool {
    let key = |text: &str| text.bytes().fold(0, |key, byte| hash([key, byte.into()]));
    let place = [key(&own.host), key(&own.binding)];
    let ranks_here = world.gather_on_all(place).into_iter().filter(|other| *other == place).count();
    ranks_here * threads > own.cores
}
