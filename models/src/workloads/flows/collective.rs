//! The collective operations of a training run, over the transports of `flows`.

use simbench_kernel::common::DURATION;
use simbench_kernel::{
    Error, Kind, Metric, Network, Notes, Param, Params, Result, Traffic, Workload,
};

use super::arrivals::Demand;
use super::groups::Groups;
use super::setup::{self, MAX_WINDOW, TRANSPORT};
use super::steps::{Algorithm, Operation, Steps};
use super::{report, slowdown, totals};
use crate::survey;

const OPERATION: Param = Param::new(
    "operation",
    Kind::Choice(&["all-reduce", "all-gather", "reduce-scatter", "all-to-all"]),
    "The collective operation",
)
.default("all-reduce");
const ALGORITHM: Param = Param::new(
    "algorithm",
    Kind::Choice(&["ring", "tree"]),
    "Round a ring, or up and down a binomial tree, which is far slower than NCCL's double binary tree; all-to-all goes straight to each host",
)
.default("ring");
const SIZE: Param =
    Param::new("size", Kind::Size, "The whole buffer").default("16MB").range(1.0, f64::INFINITY);
const GROUP: Param = Param::new("group", Kind::Count, "Consecutive hosts in each group")
    .range(2.0, 1e7)
    .or_words(&["all"])
    .default("all");
const ITERATIONS: Param =
    Param::new("iterations", Kind::Count, "Times that each group repeats the operation")
        .default("1")
        .range(1.0, 1e9);
const COMPUTE: Param =
    Param::new("compute", Kind::Time, "The time between a host's iterations").default("0s");

pub struct Collective;

impl Workload for Collective {
    fn name(&self) -> &'static str {
        "collective"
    }

    fn about(&self) -> &'static str {
        "All-reduce, all-gather, reduce-scatter or all-to-all in groups of hosts, as in a training run"
    }

    fn params(&self) -> Vec<Param> {
        // A window that is kept grows until one step's burst would overflow its own host's queue.
        let defaults = vec![MAX_WINDOW.default("1MB"), DURATION.default("1s")];
        Params::distinct(
            &[setup::params(&[OPERATION, ALGORITHM, SIZE, GROUP, ITERATIONS, COMPUTE]), defaults]
                .concat(),
        )
    }

    fn metrics(&self) -> Vec<Metric> {
        [&report::METRICS[..], &totals::METRICS, &slowdown::METRICS].concat()
    }

    fn revision(&self) -> u32 {
        2
    }

    fn has_flows(&self) -> bool {
        true
    }

    fn traffic(
        &self,
        params: &Params,
        network: &Network,
        notes: &mut Notes,
    ) -> Result<Box<dyn Traffic>> {
        let hosts = survey::hosts(network);
        survey::check_two_hosts(&hosts, self.name())?;
        let members = group_size(params, hosts.len(), notes)?;
        let operation = operation(params);
        let algorithm = algorithm(operation, params)?;
        let steps = Steps { operation, algorithm, members, size: params.whole(&SIZE) };
        let groups = Groups {
            hosts,
            steps,
            iterations: params.whole(&ITERATIONS),
            compute: params.time(&COMPUTE),
        };
        check_segment_numbers(&groups, params)?;
        setup::traffic(Demand::Collective(groups), params, network, notes)
    }
}

fn group_size(params: &Params, hosts: u32, notes: &mut Notes) -> Result<u32> {
    let members = params.whole_unless_word(&GROUP).map_or(hosts, |size| size as u32);
    if members > hosts {
        let message = format!("`group` is {members}, but there are only {hosts} hosts");
        return Err(Error::input(message).blame(&GROUP));
    }
    let uneven = format!("`group` does not divide the {hosts} hosts");
    match hosts % members {
        0 => {}
        1 => notes.add(format!("{uneven}, so the last is idle")),
        rest => notes.add(format!("{uneven}, so the last group has {rest}")),
    }
    Ok(members)
}

fn operation(params: &Params) -> Operation {
    match params.word(&OPERATION) {
        "all-reduce" => Operation::AllReduce,
        "all-gather" => Operation::AllGather,
        "reduce-scatter" => Operation::ReduceScatter,
        _ => Operation::AllToAll,
    }
}

fn algorithm(operation: Operation, params: &Params) -> Result<Algorithm> {
    match (operation, params.word(&ALGORITHM)) {
        (Operation::AllToAll, "tree") => {
            Err(Error::input("all-to-all has no tree algorithm").blame(&ALGORITHM))
        }
        // Each UDP flow takes the whole of its link.
        (Operation::AllToAll, _) if params.word(&TRANSPORT) == "udp" => Ok(Algorithm::InTurn),
        (Operation::AllToAll, _) => Ok(Algorithm::AtOnce),
        (_, "tree") => Ok(Algorithm::Tree),
        _ => Ok(Algorithm::Ring),
    }
}

/// A connection lasts for the whole run, and must not run out of numbers for its segments.
fn check_segment_numbers(groups: &Groups, params: &Params) -> Result<()> {
    let Groups { hosts, steps, iterations, .. } = groups;
    // A step's last segment may be nearly empty.
    let segment = (setup::most_bytes(params) >> 31) as f64 + 1.0;
    let whole = steps.size as f64 + segment;
    let share = steps.size as f64 / f64::from(steps.members) + segment;
    let mut each_iteration = match steps.algorithm {
        Algorithm::Ring => f64::from(steps.count()) * share,
        Algorithm::Tree => whole,
        Algorithm::AtOnce | Algorithm::InTurn => share,
    };
    // The last group may be smaller, and its shares larger.
    if hosts.len() % steps.members > 1 {
        each_iteration = each_iteration.max(whole);
    }
    if *iterations as f64 * each_iteration > setup::most_bytes(params) as f64 {
        return Err(Error::input("a connection would carry more than 2^31 segments")
            .help("lower `size` or `iterations`")
            .blame(&SIZE));
    }
    Ok(())
}
