//! A model and a workload with their parameters: everything that decides a simulation's answer.

use crate::common::{BANDWIDTH, BUFFER, DELAY, DURATION, WORK};
use crate::{
    Bandwidth, Link, LinkId, Model, Notes, Params, PerLink, Result, Time, Topology, Traffic,
    Workload,
};

/// A topology with the rate and delay of each link settled.
pub struct Network {
    topology: Box<dyn Topology>,
    /// `None` where the topology's own values apply.
    bandwidth: Option<PerLink>,
    delay: Option<PerLink>,
    seed: u64,
}

impl Network {
    /// The network of `model` for these parameters and this seed.
    pub fn new(model: &dyn Model, params: &Params, seed: u64, notes: &mut Notes) -> Result<Self> {
        let unless_word = |param| (!params.is_word(param)).then(|| params.per_link(param, seed));
        Ok(Self {
            topology: model.topology(params, seed, notes)?,
            bandwidth: unless_word(&BANDWIDTH),
            delay: unless_word(&DELAY),
            seed,
        })
    }

    /// The nodes and wires.
    pub fn topology(&self) -> &dyn Topology {
        &*self.topology
    }

    /// The seed of every random stream.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// One link. Where neither the parameters nor the topology give its rate or delay, they are
    /// 400 Mbps and 20 ms.
    pub fn link(&self, link: LinkId) -> Link {
        let wire = self.topology.wire(link);
        let given = self.bandwidth.as_ref().and_then(|rates| Bandwidth::new(rates.whole(link)));
        let fallback = Bandwidth::new(400_000_000).expect("not zero");
        let delay = self.delay.as_ref().map(|delays| Time(delays.whole(link)));
        Link {
            ends: wire.ends,
            bandwidth: given.or(wire.bandwidth).unwrap_or(fallback),
            delay: delay.or(wire.delay).unwrap_or(Time(20_000_000_000)),
        }
    }
}

/// What a backend is asked to simulate.
pub struct Scenario {
    network: Network,
    pub(crate) traffic: Box<dyn Traffic>,
    duration: Time,
    /// Bytes, or `None` for no limit.
    pub(crate) buffer: Option<u64>,
    pub(crate) work: u64,
}

impl Scenario {
    /// Puts a workload on a network.
    pub fn new(
        network: Network,
        workload: &dyn Workload,
        params: &Params,
        notes: &mut Notes,
    ) -> Result<Self> {
        Ok(Self {
            traffic: workload.traffic(params, &network, notes)?,
            network,
            duration: params.time(&DURATION),
            buffer: params.whole_unless_word(&BUFFER),
            work: params.whole(&WORK),
        })
    }

    /// The source of nodes and links.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// Only events before this time run.
    pub fn duration(&self) -> Time {
        self.duration
    }

    /// The size of the smallest packet that can be sent, on which lookahead rests.
    pub fn smallest_packet(&self) -> u32 {
        self.traffic.smallest_packet().max(1)
    }
}
