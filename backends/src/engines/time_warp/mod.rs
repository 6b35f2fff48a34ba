//! Time Warp (Jefferson, 1985) on threads: run now, and roll back if that proves wrong.

mod gvt;
mod optimism;
mod thread;

use std::sync::{Mutex, OnceLock, mpsc};
use std::time::Instant;

use simbench_kernel::{
    Backend, Kind, Metric, Outcome, Param, Partition, Request, Result, Scenario, Simulation, Time,
    Timing, Totals,
};

use crate::base::{Account, Busy, OnFailure, lock, thread_pool, time_split};
use crate::partition;
use gvt::Rounds;
use optimism::Optimism;
use thread::Thread;

const OPTIMISM: Param =
    Param::new("optimism", Kind::Time, "How far a worker may run beyond global virtual time; auto narrows that when work is wasted, and widens it when workers wait")
        .or_words(&["auto"])
        .default("auto");

const ROLLBACKS: Metric = Metric::new("rollbacks", "Times that a node went back");
const SECONDARY: Metric =
    Metric::new("secondary_rollbacks", "Those of them that another's cancellation caused");
const COMMITTED: Metric =
    Metric::new("committed_share", "The share of the events run that were not undone");
const GVT_ROUNDS: Metric = Metric::new("gvt_rounds", "Times that global virtual time was found");

pub struct TimeWarp;

impl Backend for TimeWarp {
    fn name(&self) -> &'static str {
        "time-warp"
    }

    fn about(&self) -> &'static str {
        "Threads that run optimistically and roll back, and need no lookahead (Jefferson)"
    }

    fn options(&self) -> Vec<Param> {
        vec![OPTIMISM]
    }

    fn metrics(&self) -> Vec<Metric> {
        vec![
            time_split::P,
            time_split::S,
            time_split::M,
            ROLLBACKS,
            SECONDARY,
            COMMITTED,
            GVT_ROUNDS,
        ]
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let (simulation, workers, stop) =
            (Simulation::new(scenario, request)?, request.workers, scenario.duration());
        let (pool, partition) = (
            thread_pool(workers)?,
            Partition::new(&partition::for_balance(simulation.graph(), workers)?),
        );
        let cut = partition
            .cut_links(simulation.graph())
            .into_iter()
            .map(|link| simulation.least_lookahead(link));
        let (fixed, lookahead) = (
            request.options.whole_unless_word(&OPTIMISM).map(Time),
            cut.min().unwrap_or(Time::NEVER),
        );
        let (rounds, start, reports) =
            (Rounds::new(workers), OnceLock::new(), Mutex::new(Vec::new()));
        let ((is_building, built), (is_running, ended)) =
            (mpsc::channel::<()>(), mpsc::channel::<()>());
        // A worker drops its senders to tell how far it has come, which also works in a panic.
        let signals = Mutex::new(vec![(is_building, is_running); workers]);
        let work = |number| {
            let ((is_building, is_running), worker) =
                (lock(&signals).pop().expect("one for each worker"), simulation.worker());
            let nodes = simulation.optimistic(&partition, number, &worker)?;
            let mut thread = Thread::new(
                [number, workers],
                nodes,
                worker,
                Optimism::new(fixed, lookahead),
                Account::new(request.rounds),
            );
            drop(is_building);
            thread.run(&rounds, stop, *start.wait())?;
            drop(is_running);
            thread.finish(stop)
        };
        let timing = pool.in_place_scope(|scope| {
            scope.spawn_broadcast(|_, context| {
                let report = OnFailure(|| rounds.halt()).around(|| work(context.index()));
                lock(&reports).push(report);
            });
            _ = built.recv();
            Timing::of(request, || {
                start.get_or_init(Instant::now);
                _ = ended.recv();
                Ok(())
            })
        })?;

        let (mut totals, mut busy, mut shares, mut all) =
            (Totals::default(), Busy::default(), Vec::new(), Vec::new());
        for report in lock(&reports).drain(..) {
            let (own, mut account, speculation) = report?;
            totals.merge(own);
            busy.add(account.busy);
            shares.append(&mut account.shares);
            all.push(speculation);
        }
        let [run, undone, rollbacks, secondary] = [0, 1, 2, 3].map(|at| {
            all.iter()
                .map(|own| [own.run, own.undone, own.rollbacks, own.secondary_rollbacks][at])
                .sum::<u64>()
        });
        Ok(busy
            .report(Outcome::new(totals, timing), workers, timing.wall)
            .with(ROLLBACKS, rollbacks)
            .with(SECONDARY, secondary)
            .with(COMMITTED, (run - undone) as f64 / run as f64)
            .with(GVT_ROUNDS, rounds.begun())
            .with_rounds(shares))
    }
}
