//! Runs the workers of virtual cores in turn.

use std::cell::RefCell;
use std::pin::Pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use super::core::{Machine, VirtualCore, duration};
use super::pace::Pace;
use super::scheduler::{Scheduler, Wait};
use crate::report::{Stopwatch, VirtualRun, WorkerTimes};
use crate::workers::account::Busy;
use crate::workers::halt::{halted, results_or_cause};
use crate::{Clock, Error, Request, Result, Time, Timing, VirtualCores};

pub(in crate::workers) struct Ran<T> {
    pub results: Vec<T>,
    /// The host's.
    pub timing: Timing,
    in_transit: Vec<Duration>,
}

impl<T> Ran<T> {
    /// `busy` is what each worker did.
    pub fn describe(&self, busy: Vec<Busy>) -> VirtualRun {
        let times = |(busy, &in_transit): (Busy, &Duration)| WorkerTimes {
            processing: busy.processing,
            messaging: busy.messaging,
            in_transit,
        };
        let workers = busy.into_iter().zip(&self.in_transit).map(times).collect();
        VirtualRun { host: self.timing.wall, workers }
    }
}

struct Executor<'a, T, F> {
    machine: &'a Machine<'a>,
    workers: Vec<Option<Pin<Box<F>>>>,
    results: Vec<Result<T>>,
}

pub(in crate::workers) fn run<T>(
    request: &Request,
    cores: &VirtualCores,
    workers: usize,
    live: impl AsyncFn(usize, VirtualCore) -> Result<T>,
) -> Result<Ran<T>> {
    let machine = Machine {
        cores,
        scheduler: RefCell::new(Scheduler::new(workers)),
        pace: RefCell::new(Pace::new(cores.clock)),
        in_transit: RefCell::new(vec![Time::ZERO; workers]),
    };
    let start = |number| Some(Box::pin(live(number, VirtualCore::new(number, &machine))));
    let mut executor = Executor {
        machine: &machine,
        workers: (0..workers).map(start).collect(),
        results: (0..workers).map(|_| Err(halted())).collect(),
    };
    let ran = executor.run_all_stages(request).and_then(|timing| {
        let results = results_or_cause(std::mem::take(&mut executor.results))?;
        let in_transit = machine.in_transit.borrow().iter().copied().map(duration).collect();
        Ok(Ran { results, timing, in_transit })
    });
    ran.map_err(|error| match cores.clock {
        Clock::Seeded(seed) => error.within(&format!("in the schedule of seed {seed}")),
        _ => error,
    })
}

impl<T, F: Future<Output = Result<T>>> Executor<'_, T, F> {
    /// Set-up, the event loop, and what the workers do after it.
    fn run_all_stages(&mut self, request: &Request) -> Result<Timing> {
        self.run_to_the_next_gate()?;
        let stopwatch = Stopwatch::start(request);
        self.run_to_the_next_gate()?;
        let timing = stopwatch.stop();
        self.run_to_the_next_gate()?;
        Ok(timing)
    }

    fn run_to_the_next_gate(&mut self) -> Result<()> {
        let scheduler = &self.machine.scheduler;
        let now = scheduler.borrow().now;
        scheduler.borrow_mut().wake_all(now);
        loop {
            let next = scheduler.borrow_mut().next();
            match next {
                Some(worker) => self.give_turn(worker),
                None => return check_for_deadlock(&scheduler.borrow()),
            }
        }
    }

    fn give_turn(&mut self, number: usize) {
        let Some(worker) = &mut self.workers[number] else { return };
        let mut context = Context::from_waker(Waker::noop());
        if let Poll::Ready(result) = worker.as_mut().poll(&mut context) {
            let mut scheduler = self.machine.scheduler.borrow_mut();
            scheduler.suspend(number, Wait::Nothing, Time::NEVER);
            if result.is_err() && !scheduler.is_halted {
                scheduler.is_halted = true;
                scheduler.wake_all(Time::ZERO);
            }
            self.workers[number] = None;
            self.results[number] = result;
        }
    }
}

/// No worker can run. That is right only if each is at the gate or has ended.
fn check_for_deadlock(scheduler: &Scheduler) -> Result<()> {
    let causes = [
        (Wait::Message, "for a message"),
        (Wait::Barrier, "at a barrier"),
        (Wait::Turn, "for something that is not another worker"),
    ];
    let mut stuck = Vec::new();
    for (wait, what) in causes {
        match scheduler.waiting_for(wait)[..] {
            [] => {}
            [only] => stuck.push(format!("worker {only} waits {what}")),
            [first, ref others @ ..] => {
                stuck.push(format!("worker {first} and {} more wait {what}", others.len()));
            }
        }
    }
    if stuck.is_empty() {
        return Ok(());
    }
    Err(Error::failure(format!("the workers are deadlocked: {}", stuck.join(", and "))))
}
