//! The ranks that one process runs: all of them for `static-lp`, and one for `mpi`.

use std::ops::Range;

use simbench_kernel::workers::{self, Core};
use simbench_kernel::{Request, Result, Simulation};

use super::layout::{Layout, Neighbour};
use super::local::Local;
use super::rank::{Place, Rank};
use super::report::{Counts, Report};
use super::settings::{Protocol, Settings};
use super::transport::Transport;
use super::{null_message, window};
use crate::ahead::Part;
use crate::base::shares;
use crate::rounds::{self, Leader, Priority, Shares};

/// A rank's threads are consecutive workers, and the first of them does its talking.
pub struct Host<'a> {
    pub simulation: &'a Simulation<'a>,
    pub request: &'a Request,
    pub layout: &'a Layout,
    pub settings: &'a Settings,
    pub ranks: Range<usize>,
}

impl Host<'_> {
    /// `connect` gives a rank its transport.
    pub fn run<T: Transport>(&self, connect: impl Fn(usize) -> T + Sync) -> Result<Report> {
        let threads = self.settings.threads_per_rank();
        let engines = self.engines_of_threads();
        let work = async |core: &mut Core<'_>| {
            let hosted = core.number() / threads;
            let rank = self.ranks.start + hosted;
            match engines.get(hosted) {
                Some(engine) if !core.number().is_multiple_of(threads) => {
                    rounds::help(engine, core).await.map(|()| Counts::default())
                }
                engine => self.run_rank(core, rank, engine, connect(rank)).await,
            }
        };
        let finished =
            workers::run(self.simulation, self.request, self.ranks.len() * threads, work)?;

        let mut workers = finished.report;
        workers.shares = shares::join_threads(workers.shares, threads);
        for share in &mut workers.shares {
            share.worker += self.ranks.start;
        }
        let counts = finished.results.into_iter().fold(Counts::default(), Counts::join);
        Ok(Report { workers, counts })
    }

    /// One for each rank if the ranks have threads, and otherwise none.
    fn engines_of_threads(&self) -> Vec<rounds::Engine> {
        let Some(threads) = self.settings.threads else { return Vec::new() };
        let partition = &self.layout.partition;
        let lookahead = self.simulation.lookahead(&partition.cut_links(self.simulation.graph()));
        let engine = |(hosted, rank): (usize, usize)| {
            let settings = rounds::Settings {
                workers: hosted * threads..(hosted + 1) * threads,
                lps: self.layout.lps_of(rank),
                best_starts: Vec::new(),
                lookahead: lookahead.clone(),
                priority: Priority::LastTime,
                period: None,
                shares: Shares::OfEachRun,
            };
            rounds::Engine::new(self.simulation, partition, settings)
        };
        self.ranks.clone().enumerate().map(engine).collect()
    }

    async fn run_rank(
        &self,
        core: &mut Core<'_>,
        number: usize,
        engine: Option<&rounds::Engine>,
        transport: impl Transport,
    ) -> Result<Counts> {
        let Self { simulation, layout, settings, .. } = *self;
        let local = self.local(core, number, engine);
        let mut rank = Rank::new(core, local, transport, Place { rank: number, layout, settings });
        let of_rank = simulation.lookahead(&layout.cut_links_of(number));
        match settings.protocol {
            Protocol::Window => {
                rank.start().await?;
                window::run(&mut rank, &of_rank, simulation.duration()).await?;
            }
            Protocol::NullMessages { fraction, is_by_link } => {
                let towards = |neighbour: &Neighbour| {
                    if is_by_link {
                        simulation.lookahead(&neighbour.links)
                    } else {
                        of_rank.clone()
                    }
                };
                let lookaheads: Vec<_> = layout.neighbours(number).iter().map(towards).collect();
                rank.start().await?;
                null_message::run(&mut rank, &lookaheads, simulation.duration(), fraction).await?;
            }
        }
        rank.finish().await
    }

    fn local<'e>(
        &self,
        core: &mut Core,
        rank: usize,
        engine: Option<&'e rounds::Engine>,
    ) -> Local<'e> {
        let partition = &self.layout.partition;
        if let Some(engine) = engine {
            let threads = self.settings.threads_per_rank();
            return Local::Threads(Leader::new(engine, core, self.request, threads).into());
        }
        match self.layout.lps_of(rank).next() {
            None => Local::Empty,
            Some(lp) if self.settings.runs_ahead => {
                Local::OneLp(Box::new(Part::of_lp(self.simulation, partition, lp)))
            }
            Some(lp) => Local::OneLp(self.simulation.lp(partition, lp)),
        }
    }
}
