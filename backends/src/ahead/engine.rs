//! The workers together: they run by themselves, and meet only to hand work over.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use rayon::ThreadPool;
use simbench_kernel::{Lp, NodeId, Parcel, Result, RoundShare, Simulation, Totals, Turns};

use super::balance;
use super::exchange::Exchange;
use super::places::Places;
use super::thread::Thread;
use crate::base::{Account, Busy, OnFailure, lock, thread_pool};
use crate::partition;

/// A worker asks for a hand-over when it has waited so many times as long as one takes.
const WAITING_FOR_A_HAND_OVER: u32 = 4;
const LEAST_WAITING: Duration = Duration::from_millis(2);

/// What the engine reports of itself.
#[derive(Default)]
pub struct Record {
    pub busy: Busy,
    pub turns: u64,
    pub hand_overs: u64,
    pub shares: Vec<RoundShare>,
}

pub struct Engine<'a> {
    simulation: &'a Simulation<'a>,
    pool: ThreadPool,
    /// Each is locked only by its own thread. It is empty while it is being rebuilt.
    threads: Vec<Mutex<Option<Thread>>>,
    places: Places,
    /// The labels of the nodes that short links hold together.
    pieces: Vec<u32>,
    /// About how long a hand-over takes.
    rebuilding: Duration,
    record: Record,
}

type Newcomers<'a> = (&'a [NodeId], Vec<Box<dyn Turns>>);

impl<'a> Engine<'a> {
    pub fn new(simulation: &'a Simulation, workers: usize, keep_shares: bool) -> Result<Self> {
        let (graph, pool) = (simulation.graph(), thread_pool(workers)?);
        let pieces = if workers == 1 {
            vec![0; graph.node_count()]
        } else {
            partition::with_long_lookahead(graph, workers)
        };
        let mut owners = pieces.clone();
        partition::relabel(&mut owners, &partition::owners(graph, &pieces, workers)?);
        let (places, mut members) = (Places::new(&owners), vec![Vec::new(); workers]);
        graph.nodes().zip(&owners).for_each(|(node, &owner)| members[owner as usize].push(node));
        members.iter_mut().for_each(|own| places.arrange(own, graph));
        let build = |number: usize| {
            let own = members[number].clone();
            let nodes = simulation.turns(number, &own, &|node| places.of(node));
            let thread = Thread::new(
                (simulation, &places),
                (number, own),
                nodes,
                simulation.worker(),
                Account::new(keep_shares),
            );
            Mutex::new(Some(thread))
        };
        let start = Instant::now();
        let threads = pool.broadcast(|context| build(context.index()));
        Ok(Self {
            simulation,
            pool,
            threads,
            places,
            pieces,
            rebuilding: start.elapsed() / 2,
            record: Record::default(),
        })
    }

    /// Does something on every worker's own thread.
    fn on_each<T: Send>(&self, task: impl Fn(usize, &mut Thread) -> T + Sync) -> Vec<T> {
        self.pool.broadcast(|context| {
            task(
                context.index(),
                lock(&self.threads[context.index()]).as_mut().expect("a built thread"),
            )
        })
    }

    /// The time for which each worker has been busy.
    fn busy(&self) -> Vec<f64> {
        let of = |thread: &Mutex<Option<Thread>>| {
            lock(thread).as_ref().map_or(Busy::default(), |thread| thread.account.busy)
        };
        self.threads
            .iter()
            .map(of)
            .map(|busy| (busy.processing + busy.messaging).as_secs_f64())
            .collect()
    }

    pub fn run(&mut self) -> Result<()> {
        let (stop, start, mut before, mut backoff) =
            (self.simulation.duration(), Instant::now(), self.busy(), 1);
        self.threads.iter().for_each(|thread| {
            lock(thread).iter_mut().for_each(|thread| thread.account.start(start))
        });
        loop {
            let exchange = Exchange::new(self.threads.len());
            let most_waiting =
                (self.rebuilding * WAITING_FOR_A_HAND_OVER).max(LEAST_WAITING) * backoff;
            let ended = self.on_each(|_, thread| {
                OnFailure(|| exchange.halt()).around(|| thread.run(&exchange, stop, most_waiting))
            });
            if ended.into_iter().collect::<Result<Vec<bool>>>()?.contains(&true) {
                return Ok(());
            }
            let loads: Vec<f64> =
                self.busy().iter().zip(&before).map(|(now, before)| now - before).collect();
            before = self.busy();
            // Waiting that no hand-over can cure must not call for one again and again.
            backoff = if self.hand_over(&exchange, &loads) {
                backoff
            } else {
                (2 * backoff).min(1 << 10)
            };
        }
    }

    /// Returns whether any node has moved.
    fn hand_over(&mut self, exchange: &Exchange<Parcel>, loads: &[f64]) -> bool {
        let (start, transfers) = (Instant::now(), balance::transfers(loads));
        let (simulation, graph, places) = (self.simulation, self.simulation.graph(), &self.places);
        let leaving = self.on_each(|number, thread| {
            thread.collect(exchange);
            let choose = |transfer| {
                balance::choose(
                    (graph, places, &self.pieces),
                    (&thread.members, &thread.part.loads),
                    transfer,
                )
            };
            let leaving = transfers[number].map(choose).unwrap_or_default();
            thread.part.loads.fill(0);
            leaving
        });
        if leaving.iter().all(Vec::is_empty) {
            return false;
        }
        let arriving: Vec<Mutex<Newcomers>> = loads.iter().map(|_| Mutex::default()).collect();
        self.on_each(|number, thread| {
            let Some((to, _)) = transfers[number] else { return };
            leaving[number].iter().for_each(|&node| places.hand_over(node, to));
            thread.members.retain(|&node| places.owner(node) == number);
            let nodes = thread
                .part
                .nodes
                .split_off(&|node| places.owner(node) != number, &mut thread.worker);
            *lock(&arriving[to]) = (&leaving[number], vec![nodes]);
        });
        self.record.turns += self
            .on_each(|number, thread| {
                thread.members.extend(lock(&arriving[number]).0);
                places.arrange(&mut thread.members, graph);
                thread.part.turns
            })
            .iter()
            .sum::<u64>();
        self.pool.broadcast(|context| {
            let (number, mut slot) = (context.index(), lock(&self.threads[context.index()]));
            let Thread { members, part, mut worker, account, .. } =
                slot.take().expect("a built thread");
            let (mut nodes, newcomers) =
                (part.nodes, std::mem::take(&mut lock(&arriving[number]).1));
            nodes.rearrange(newcomers, graph, &|node| places.of(node), &mut worker);
            *slot =
                Some(Thread::new((simulation, places), (number, members), nodes, worker, account));
        });
        self.rebuilding = start.elapsed();
        self.record.hand_overs += 1;
        true
    }

    pub fn finish(mut self) -> (Totals, Record) {
        let mut totals = Totals::default();
        for (number, thread) in self.threads.iter().enumerate() {
            let Some(Thread { mut part, mut worker, mut account, .. }) = lock(thread).take() else {
                continue;
            };
            part.finish(&mut worker);
            totals.merge(worker.finish());
            account.end_share(number, self.simulation.duration());
            self.record.busy.add(account.busy);
            self.record.shares.append(&mut account.shares);
            self.record.turns += part.turns;
        }
        (totals, self.record)
    }
}
