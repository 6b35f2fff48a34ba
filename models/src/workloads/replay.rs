//! Packets from a user's file, one a row.

use std::ops::Range;
use std::sync::Arc;

use simbench_kernel::common::PACKET_SIZE;
use simbench_kernel::{
    Alone, Estimate, Graph, Kind, Network, NodeId, Nodes, Notes, Param, Params, Ranks, Result,
    Script, ScriptKind, Time, Traffic, Train, Workload,
};

use super::timetable::{Reading, Timetable};
use crate::formats::flow_list::TIME_UNIT;
use crate::routing::{
    self, Application, Ends, Flow, Net, Router, Routing, Started, flow_key, pair_key,
};
use crate::survey;

const PACKETS: Param =
    Param::new("packets", Kind::Path, "A CSV file with time, source, destination and bytes");
const TIME: Param = Param::new("time", Kind::Time, "").also(&["start", "start_time"]);

pub struct Replay;

impl Workload for Replay {
    fn name(&self) -> &'static str {
        "replay"
    }

    fn about(&self) -> &'static str {
        "The packets of a file, each sent by a timer along a shortest path"
    }

    fn params(&self) -> Vec<Param> {
        [
            &[PACKETS, TIME_UNIT, PACKET_SIZE.or_words(&["file"]).default("file")][..],
            &routing::PARAMS,
        ]
        .concat()
    }

    fn traffic(
        &self,
        params: &Params,
        network: &Network,
        notes: &mut Notes,
    ) -> Result<Box<dyn Traffic>> {
        let reading =
            Reading { path: PACKETS, time: TIME, most_bytes: u32::MAX.into(), most_tags: None };
        let mut timetable = Timetable::read(reading, params, network, notes)?;
        if let Some(bytes) = params.whole_unless_word(&PACKET_SIZE) {
            for packet in &mut timetable.departures {
                packet.bytes = bytes;
            }
        }
        let routing = Routing::new(params, network)?;
        let smallest = timetable.departures.iter().map(|packet| packet.bytes as u32).min();
        let smallest_packet = routing.smallest_packet(smallest.unwrap_or(1));
        Ok(Box::new(Packets {
            timetable: timetable.into(),
            smallest_packet,
            seed: network.seed(),
            routing,
        }))
    }
}

/// The packets from one source to one destination are a flow, and keep to one path.
#[derive(Clone)]
struct Packets {
    timetable: Arc<Timetable>,
    smallest_packet: u32,
    seed: u64,
    routing: Routing,
}

impl Traffic for Packets {
    fn smallest_packet(&self) -> u32 {
        self.smallest_packet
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
        let pairs = &self.timetable.pairs;
        self.routing.nodes_of_share(
            self.clone(),
            Ends::Known { flows: pairs.len() as u32, ends_of: &|flow| pairs[flow as usize] },
            network,
            graph,
            ranks,
        )
    }

    fn script_kind(&self) -> Result<ScriptKind> {
        self.routing.allows(ScriptKind::Packets)
    }

    fn script(&self, network: &Network, graph: &Graph, duration: Time) -> Result<Script> {
        let Timetable { departures, pairs, .. } = &*self.timetable;
        let mut script = Script::default();
        script.routes =
            self.routing.routes(network, graph, pairs, |at| pair_key(network, pairs[at]));
        let sent = departures.iter().filter(|packet| packet.time < duration);
        script.trains = sent
            .map(|packet| Train::single(packet.pair, packet.bytes as u32, packet.time))
            .collect();
        Ok(script)
    }

    fn estimate(&self, network: &Network, duration: Time) -> Option<Estimate> {
        let packets = self.timetable.departures.iter().filter(|packet| packet.time < duration);
        let pairs = survey::some_pairs(&self.timetable.pairs);
        let path = survey::typical_path(network, pairs, self.smallest_packet);
        let share_in_flight = path.latency_ps / duration.0 as f64;
        Some(Estimate::of_streams([[packets.count() as f64, path.hops, share_in_flight]], 8))
    }
}

impl Application for Packets {
    type Body = ();
    /// The node's packets that are still to be sent.
    type State = Range<usize>;
    type Queues = ();

    fn start(&self, node: NodeId, _: &Graph) -> Started<Self> {
        let unsent = self.timetable.of(node);
        let first_timer = self.timetable.wait(&unsent, Time::ZERO);
        Started { state: unsent, queues: (), first_timer }
    }

    #[inline]
    fn on_timer(&self, unsent: &mut Range<usize>, timer: u32, net: &mut Net<Self, impl Router>) {
        let packet = &self.timetable.departures[unsent.start];
        let [source, destination] = self.timetable.pairs[packet.pair as usize];
        let key = flow_key(self.seed, source, destination.0);
        net.send(Flow { destination, index: packet.pair, key }, packet.bytes as u32, ());
        unsent.start += 1;
        net.set_timer(timer, self.timetable.wait(unsent, packet.time));
    }
}
