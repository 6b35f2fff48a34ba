//! A backend decides which node runs when. The kernel does the rest, so the digest is the same.

use simbench::kernel::{
    Backend, Kind, Metric, Outcome, Param, Partition, Request, Result, Scenario, Simulation, Time,
    Timing,
};

const SHARE: Param =
    Param::new("share", Kind::Fraction, "How much of the lookahead a window uses").default("100%");
const WINDOWS: Metric = Metric::new("windows", "Time windows");

/// Runs the nodes one after another, each for a window in which none can affect another.
pub struct Windows;

impl Backend for Windows {
    fn name(&self) -> &'static str {
        "windows"
    }

    fn about(&self) -> &'static str {
        "One thread, a node at a time, in time windows"
    }

    fn options(&self) -> Vec<Param> {
        vec![SHARE]
    }

    fn metrics(&self) -> Vec<Metric> {
        vec![WINDOWS]
    }

    fn is_parallel(&self) -> bool {
        false
    }

    fn run(&self, scenario: &Scenario, request: &Request) -> Result<Outcome> {
        let simulation = Simulation::new(scenario, request)?;
        let graph = simulation.graph();
        let partition = Partition::new(&graph.nodes().map(|node| node.0).collect::<Vec<_>>());
        let mut lps: Vec<_> =
            (0..partition.lps()).map(|lp| simulation.lp(&partition, lp)).collect();
        let lookahead = graph.links().map(|link| link.lookahead(scenario.smallest_packet())).min();
        let lookahead = lookahead.unwrap_or(Time::NEVER).0;
        let window = ((lookahead as f64 * request.options.real(&SHARE)) as u64).clamp(1, lookahead);

        let mut worker = simulation.worker();
        let mut windows = 0_u64;
        let timing = Timing::of(request, || {
            while let Some(next) = lps
                .iter_mut()
                .map(|lp| lp.next_event())
                .min()
                .filter(|&next| next < scenario.duration())
            {
                let until = next.or_never_after(Time(window)).min(scenario.duration());
                for lp in &mut lps {
                    lp.advance(until, &mut worker)?;
                }
                for parcel in worker.mail().collect::<Vec<_>>() {
                    lps[parcel.lp()].deliver(parcel, &mut worker);
                }
                windows += 1;
            }
            Ok(())
        })?;
        for lp in &mut lps {
            lp.finish(&mut worker);
        }
        Ok(Outcome::new(worker.finish(), timing).with(WINDOWS, windows))
    }
}
