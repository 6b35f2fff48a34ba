//! A model, and the network that its parameters give.

use std::sync::Arc;

use crate::base::{BANDWIDTH, DELAY};
use crate::{
    Bandwidth, Change, Link, LinkId, Notes, Param, Params, PerLink, Result, Time, Topology,
};

/// A kind of topology, with a default workload.
pub trait Model: Send + Sync {
    /// The name on the command line and in experiment files.
    fn name(&self) -> &'static str;

    /// What it is, in a line.
    fn about(&self) -> &'static str;

    /// Goes up with each release in which a correction changes some of its answers.
    fn revision(&self) -> u32 {
        1
    }

    /// Its own parameters, and those [`common`](crate::common) ones whose default it changes.
    fn params(&self) -> Vec<Param>;

    /// The name of the workload that runs unless the user picks another.
    fn workload(&self) -> &'static str;

    /// Checks the parameters against each other and reads any files. A sweep calls this for every
    /// configuration before the first run, so it should generate nothing yet.
    fn topology(&self, params: &Params, seed: u64, notes: &mut Notes) -> Result<Box<dyn Topology>>;
}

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
        let (bandwidth, delay) = if wire.keeps_own {
            (wire.bandwidth.or(bandwidth), wire.delay.or(delay))
        } else {
            (bandwidth.or(wire.bandwidth), delay.or(wire.delay))
        };
        let bandwidth = bandwidth.or(Bandwidth::new(400_000_000)).expect("not zero");
        let delay = delay.unwrap_or(Time(20_000_000_000));
        Link { ends: wire.ends, bandwidth, delay, least_delay: delay }
    }
}
