//! A parallel engine. It is written against `workers`, so it runs on virtual cores too.

use simbench::kernel::workers::{self, Barrier, Core, Mailboxes};
use simbench::kernel::{
    Backend, Lookahead, Metric, Outcome, Parcel, Partition, Request, Result, Scenario, Simulation,
    Time,
};
use simbench::partition::{Cut, Plan};

/// Each worker has one LP. All run the same window of time, and then exchange their packets.
pub struct Lockstep;

impl Backend for Lockstep {
    fn name(&self) -> &'static str {
        "lockstep"
    }

    fn about(&self) -> &'static str {
        "Threads that run one window of time after another"
    }

    fn metrics(&self) -> Vec<Metric> {
        workers::METRICS.into()
    }

    fn on_virtual_cores(&self) -> Option<&dyn Backend> {
        Some(self)
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let simulation = Simulation::new(scenario, request)?;
        let graph = simulation.graph();
        let partition = Plan::new(request.workers, Cut::AllButShort).divide(graph)?.partition();
        let lps = partition.lps();
        let shared = Shared {
            simulation: &simulation,
            lookahead: simulation.lookahead(&partition.cut_links(graph)),
            partition,
            mailboxes: Mailboxes::new(0..lps),
            barrier: Barrier::new(0..lps),
        };
        let finished =
            workers::run(&simulation, request, lps, async |core| shared.work(core).await)?;
        Ok(finished.report.outcome(request.workers))
    }
}

struct Shared<'a> {
    simulation: &'a Simulation<'a>,
    partition: Partition,
    lookahead: Lookahead,
    mailboxes: Mailboxes<Vec<Parcel>>,
    barrier: Barrier<Time>,
}

impl Shared<'_> {
    /// What one worker does.
    async fn work(&self, core: &mut Core<'_>) -> Result<()> {
        let end = self.simulation.duration();
        let mut lp = self.simulation.lp(&self.partition, core.number());
        let mut first_arrival = Time::NEVER;
        let mut arrived = Vec::new();
        core.start().await?;
        loop {
            // A packet that is still in a mailbox counts for its sender.
            let own_next = lp.next_event().min(first_arrival);
            let next = self.barrier.reduce(core, own_next, Time::min).await?;
            self.mailboxes.take_all_sent(core, &mut arrived).await?;
            for parcel in arrived.drain(..) {
                lp.deliver(parcel, &mut core.worker);
            }
            if next >= end {
                break;
            }
            let until = self.lookahead.horizon(next).min(end);
            core.process(|worker| lp.advance(until, worker))?;
            first_arrival = self.post(core);
        }
        core.stop().await?;
        lp.finish(&mut core.worker);
        Ok(())
    }

    /// Sends the packets for other LPs, and returns when the first of them arrives.
    fn post(&self, core: &mut Core) -> Time {
        let parcels: Vec<Parcel> = core.worker.mail().collect();
        let first_arrival = parcels.iter().map(Parcel::arrival).min();
        for parcel in parcels {
            self.mailboxes.send(core, parcel.lp(), &mut vec![parcel]);
        }
        first_arrival.unwrap_or(Time::NEVER)
    }
}
