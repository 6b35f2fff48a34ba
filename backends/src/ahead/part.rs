//! The nodes that one worker owns, and the order of their turns.

use simbench_kernel::{
    FutureEvents, Lp, Parcel, Partition, Result, Simulation, Time, Turns, Worker,
};

use super::horizons::{Horizons, Members};

/// A turn costs about as much as this many events.
const EVENTS_A_TURN: u64 = 1;

pub struct Part {
    pub(super) nodes: Box<dyn Turns>,
    future: FutureEvents,
    horizons: Horizons,
    stop: Time,
    /// Each member's work since the last meeting, in events.
    pub(super) loads: Vec<u64>,
    pub(super) turns: u64,
}

impl Part {
    /// See [`Horizons::new`].
    pub(super) fn new(
        mut nodes: Box<dyn Turns>,
        members: Members,
        assumed: impl Fn(usize) -> Time,
    ) -> Self {
        let shortest = members.shortest_lookaheads();
        Self {
            horizons: Horizons::new(members, &shortest, assumed),
            future: FutureEvents::with_lookaheads(nodes.next_events(), shortest),
            nodes,
            stop: members.simulation.duration(),
            loads: vec![0; members.nodes.len()],
            turns: 0,
        }
    }

    /// One LP of a partition, for an engine that grants it time by any rule.
    pub fn of_lp(simulation: &Simulation, partition: &Partition, lp: usize) -> Self {
        let seat_of = &|node| partition.seat(node);
        let members = Members { simulation, lp, nodes: partition.members(lp), seat_of };
        Self::new(simulation.turns(lp, members.nodes, seat_of), members, |_| Time::NEVER)
    }

    /// Gives turns until none is left before `safe`, or they have had about so many `events`.
    /// Nothing more may arrive from other parts before `safe`. Returns the work that was done.
    pub(super) fn run(&mut self, safe: Time, events: u64, worker: &mut Worker) -> Result<u64> {
        let limit = safe.min(self.stop);
        let mut done = 0;
        while done < events
            && let Some((earliest, member)) = self.future.pop_before(limit)
        {
            let horizon = self.horizons.of(member, earliest, safe, &self.future).min(self.stop);
            let before = worker.events();
            self.nodes.take_turn(member, horizon, &mut self.future, worker)?;
            let load = worker.events() - before + EVENTS_A_TURN;
            self.loads[member as usize] += load;
            self.turns += 1;
            done += load;
        }
        Ok(done)
    }

    pub(super) fn border_nodes(&self) -> usize {
        self.horizons.border_nodes()
    }

    /// The first time at which it could send to another part, unless one of them causes it.
    pub(super) fn border_clock(&mut self) -> Time {
        let earliest = self.next_event();
        self.horizons.border_clock(earliest, &self.future)
    }
}

/// Its next event may be too early, and it may run inner nodes beyond the time that it is given.
impl Lp for Part {
    fn next_event(&mut self) -> Time {
        self.future.first().map_or(Time::NEVER, |(time, _)| time)
    }

    fn advance(&mut self, until: Time, worker: &mut Worker) -> Result<()> {
        self.run(until, u64::MAX, worker).map(drop)
    }

    fn deliver(&mut self, parcel: Parcel, worker: &mut Worker) -> Option<Time> {
        Some(self.nodes.deliver(parcel, &mut self.future, worker))
    }

    fn finish(&mut self, worker: &mut Worker) {
        self.nodes.finish(worker);
    }
}
