//! The traffic of the FPGA paper, section 2: each host sends to one other, chosen at random.

use simbench_kernel::common::{DURATION, PACKET_SIZE};
use simbench_kernel::{
    Kind, Network, NodeId, Notes, Param, Params, Result, Stream, Traffic, Workload,
};

use super::constant_rate::{ConstantRate, INTERVAL, STAGGER};
use crate::{routing, survey};

const START: Param =
    Param::new("start", Kind::Time, "When each flow sends its first packet").default("1s");
const STOP: Param =
    Param::new("stop", Kind::Time, "Packets are sent only before this").default("50s");

pub struct RandomPairs;

impl Workload for RandomPairs {
    fn name(&self) -> &'static str {
        "random-pairs"
    }

    fn about(&self) -> &'static str {
        "A constant-rate flow from each host to another, chosen at random"
    }

    fn params(&self) -> Vec<Param> {
        let own = [
            INTERVAL.default("1s"),
            START,
            STOP,
            STAGGER,
            DURATION.default("55s"),
            PACKET_SIZE.default("1000B"),
        ];
        [&own[..], &routing::PARAMS].concat()
    }

    fn traffic(
        &self,
        params: &Params,
        network: &Network,
        notes: &mut Notes,
    ) -> Result<Box<dyn Traffic>> {
        let hosts = survey::hosts(network);
        let active = params.time(&START)..params.time(&STOP);
        survey::check_two_hosts(&hosts, self.name())?;
        if active.start >= active.end.min(params.time(&DURATION)) {
            notes.add(format!(
                "no packet is sent, because `start` ({}) is not before `stop` and `duration`",
                active.start
            ));
        }
        let sources = hosts.clone();
        let seed = network.seed();
        let destination = move |source: NodeId| {
            survey::another_host(
                &hosts,
                source,
                &mut Stream::new(seed, "random-pairs", source.0.into()),
            )
        };
        Ok(Box::new(ConstantRate::new(sources, destination, active, params, network)?))
    }
}
