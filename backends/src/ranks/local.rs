//! The engine inside a rank.

use crate::ahead::Part;
use std::time::Instant;

use rayon::ThreadPool;
use simbench_kernel::{Lp, Parcel, Result, Simulation, Time, Totals, Worker};

use super::layout::Layout;
use crate::base::{Busy, thread_pool};
use crate::rounds::{Engine, Priority, Settings};

pub enum Local {
    /// All of the rank's nodes, in one time order or running ahead.
    OneLp { lp: Box<dyn Lp>, worker: Box<Worker>, busy: Busy },
    /// The hybrid of Unison, section 5.2. One thread needs no pool.
    FineGrained { engine: Box<Engine>, pool: Option<ThreadPool> },
}

impl Local {
    pub fn new(
        simulation: &Simulation,
        layout: &Layout,
        rank: usize,
        threads: Option<usize>,
        runs_ahead: bool,
    ) -> Result<Self> {
        let own = layout.lps_of(rank);
        if threads.is_none() && !own.is_empty() {
            let mut worker = simulation.worker();
            let lp = match runs_ahead {
                true => {
                    Box::new(Part::of_lp(simulation, &layout.partition, own.start, &mut worker))
                }
                false => simulation.lp(&layout.partition, own.start),
            };
            return Ok(Self::OneLp { lp, worker: worker.into(), busy: Busy::default() });
        }
        // This also serves a rank that got no nodes.
        let workers = threads.unwrap_or(1);
        let settings = Settings {
            workers,
            owners: Vec::new(),
            priority: Priority::LastTime,
            period: None,
            keep_shares: false,
        };
        let pool = thread_pool(workers)?;
        let engine = pool.install(|| Engine::new(simulation, &layout.partition, own, settings));
        Ok(Self::FineGrained { engine: engine.into(), pool: (workers > 1).then_some(pool) })
    }

    pub fn next_event(&mut self) -> Time {
        match self {
            Self::OneLp { lp, .. } => lp.next_event(),
            Self::FineGrained { engine, .. } => engine.earliest(),
        }
    }

    /// Runs the events before `until`, and adds the parcels for other ranks to `mail`.
    pub fn advance(&mut self, until: Time, mail: &mut Vec<Parcel>) -> Result<()> {
        if self.next_event() >= until {
            return Ok(());
        }
        match self {
            Self::OneLp { lp, worker, busy } => {
                let start = Instant::now();
                lp.advance(until, worker)?;
                mail.extend(worker.mail());
                busy.events = worker.events();
                busy.processing += start.elapsed();
            }
            Self::FineGrained { engine, pool } => {
                match pool {
                    Some(pool) => pool.install(|| engine.run(until))?,
                    None => engine.run(until)?,
                }
                mail.append(engine.foreign_mail().1);
            }
        }
        Ok(())
    }

    /// The worker that packs and unpacks messages.
    pub fn worker(&mut self) -> &mut Worker {
        match self {
            Self::OneLp { worker, .. } => worker,
            Self::FineGrained { engine, .. } => engine.foreign_mail().0,
        }
    }

    pub fn deliver(&mut self, parcel: Parcel) {
        match self {
            Self::OneLp { lp, worker, .. } => _ = lp.deliver(parcel, worker),
            Self::FineGrained { engine, .. } => engine.deliver(parcel),
        }
    }

    /// What its threads have done so far.
    pub fn busy(&self) -> Busy {
        match self {
            Self::OneLp { busy, .. } => *busy,
            Self::FineGrained { engine, .. } => engine.busy(),
        }
    }

    pub fn finish(self) -> Totals {
        match self {
            Self::OneLp { mut lp, mut worker, .. } => {
                lp.finish(&mut worker);
                worker.finish()
            }
            Self::FineGrained { engine, .. } => engine.finish().0,
        }
    }
}
