//! All workers pause, and hand nodes over if the load calls for that.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use simbench_kernel::workers::{Barrier, Core, Mailboxes};
use simbench_kernel::{Lp, NodeId, Result, Simulation, Time, Turns};

use super::census::Census;
use super::chair::{Chair, Decision};
use super::horizons::Members;
use super::places::Places;
use super::survey::Survey;
use super::thread::{Exchange, Term, Thread};

/// Nodes on their way to another worker.
struct Transfer {
    members: Vec<NodeId>,
    nodes: Box<dyn Turns>,
}

/// What all workers learn at a meeting.
#[derive(Clone, Copy)]
struct Minutes {
    earliest: Time,
    /// Only the chair has one to give.
    decision: Option<Decision>,
}

impl Minutes {
    fn join(self, other: Self) -> Self {
        let decision = self.decision.or(other.decision);
        Self { earliest: self.earliest.min(other.earliest), decision }
    }
}

pub struct Meetings<'a> {
    simulation: &'a Simulation<'a>,
    exchange: &'a Exchange,
    pub places: Places,
    /// The nanoseconds that each node took in the last term.
    loads: Vec<AtomicU64>,
    surveyed: Barrier<Survey>,
    decided: Barrier<Minutes>,
    moved: Barrier,
    transfers: Mailboxes<Vec<Transfer>>,
}

impl<'a> Meetings<'a> {
    pub fn new(simulation: &'a Simulation, exchange: &'a Exchange, places: Places) -> Self {
        let workers = || 0..exchange.workers;
        Self {
            simulation,
            exchange,
            places,
            loads: simulation.graph().nodes().map(|_| AtomicU64::new(0)).collect(),
            surveyed: Barrier::new(workers()),
            decided: Barrier::new(workers()),
            moved: Barrier::new(workers()),
            transfers: Mailboxes::new(workers()),
        }
    }

    /// Returns the worker's thread, which has other nodes after a hand-over, in its next term.
    pub async fn attend(
        &self,
        core: &mut Core<'_>,
        mut thread: Thread<'a>,
        mut chair: Option<&mut Chair<'_>>,
    ) -> Result<Thread<'a>> {
        let start = core.now();
        let own = self.post_loads(core, &mut thread);
        let survey = self.surveyed.reduce(core, own, Survey::join).await?;
        thread.collect(core).await?;

        let mut own = Minutes { earliest: thread.part.next_event(), decision: None };
        if let Some(chair) = &mut chair {
            let loads = self.loads.iter().map(|load| load.load(Relaxed));
            let decision = chair.decide(core, start, &survey, loads, &self.places);
            let census = Census::new(decision.layout.workers, self.exchange.stop);
            self.exchange.census.with(core, |old, _| *old = census).await?;
            own.decision = Some(decision);
        }
        let Minutes { earliest, decision } = self.decided.reduce(core, own, Minutes::join).await?;
        let Decision { layout, has_moved, term_length } = decision.expect("the chair's decision");

        let term = Term { layout, start: earliest, length: term_length };
        if has_moved {
            thread = self.hand_over(core, thread, term).await?;
        } else {
            thread.begin(core, term);
        }
        if let Some(chair) = chair {
            chair.begin_term(start, core.now());
        }
        Ok(thread)
    }

    /// Shares the worker's processing among its nodes, by their events.
    fn post_loads(&self, core: &mut Core, thread: &mut Thread) -> Survey {
        let survey = thread.survey(core);
        let events = &mut thread.part.loads;
        let each = survey.processing.as_nanos() as f64 / events.iter().sum::<u64>().max(1) as f64;
        for (node, events) in thread.members.iter().zip(events) {
            self.loads[node.index()].store((std::mem::take(events) as f64 * each) as u64, Relaxed);
        }
        core.worker.count_items(thread.members.len());
        survey
    }

    /// The chair has given the nodes their new owners in `places`.
    async fn hand_over(
        &self,
        core: &mut Core<'_>,
        thread: Thread<'a>,
        term: Term,
    ) -> Result<Thread<'a>> {
        let mut members = thread.members;
        let mut nodes = thread.part.nodes;
        self.send_away(core, &mut members, &mut *nodes);
        self.moved.wait(core).await?;

        let mut transfers = Vec::new();
        self.transfers.take_all_sent(core, &mut transfers).await?;
        members.extend(transfers.iter().flat_map(|transfer| &transfer.members));
        let graph = self.simulation.graph();
        self.places.arrange(&mut members, graph);
        let seat_of = &|node| self.places.of(node);
        let members =
            Members { simulation: self.simulation, lp: core.number(), nodes: &members, seat_of };
        core.worker.count_items(members.size());
        self.moved.wait(core).await?;

        // Now every node has its new seat. The links are gone through for their addresses, for the
        // neighbours, and for the horizons.
        let newcomers = transfers.into_iter().map(|transfer| transfer.nodes).collect();
        nodes.rearrange(newcomers, graph, seat_of);
        core.worker.count_items(3 * members.size());
        Ok(Thread::new(core, self.exchange, members, nodes, term))
    }

    fn send_away(&self, core: &mut Core, members: &mut Vec<NodeId>, nodes: &mut dyn Turns) {
        let own = core.number();
        let owner = |node: NodeId| self.places.owner(node);
        core.worker.count_items(members.len());
        let mut leaving: Vec<NodeId> = members.extract_if(.., |node| owner(*node) != own).collect();
        for (to, nodes) in nodes.split_off(&owner) {
            core.worker.count_items(leaving.len());
            let members = leaving.extract_if(.., |node| owner(*node) == to).collect();
            self.transfers.send(core, to, &mut vec![Transfer { members, nodes }]);
        }
    }
}
