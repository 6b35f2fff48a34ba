//! The transports and their parameters, for any demand.

use simbench_kernel::common::{BUFFER, DURATION, PACKET_SIZE};
use simbench_kernel::{
    Alone, Bandwidth, CountedFlow, Error, Estimate, FlowRecord, Graph, Kind, Measure, Network,
    NodeId, Nodes, Notes, Param, Params, Ranks, Result, Script, ScriptKind, Statistics, Time,
    Traffic,
};

use super::arrivals::{Arrivals, Demand};
use super::queue::{self, Discipline};
use super::segment::{self, HEADER_BYTES};
use super::settings::{Hosts, Transport, Udp};
use super::{report, script, sender, slowdown, totals};
use crate::routing::{self, Ends, Routing};

pub const TRANSPORT: Param =
    Param::new("transport", Kind::Choice(&["newreno", "dctcp", "udp"]), "The transport protocol")
        .default("newreno");
const INITIAL_WINDOW: Param =
    Param::new("initial_window", Kind::Count, "TCP's first congestion window, in segments")
        .default("10")
        .range(1.0, 1e6);
pub const MAX_WINDOW: Param = Param::new("max_window", Kind::Size, "TCP's receive window")
    .or_words(&["unlimited"])
    .default("unlimited");
const MIN_RTO: Param = Param::new(
    "min_rto",
    Kind::Time,
    "The least that TCP's time-out exceeds its smoothed round-trip time; auto is ten of the \
     network's longest round trips, from 5ms to 1s",
)
.or_words(&["auto"])
.default("auto")
.range(1e6, 60e12);
const INITIAL_RTO: Param = Param::new(
    "initial_rto",
    Kind::Time,
    "TCP's time-out until it has measured a round trip; auto is what a handshake would lead to",
)
.or_words(&["auto"])
.default("auto")
.range(1e6, 60e12);
const ACK_EVERY: Param =
    Param::new("ack_every", Kind::Count, "Segments for each ACK; 1 turns delayed ACKs off")
        .default("2")
        .range(1.0, 64.0);
const ACK_DELAY: Param =
    Param::new("ack_delay", Kind::Time, "The longest that an ACK is delayed").default("1ms");
const UDP_RATE: Param = Param::new(
    "udp_rate",
    Kind::Rate,
    "The pace of a UDP flow; auto is the rate of the link that it leaves its host by",
)
.or_words(&["auto"])
.default("auto");
const UDP_JITTER: Param = Param::new("udp_jitter", Kind::Fraction, "Each gap of a UDP flow is longer by a random share of up to this, so that equal senders share their losses").default("0");

/// Those of a workload whose demand has its `own`.
pub fn params(own: &[Param]) -> Vec<Param> {
    let packet_size = PACKET_SIZE.default("1500B").range(f64::from(HEADER_BYTES + 1), 65_535.0);
    let tcp = [INITIAL_WINDOW, MAX_WINDOW, MIN_RTO, INITIAL_RTO, ACK_EVERY, ACK_DELAY];
    let rest = [UDP_RATE, UDP_JITTER, packet_size, BUFFER.default("4MB")];
    [&[TRANSPORT][..], own, &queue::PARAMS, &tcp, &rest, &routing::PARAMS].concat()
}

/// What one connection can carry, since its segments are counted in 32 bits.
pub fn most_bytes(params: &Params) -> u64 {
    (params.whole(&PACKET_SIZE) - u64::from(HEADER_BYTES)) * u64::from(u32::MAX / 2)
}

pub fn traffic(
    demand: Demand,
    params: &Params,
    network: &Network,
    notes: &mut Notes,
) -> Result<Box<dyn Traffic>> {
    let discipline = Discipline::new(params, params.word(&TRANSPORT) == "dctcp", notes)?;
    Ok(Box::new(Setup {
        demand,
        discipline,
        routing: Routing::new(params, network)?,
        params: params.clone(),
    }))
}

struct Setup {
    demand: Demand,
    discipline: Discipline,
    routing: Routing,
    params: Params,
}

impl Setup {
    fn hosts(&self, network: &Network, graph: &Graph, ranks: &mut dyn Ranks) -> Result<Hosts> {
        let params = &self.params;
        let packet_bytes = self.params.whole(&PACKET_SIZE) as u32;
        let arrivals = self.demand.on(network, graph, packet_bytes, ranks)?;
        let segment_bytes = packet_bytes - HEADER_BYTES;
        let max_window =
            params.whole_unless_word(&MAX_WINDOW).unwrap_or(u64::MAX) / u64::from(segment_bytes);
        let own_slowest = graph.links().map(|link| link.bandwidth.bps()).min().unwrap_or(u64::MAX);
        // Ranks can agree on a greatest value, and inverting the bits reverses the order.
        let slowest = !ranks.max(!own_slowest)?;
        let initial_rto = params.whole_unless_word(&INITIAL_RTO).map(Time);
        let tcp = sender::Settings {
            is_dctcp: params.word(&TRANSPORT) == "dctcp",
            initial_window: params.whole(&INITIAL_WINDOW) as u32,
            max_window: max_window.clamp(1, 1 << 30) as u32,
            min_rto: self.min_rto(&arrivals),
            initial_rto: initial_rto.unwrap_or_else(|| self.initial_rto(&arrivals, slowest)),
        };
        Ok(Hosts {
            arrivals,
            transport: match params.word(&TRANSPORT) {
                "udp" => Transport::Udp(Udp {
                    pace: params.whole_unless_word(&UDP_RATE).and_then(Bandwidth::new),
                    jitter: params.real(&UDP_JITTER),
                }),
                _ => Transport::Tcp(tcp),
            },
            ack_every: params.whole(&ACK_EVERY) as u32,
            ack_delay: params.time(&ACK_DELAY),
            discipline: self.discipline,
            segment_bytes,
            duration: params.time(&DURATION),
            seed: network.seed(),
        })
    }

    /// A data centre needs a short one, which on a WAN would fire at every rise in a queue.
    fn min_rto(&self, arrivals: &Arrivals) -> Time {
        let auto =
            arrivals.longest_path.0.saturating_mul(20).clamp(5_000_000_000, 1_000_000_000_000);
        Time(self.params.whole_unless_word(&MIN_RTO).unwrap_or(auto))
    }

    /// There is no handshake, so no round trip has been measured when the first data goes. RFC
    /// 6298's second would stall a data-centre flow that loses its first window, where real TCP
    /// would use three times the handshake's round trip. This is a bound on that.
    fn initial_rto(&self, arrivals: &Arrivals, slowest: u64) -> Time {
        const SECOND: f64 = 1e12;
        let buffer =
            self.params.whole_unless_word(&BUFFER).map_or(f64::INFINITY, |bytes| bytes as f64);
        let round_trip =
            2.0 * arrivals.longest_path.0 as f64 + buffer * 8.0 * SECOND / slowest as f64;
        let min_rto = self.min_rto(arrivals);
        let most = SECOND.max(6.0 * arrivals.longest_path.0 as f64);
        Time((min_rto.0 as f64 + 3.0 * round_trip).min(most) as u64).max(min_rto)
    }
}

impl Traffic for Setup {
    fn smallest_packet(&self) -> u32 {
        self.routing.smallest_packet(HEADER_BYTES)
    }

    fn nodes(&self, network: &Network, graph: &Graph) -> Result<Nodes> {
        self.nodes_of_share(network, graph, &mut Alone)
    }

    fn runs_on_shares(&self) -> bool {
        self.routing.runs_on_shares()
    }

    fn nodes_of_share(
        &self,
        network: &Network,
        graph: &Graph,
        ranks: &mut dyn Ranks,
    ) -> Result<Nodes> {
        let hosts = self.hosts(network, graph, ranks)?;
        let ends = Ends::Towards(hosts.arrivals.ends());
        self.routing.nodes_of_share(hosts, ends, network, graph, ranks)
    }

    fn script_kind(&self) -> Result<ScriptKind> {
        match (self.params.word(&TRANSPORT), self.discipline) {
            _ if self.demand.has_waits() => Err(Error::input("its flows wait for each other")),
            ("udp", _) => Err(Error::input("its transport is UDP").blame(&TRANSPORT)),
            (_, Discipline::Red { .. }) => Err(Error::input("its queues are RED")),
            _ => self.routing.allows(ScriptKind::Tcp),
        }
    }

    fn script(&self, network: &Network, graph: &Graph, _: Time) -> Result<Script> {
        Ok(script::script(&self.hosts(network, graph, &mut Alone)?, self.routing, network, graph))
    }

    fn measures_of_flows(&self, flows: &[(NodeId, FlowRecord)]) -> Vec<(&'static str, Measure)> {
        totals::measures_of_flows(flows, self.params.time(&DURATION))
    }

    fn ideal_times(&self, network: &Network, flows: &[CountedFlow]) -> Vec<Option<Time>> {
        slowdown::ideal_times(self.routing, network, self.params.whole(&PACKET_SIZE) as u32, flows)
    }

    fn flow_ids(&self) -> &[String] {
        if let Demand::Listed(timetable) = &self.demand { &timetable.ids } else { &[] }
    }

    fn measures_of_sample(
        &self,
        network: &Network,
        flows: &[CountedFlow],
    ) -> Vec<(&'static str, Measure)> {
        let flows = slowdown::affordable(network, flows);
        slowdown::measures(&flows, &self.ideal_times(network, &flows))
    }

    fn estimate(&self, network: &Network, duration: Time) -> Option<Estimate> {
        let packet_bytes = self.params.whole(&PACKET_SIZE) as u32;
        let path = self.demand.typical_path(network, packet_bytes);
        let bytes = self.demand.volume(network, duration, path.hops);
        let acks = match self.params.word(&TRANSPORT) {
            "udp" => 0.0,
            _ => 1.0 / self.params.whole(&ACK_EVERY) as f64,
        };
        let packets = bytes / f64::from(packet_bytes - HEADER_BYTES) * (1.0 + acks);
        let payload = 8 + size_of::<segment::Segment>();
        Some(Estimate::of_streams(
            [[packets, path.hops, path.latency_ps / duration.0 as f64]],
            payload,
        ))
    }

    fn measures(&self, statistics: &Statistics) -> Vec<(&'static str, Measure)> {
        let mut measures = totals::measures(statistics, self.params.time(&DURATION));
        if let Demand::Collective(groups) = &self.demand {
            measures.extend(report::measures(groups, statistics));
        }
        measures
    }

    fn warning(&self, statistics: &Statistics, lost: u64) -> Option<String> {
        report::warning(
            &self.demand,
            statistics,
            if self.params.word(&TRANSPORT) == "udp" { lost } else { 0 },
        )
    }
}
