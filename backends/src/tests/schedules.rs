//! Every engine gives the answer of `sequential`, in whatever order its workers run.
//!
//! `SIMBENCH_SCHEDULES=10000 cargo test --release -p simbench-backends schedules` tries more seeds.

use std::ops::Range;

use simbench_kernel::{Clock, Stream};

use super::support::{measure, run, scenario};
use crate::base::faults::{Fault, INJECTED};

/// Its events lie on a lattice of times, so that many are simultaneous.
const WITH_TIES: &str =
    "torus neighbour side=9 gaps=constant u=50% S=125 B=1Gbps delay=1us duration=60us";

const SCENARIOS: [&str; 9] = [
    WITH_TIES,
    "watts-strogatz neighbour n=120 delay=exponential(20us) u=uniform(0,1) duration=300us",
    "watts-strogatz phold n=80 delay=choice(0s,1us,30us) remote=1 population=2 duration=60us",
    "fat-tree flows k=6 sizes=grpc transport=dctcp B=10Gbps delay=uniform(100ns,5us) duration=100us",
    "spine-leaf collective size=30kB iterations=2 min_rto=20us buffer=6kB duration=200us",
    "reconfigurable flows swap_interval=30us sizes=grpc queue=red red_min=10 duration=100us",
    "grid cbr-rows side=9 delay=10us interval=1ms duration=3ms work=20000",
    "tiers random-pairs interval=20ms start=0s duration=50ms",
    "complete phold n=70 population=4 hot_spots=3 duration=40us",
];

/// Tries one seed, which also draws the scenario and the number of workers.
fn try_seed(engine: &str, scenarios: &[&str], seed: u64) -> Result<(), String> {
    let mut random = Stream::new(seed, engine, 0);
    let text = scenarios[seed as usize % scenarios.len()];
    let most = [4, 16, 64][random.below(3) as usize];
    let workers = 2 + random.below(most - 1) as usize;
    let scenario = scenario(text, seed);
    let expected = run(&scenario, "sequential", 1, None).unwrap();
    let place = format!("{engine} on {workers} workers, {text}, seed {seed}");
    match run(&scenario, engine, workers, Some(Clock::Seeded(seed))) {
        Err(error) => Err(format!("{place}: {error}")),
        Ok(outcome) if measure(&outcome, "digest") != measure(&expected, "digest") => {
            Err(format!("{place}: another digest"))
        }
        Ok(outcome) if outcome.statistics() != expected.statistics() => {
            Err(format!("{place}: other statistics"))
        }
        Ok(_) => Ok(()),
    }
}

fn seeds() -> Range<u64> {
    0..std::env::var("SIMBENCH_SCHEDULES").map_or(27, |count| count.parse().unwrap())
}

fn agree(engines: &[&str], scenarios: &[&str]) {
    for engine in engines {
        for seed in seeds() {
            assert_eq!(try_seed(engine, scenarios, seed), Ok(()));
        }
    }
}

#[test]
fn run_ahead_agrees() {
    agree(&["run-ahead", "run-ahead adaptive=false"], &SCENARIOS);
}

#[test]
fn threaded_lp_agrees() {
    agree(&["threaded-lp", "threaded-lp schedule=events period=1 lps=20"], &SCENARIOS);
}

#[test]
fn elp_agrees() {
    agree(&["elp", "elp adaptive=false", "elp adaptive=false search=head"], &SCENARIOS);
}

#[test]
fn time_warp_agrees() {
    agree(&["time-warp", "time-warp optimism=1000s"], &SCENARIOS);
}

#[test]
fn ranks_agree_with_windows() {
    let engines = ["static-lp", "static-lp engine=run-ahead", "mpi threads=3 agreement=all-gather"];
    agree(&engines, &SCENARIOS);
}

#[test]
fn ranks_agree_with_null_messages() {
    // Null messages would crawl through the idle time of Tiers.
    let busy: Vec<&str> = SCENARIOS.into_iter().filter(|text| !text.starts_with("tiers")).collect();
    let engines = [
        "static-lp sync=null-message engine=run-ahead",
        "mpi sync=null-message lookahead=link partition=block threads=2",
    ];
    agree(&engines, &busy);
}

/// What goes wrong first with a fault in the engine.
fn first_failure(fault: Fault, engine: &str) -> String {
    INJECTED.set(Some(fault));
    let failure = (0..20).find_map(|seed| try_seed(engine, &[WITH_TIES], seed).err());
    INJECTED.set(None);
    failure.expect("a seed that finds the fault")
}

#[test]
fn a_promise_that_is_one_picosecond_too_late_is_found() {
    let failure = first_failure(Fault::LatePromise, "run-ahead adaptive=false");
    assert!(failure.ends_with("another digest"), "{failure}");
}

#[test]
fn a_lost_wake_up_is_reported_as_a_deadlock_with_its_seed() {
    let failure = first_failure(Fault::LostWakeUp, "elp adaptive=false search=head");
    assert!(failure.contains("in the schedule of seed"), "{failure}");
    assert!(failure.contains("deadlocked") && failure.contains("for a message"), "{failure}");
}
