//! The traits of a workload.

use crate::report::CountedFlow;
use crate::{
    Error, FlowRecord, Graph, Measure, Metric, Network, NodeId, Nodes, Notes, Param, Params, Ranks,
    Result, Script, ScriptKind, Statistics, Time,
};

/// A kind of traffic.
pub trait Workload: Send + Sync {
    /// The value of the `workload` parameter that picks it.
    fn name(&self) -> &'static str;

    /// What it is, in a line.
    fn about(&self) -> &'static str;

    /// Goes up with each release in which a correction changes some of its answers.
    fn revision(&self) -> u32 {
        1
    }

    /// Its own parameters, and those [`common`](crate::common) ones whose default it changes.
    fn params(&self) -> Vec<Param>;

    /// What it reports beyond the results of every workload. These are part of the answer.
    fn metrics(&self) -> Vec<Metric> {
        Vec::new()
    }

    /// Whether its nodes record flows.
    fn has_flows(&self) -> bool {
        false
    }

    /// Checks that it can run on the network and reads any files. Like [`Model::topology`](crate::Model::topology), this
    /// is called before the first run, and leaves the costly work to [`Traffic::nodes`].
    fn traffic(
        &self,
        params: &Params,
        network: &Network,
        notes: &mut Notes,
    ) -> Result<Box<dyn Traffic>>;
}

/// A workload with its parameters, ready for a network.
pub trait Traffic: Send + Sync {
    /// The size of the smallest packet that it can send, on which lookahead rests.
    fn smallest_packet(&self) -> u32;

    /// Works out routes and whatever else the nodes share.
    fn nodes(&self, network: &Network, graph: &Graph) -> Result<Nodes>;

    /// Whether [`nodes_of_share`](Self::nodes_of_share) can do without the rest of the network.
    #[doc(hidden)]
    fn runs_on_shares(&self) -> bool {
        false
    }

    /// As [`nodes`](Self::nodes), called on every rank with that rank's share.
    #[doc(hidden)]
    fn nodes_of_share(
        &self,
        network: &Network,
        graph: &Graph,
        _ranks: &mut dyn Ranks,
    ) -> Result<Nodes> {
        self.nodes(network, graph)
    }

    /// Roughly how much it will do in `duration`, if that can be told quickly.
    fn estimate(&self, _network: &Network, _duration: Time) -> Option<Estimate> {
        None
    }

    /// What its [`script`](Self::script) is made of. The error says why it has none.
    fn script_kind(&self) -> Result<ScriptKind> {
        Err(Error::input("it cannot be written out for another simulator"))
    }

    /// All that it sends before `duration`. Called only if it has a [`ScriptKind`].
    fn script(&self, _network: &Network, _graph: &Graph, _duration: Time) -> Result<Script> {
        Ok(Script::default())
    }

    /// Whether another simulator can draw its packets, bit for bit. The error says why not.
    #[doc(hidden)]
    fn check_drawn(&self) -> Result<()> {
        Ok(())
    }

    /// As [`script`](Self::script), for a simulator that draws the packets.
    #[doc(hidden)]
    fn drawn_script(&self, network: &Network, graph: &Graph, duration: Time) -> Result<Script> {
        self.script(network, graph, duration)
    }

    /// Those of [`Workload::metrics`] that follow from another simulator's table of flows.
    fn measures_of_flows(&self, _flows: &[(NodeId, FlowRecord)]) -> Vec<(&'static str, Measure)> {
        Vec::new()
    }

    /// How long each flow would take alone on its route, if that is known.
    #[doc(hidden)]
    fn ideal_times(&self, _network: &Network, flows: &[CountedFlow]) -> Vec<Option<Time>> {
        vec![None; flows.len()]
    }

    /// What the user calls each flow, by its [`FlowRecord::row`].
    #[doc(hidden)]
    fn flow_ids(&self) -> &[String] {
        &[]
    }

    /// Those of [`Workload::metrics`] that follow from a sample of the finished flows.
    #[doc(hidden)]
    fn measures_of_sample(
        &self,
        _network: &Network,
        _flows: &[CountedFlow],
    ) -> Vec<(&'static str, Measure)> {
        Vec::new()
    }

    /// What the user should know of a run, in which so many packets were `lost`.
    fn warning(&self, _statistics: &Statistics, _lost: u64) -> Option<String> {
        None
    }

    /// The values of [`Workload::metrics`], from what the nodes have recorded.
    fn measures(&self, _statistics: &Statistics) -> Vec<(&'static str, Measure)> {
        Vec::new()
    }
}

/// The rough size of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// Packet events.
    pub events: f64,
    /// The most packets that are on links or in queues at one time.
    pub packets_in_flight: f64,
    /// The size of a packet's [`Behaviour::Payload`](crate::Behaviour::Payload).
    pub payload_bytes: usize,
}

impl Estimate {
    /// The sum of streams, each with its packets, its hops, and the share of its packets that can be
    /// on their way at one time.
    pub fn of_streams(streams: impl IntoIterator<Item = [f64; 3]>, payload_bytes: usize) -> Self {
        let mut sum = Self { payload_bytes, ..Self::default() };
        for [packets, hops, share] in streams {
            let share = if share < 1.0 { share } else { 1.0 };
            sum.events += packets * hops * (2.0 - share);
            sum.packets_in_flight += packets * share;
        }
        sum
    }
}
