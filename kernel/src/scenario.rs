//! A model and a workload with their parameters: everything that decides a simulation's answer.

use std::sync::Arc;

use crate::common::{BANDWIDTH, BUFFER, DELAY, DURATION, WORK};
use crate::{
    Bandwidth, Change, Error, Estimate, Graph, Link, LinkId, Measure, Model, Notes, Outcome,
    Params, PerLink, Result, Script, ScriptKind, Time, Topology, Traffic, Workload,
};

/// A topology with the rate and delay of each link settled.
pub struct Network {
    topology: Arc<dyn Topology>,
    /// `None` where the topology's own values apply.
    bandwidth: Option<PerLink>,
    delay: Option<PerLink>,
    seed: u64,
    /// By time, and otherwise in the order given.
    changes: Vec<Change>,
}

impl Network {
    /// The network of `model` for these parameters and this seed.
    pub fn new(model: &dyn Model, params: &Params, seed: u64, notes: &mut Notes) -> Result<Self> {
        let unless_word = |param| (!params.is_word(param)).then(|| params.per_link(param, seed));
        let topology = model.topology(params, seed, notes)?;
        let changes = topology.changes();
        let network = Self {
            topology: topology.into(),
            changes: Vec::new(),
            bandwidth: unless_word(&BANDWIDTH),
            delay: unless_word(&DELAY),
            seed,
        };
        Ok(network.with_changes(changes))
    }

    /// Schedules more changes. Those of one time apply in the order given.
    pub fn with_changes(mut self, changes: Vec<Change>) -> Self {
        self.changes.extend(changes);
        self.changes.sort_by_key(|change| change.time);
        self
    }

    /// The scheduled changes, in the order in which they apply.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// The nodes and wires.
    pub fn topology(&self) -> &dyn Topology {
        &*self.topology
    }

    /// The same, for nodes that consult it during the run.
    pub fn shared_topology(&self) -> Arc<dyn Topology> {
        self.topology.clone()
    }

    /// The seed of every random stream.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// One link, before any change. Where neither the parameters nor the topology give its rate or
    /// delay, they are 400 Mbps and 20 ms.
    pub fn link(&self, link: LinkId) -> Link {
        let wire = self.topology.wire(link);
        let bandwidth = self.bandwidth.as_ref().and_then(|rates| Bandwidth::new(rates.whole(link)));
        let delay = self.delay.as_ref().map(|delays| Time(delays.whole(link)));
        let (bandwidth, delay) = match wire.keeps_own {
            true => (wire.bandwidth.or(bandwidth), wire.delay.or(delay)),
            false => (bandwidth.or(wire.bandwidth), delay.or(wire.delay)),
        };
        let bandwidth = bandwidth.or(Bandwidth::new(400_000_000)).expect("not zero");
        let delay = delay.unwrap_or(Time(20_000_000_000));
        Link { ends: wire.ends, bandwidth, delay, least_delay: delay }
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

    /// Roughly how much a run will do, if the workload can tell.
    pub fn estimate(&self) -> Option<Estimate> {
        self.traffic.estimate(&self.network, self.duration)
    }

    /// The workload's own results, from a run of this scenario.
    pub fn measures(&self, outcome: &Outcome) -> Vec<(&'static str, Measure)> {
        match (outcome.is_reported, outcome.statistics().has_flows()) {
            (false, _) => self.traffic.measures(outcome.statistics()),
            (true, true) => self.traffic.measures_of_flows(&outcome.statistics().flows()),
            (true, false) => Vec::new(),
        }
    }

    /// The bytes that each link direction's queue holds, unless there is no limit.
    pub fn buffer(&self) -> Option<u64> {
        self.buffer
    }

    /// Whether a rank needs only its own share of the network.
    #[doc(hidden)]
    pub fn runs_on_shares(&self) -> bool {
        self.traffic.runs_on_shares()
    }

    /// The operations that are added to each packet event.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// What its [`script`](Self::script) is made of. The error says why it has none.
    pub fn script_kind(&self) -> Result<ScriptKind> {
        match self.network.changes() {
            [] => self.traffic.script_kind(),
            _ => Err(Error::input("its links change during the run")),
        }
    }

    /// Its traffic in full. `graph` must be that of its network.
    pub fn script(&self, graph: &Graph) -> Result<Script> {
        self.script_kind().and_then(|_| self.traffic.script(&self.network, graph, self.duration))
    }

    /// The size of the smallest packet that can be sent, on which lookahead rests.
    pub fn smallest_packet(&self) -> u32 {
        self.traffic.smallest_packet().max(1)
    }
}
