//! Starts the workers, and joins what they did.

use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::task::Poll;

use super::account::{Account, Report};
use super::core::{Core, Kind};
use super::{real, virtual_cores};
use crate::{Error, Request, Result, Simulation, Totals};

/// What [`run`] gives back.
#[non_exhaustive]
pub struct Finished<T> {
    /// What all the workers did.
    pub report: Report,
    /// What each one returned, in the order of their numbers.
    pub results: Vec<T>,
}

/// What one worker leaves behind.
struct Ended<T> {
    result: T,
    totals: Totals,
    account: Account,
}

/// Runs `work` once for each of so many `workers`, on the kind of cores that `request` asks for.
///
/// A worker builds its LPs, calls [`Core::start`], runs its events, calls [`Core::stop`], and then
/// finishes its LPs. On real cores, worker 0 is the calling thread.
pub fn run<T: Send>(
    simulation: &Simulation,
    request: &Request,
    workers: usize,
    work: impl AsyncFn(&mut Core) -> Result<T> + Sync,
) -> Result<Finished<T>> {
    let workers = workers.max(1);
    let live = async |number: usize, kind: Kind<'_>| {
        let core = Core::new(number, simulation.worker(), kind, request.rounds);
        catching_panics(number, work_and_stop(core, &work)).await
    };
    let mut report = Report::default();
    let all = match &request.virtual_cores {
        None => {
            let ran = real::run(request, workers, async |number, core| {
                live(number, Kind::Real(core)).await
            })?;
            report.timing = ran.timing;
            ran.results
        }
        Some(cores) => {
            let ran = virtual_cores::run(request, cores, workers, async |number, core| {
                live(number, Kind::Virtual(core)).await
            })?;
            let accounts = ran.results.iter().map(|ended| ended.account.end.busy);
            report.virtual_run = Some(ran.describe(accounts.collect()));
            report.timing = ran.timing;
            ran.results
        }
    };
    Ok(join(report, all))
}

async fn work_and_stop<T>(
    mut core: Core<'_>,
    work: &impl AsyncFn(&mut Core) -> Result<T>,
) -> Result<Ended<T>> {
    let result = work(&mut core).await?;
    // The others must not wait for a worker that has left without a word.
    core.stop().await?;
    Ok(Ended { result, totals: core.worker.finish(), account: core.account })
}

async fn catching_panics<T>(number: usize, work: impl Future<Output = Result<T>>) -> Result<T> {
    let mut work = pin!(work);
    poll_fn(|context| {
        catch_unwind(AssertUnwindSafe(|| work.as_mut().poll(context))).unwrap_or_else(|panic| {
            Poll::Ready(Err(Error::of_panic(&format!("worker {number}"), &*panic)))
        })
    })
    .await
}

fn join<T>(mut report: Report, all: Vec<Ended<T>>) -> Finished<T> {
    // The worker that held the stopwatch may have been asleep when the last one stopped.
    report.timing.wall = all.iter().map(|ended| ended.account.end.clock).max().unwrap_or_default();
    let mut results = Vec::with_capacity(all.len());
    for Ended { result, totals, mut account } in all {
        results.push(result);
        report.totals.merge(totals);
        report.busy += account.end.busy;
        report.shares.append(&mut account.shares);
    }
    Finished { report, results }
}
