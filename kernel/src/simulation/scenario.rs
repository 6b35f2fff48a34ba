//! A model and a workload with their parameters: everything that decides a simulation's answer.

use crate::base::{BUFFER, DURATION, NodeId, WORK};
use crate::report::{FlowRecord, counted};
use crate::{
    Error, Estimate, Graph, Measure, Network, Notes, Outcome, Params, Result, Script, ScriptKind,
    Time, Traffic, Workload,
};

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
        let statistics = outcome.statistics();
        let mut measures = if !outcome.is_reported {
            self.traffic.measures(statistics)
        } else if statistics.has_flows() {
            self.traffic.measures_of_flows(&statistics.flows())
        } else {
            return Vec::new();
        };
        measures.extend(
            self.traffic.measures_of_sample(&self.network, &statistics.finished.in_order()),
        );
        measures
    }

    /// What the workload has to say of a run.
    #[doc(hidden)]
    pub fn warning(&self, outcome: &Outcome) -> Option<String> {
        if outcome.is_reported {
            return None;
        }
        let count = |wanted| match outcome.measures().find(|&(name, _)| name == wanted) {
            Some((_, &Measure::Count(count))) => count,
            _ => 0,
        };
        let unroutable = count("unroutable");
        let mut warning =
            self.traffic.warning(outcome.statistics(), count("drops") + unroutable)?;
        if unroutable > 0 {
            warning += &format!("; {unroutable} packets had no route");
        }
        Some(warning)
    }

    /// How long each of [`Statistics::flows`](crate::Statistics::flows) would take alone on its route.
    #[doc(hidden)]
    pub fn ideal_times(&self, flows: &[(NodeId, FlowRecord)]) -> Vec<Option<Time>> {
        self.traffic.ideal_times(&self.network, &counted(flows))
    }

    /// What the user calls each flow, by its [`FlowRecord::row`].
    #[doc(hidden)]
    pub fn flow_ids(&self) -> &[String] {
        self.traffic.flow_ids()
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

    /// Whether another simulator can draw its packets, bit for bit. The error says why not.
    #[doc(hidden)]
    pub fn check_drawn(&self) -> Result<()> {
        self.script_kind().and_then(|_| self.traffic.check_drawn())
    }

    /// Its traffic, for a simulator that draws the packets.
    #[doc(hidden)]
    pub fn drawn_script(&self, graph: &Graph) -> Result<Script> {
        self.check_drawn()?;
        self.traffic.drawn_script(&self.network, graph, self.duration)
    }

    /// The size of the smallest packet that can be sent, on which lookahead rests.
    pub fn smallest_packet(&self) -> u32 {
        self.traffic.smallest_packet().max(1)
    }
}
