//! Packets from a user's file, one a row.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use simbench_kernel::common::{DURATION, PACKET_SIZE};
use simbench_kernel::{
    Behaviour, Context, Error, Graph, Kind, Network, NodeId, Nodes, Notes, Packet, Param, Params,
    Port, Result, TextFile, Time, Timer, Timers, Topology, Traffic, Workload,
};

use crate::formats::table::Table;
use crate::routing::{Hop, Routes};

const PACKETS: Param =
    Param::new("packets", Kind::Path, "A CSV file with time, source, destination and bytes");

const TIME: Param = Param::new("time", Kind::Time, "");
const SOURCE: Param = Param::new("source", Kind::Text, "").also(&["src", "from"]);
const DESTINATION: Param = Param::new("destination", Kind::Text, "").also(&["dst", "to", "target"]);
const BYTES: Param =
    Param::new("bytes", Kind::Size, "").also(&["size"]).range(1.0, u32::MAX as f64);

pub struct Replay;

impl Workload for Replay {
    fn name(&self) -> &'static str {
        "replay"
    }

    fn about(&self) -> &'static str {
        "The packets of a file, each sent by a timer along a shortest path"
    }

    fn params(&self) -> Vec<Param> {
        vec![PACKETS, PACKET_SIZE.or_word("file").default("file")]
    }

    fn traffic(
        &self,
        params: &Params,
        network: &Network,
        notes: &mut Notes,
    ) -> Result<Box<dyn Traffic>> {
        let file =
            TextFile::read(params.path(&PACKETS), notes).map_err(|error| error.blame(&PACKETS))?;
        let size = params.whole_unless_word(&PACKET_SIZE);
        let script = Script::read(&file, network.topology(), size, notes)?;
        let duration = params.time(&DURATION);
        let late = script.sends.iter().filter(|send| send.time >= duration).count();
        if late > 0 {
            notes.add(format!(
                "{}: {late} of {} packets are not sent, because `duration` is {duration}",
                file.name(),
                script.sends.len()
            ));
        }
        Ok(Box::new(script))
    }
}

struct Send {
    source: NodeId,
    time: Time,
    flow: u32,
    bytes: u32,
}

struct Script {
    /// By source, then time, then row.
    sends: Arc<[Send]>,
    /// The packets from one source to one destination are a flow, and keep to one path.
    flows: Vec<[NodeId; 2]>,
}

impl Script {
    /// A `size` that is given overrides the file's.
    fn read(
        file: &TextFile,
        topology: &dyn Topology,
        size: Option<u64>,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (mut sends, mut flows, mut numbers) = (Vec::new(), Vec::new(), HashMap::new());
        Table::open(file, &[TIME, SOURCE, DESTINATION, BYTES], &[], notes)?.for_each(|row| {
            let ends =
                [node(topology, row.text(&SOURCE)?)?, node(topology, row.text(&DESTINATION)?)?];
            if ends[0] == ends[1] {
                return Err(Error::input("this packet's source is also its destination"));
            }
            let flow = *numbers.entry(ends).or_insert_with(|| {
                flows.push(ends);
                flows.len() as u32 - 1
            });
            let (time, bytes) =
                (Time(row.whole(&TIME)?), size.unwrap_or(row.whole(&BYTES)?) as u32);
            sends.push(Send { source: ends[0], time, flow, bytes });
            Ok(())
        })?;
        sends.sort_by_key(|send| (send.source, send.time));
        Ok(Self { sends: sends.into(), flows })
    }
}

fn node(topology: &dyn Topology, name: &str) -> Result<NodeId> {
    topology.find(name).ok_or_else(|| {
        let some = (0..topology.nodes().min(100_000)).map(|node| topology.name(NodeId(node)));
        let names: Vec<_> = some.collect();
        Error::unknown("node", name, names.iter().map(|name| &**name))
    })
}

impl Traffic for Script {
    fn smallest_packet(&self) -> u32 {
        self.sends.iter().map(|send| send.bytes).min().unwrap_or(1)
    }

    fn nodes(&self, network: &Network, graph: &Graph) -> Result<Nodes> {
        let routes = Routes::new(network, graph, &self.flows)?;
        Ok(Nodes::new(RoutedScript { sends: self.sends.clone(), routes }))
    }
}

struct RoutedScript {
    sends: Arc<[Send]>,
    routes: Routes,
}

impl Behaviour for RoutedScript {
    type Payload = Hop;
    /// The node's packets that are still to be sent.
    type State = Range<usize>;

    fn start(&self, node: NodeId, _: &Graph, mut timers: Timers) -> Range<usize> {
        let own = self.sends.partition_point(|send| send.source < node)
            ..self.sends.partition_point(|send| send.source <= node);
        if let Some(first) = self.sends[own.clone()].first() {
            timers.set(Timer(0), first.time);
        }
        own
    }

    #[inline]
    fn on_packet(
        &self,
        _: &mut Range<usize>,
        _: Port,
        packet: Packet<Hop>,
        context: &mut Context<Hop>,
    ) {
        self.routes.forward(packet, context);
    }

    #[inline]
    fn on_timer(&self, unsent: &mut Range<usize>, timer: Timer, context: &mut Context<Hop>) {
        let send = &self.sends[unsent.start];
        self.routes.send(send.flow as usize, send.bytes, context);
        unsent.start += 1;
        if let Some(next) = self.sends[unsent.clone()].first() {
            context.timers().set(timer, Time(next.time.0 - send.time.0));
        }
    }
}
