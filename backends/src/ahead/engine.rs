//! The workers together: they run by themselves, and meet only to hand work over.

use std::time::Duration;

use simbench_kernel::workers::{self, Core};
use simbench_kernel::{Lp, NodeId, Outcome, Request, Result, Simulation, Time};

use super::chair::Chair;
use super::estimate::Layout;
use super::horizons::Members;
use super::meeting::Meetings;
use super::places::Places;
use super::planner::Planner;
use super::thread::{Exchange, Pause, Term, Thread};
use crate::partition::{Cut, Division, Plan};

/// The first term is short, since the first partition knows nothing of the load. It has so much more
/// for each node of a worker.
const SHORTEST_FIRST_TERM: Duration = Duration::from_micros(100);
const FIRST_TERM_FOR_A_NODE: Duration = Duration::from_micros(1);

/// What the engine reports of itself.
#[derive(Clone, Copy, Default)]
pub struct Record {
    pub turns: u64,
    pub hand_overs: u64,
    pub active_workers: f64,
}

struct Engine<'a> {
    simulation: &'a Simulation<'a>,
    exchange: &'a Exchange,
    meetings: Meetings<'a>,
    /// Each worker's nodes at the start.
    members: Vec<Vec<NodeId>>,
    first_term: Term,
    uses_all: bool,
}

/// With `uses_all`, no worker is left idle because it would not pay.
pub fn run(
    simulation: &Simulation,
    request: &Request,
    uses_all: bool,
) -> Result<(Outcome, Record)> {
    let graph = simulation.graph();
    let workers = request.workers.min(graph.node_count()).max(1);
    let cut = if workers == 1 { Cut::Nothing } else { Cut::Longest };
    let division = Plan::new(workers, cut).divide(graph)?;
    let exchange = Exchange::new(simulation, workers, division.parts());
    let engine = Engine::new(simulation, &exchange, &division, uses_all);

    let finished =
        workers::run(simulation, request, workers, async |core| engine.work(core).await)?;
    let turns = finished.results.iter().map(|record| record.turns).sum();
    let record = Record { turns, ..finished.results[0] };
    Ok((division.add_note_to(finished.report.outcome(request.workers)), record))
}

impl<'a> Engine<'a> {
    fn new(
        simulation: &'a Simulation,
        exchange: &'a Exchange,
        division: &Division,
        uses_all: bool,
    ) -> Self {
        let graph = simulation.graph();
        let places = Places::new(&division.parts_of_nodes());
        let mut members = vec![Vec::new(); exchange.workers];
        for node in graph.nodes() {
            members[places.owner(node)].push(node);
        }
        for own in &mut members {
            places.arrange(own, graph);
        }
        let cut = graph.numbered_links().filter(|(_, link)| {
            let [a, b] = link.ends.map(|node| places.owner(node));
            a != b
        });
        let lookahead = cut.map(|(id, _)| simulation.least_lookahead(id)).min();
        let layout = Layout {
            lookahead: lookahead.unwrap_or(Time::NEVER),
            workers: division.parts(),
            is_in_step: false,
        };
        let nodes = graph.node_count() / exchange.workers;
        let length = match exchange.workers {
            1 => Duration::MAX,
            _ => SHORTEST_FIRST_TERM + FIRST_TERM_FOR_A_NODE.mul_f64(nodes as f64),
        };
        let first_term = Term { layout, start: Time::ZERO, length };
        let meetings = Meetings::new(simulation, exchange, places);
        Self { simulation, exchange, meetings, members, first_term, uses_all }
    }

    /// All that one worker does.
    async fn work(&self, core: &mut Core<'_>) -> Result<Record> {
        let lp = core.number();
        let seat_of = &|node| self.meetings.places.of(node);
        let members =
            Members { simulation: self.simulation, lp, nodes: &self.members[lp], seat_of };
        let nodes = self.simulation.turns(lp, members.nodes, seat_of);
        let mut thread = Thread::new(core, self.exchange, members, nodes, self.first_term);
        let mut chair =
            if lp == 0 && self.exchange.workers > 1 { Some(self.chair()) } else { None };
        let mut record = Record { active_workers: 1.0, ..Record::default() };

        core.start().await?;
        while thread.run(core).await? == Pause::Meeting {
            record.turns += thread.part.turns;
            thread = self.meetings.attend(core, thread, chair.as_mut()).await?;
        }
        record.turns += thread.part.turns;
        if let Some(chair) = &mut chair {
            chair.end_term(core.now());
            record.hand_overs = chair.hand_overs;
            record.active_workers = chair.active_workers();
        }
        core.end_timeline(self.exchange.stop);
        core.stop().await?;

        thread.part.finish(&mut core.worker);
        Ok(record)
    }

    fn chair(&self) -> Chair<'a> {
        let workers = self.exchange.workers;
        let planner = Planner::new(self.simulation, self.first_term.layout, workers, self.uses_all);
        Chair::new(planner, workers, self.first_term.length)
    }
}
