//! The traffic of the ELP paper: one constant-rate flow along each row.

use simbench_kernel::common::PACKET_SIZE;
use simbench_kernel::{
    Behaviour, Context, Error, Graph, Kind, Network, NodeId, Nodes, Notes, Packet, Param, Params,
    Port, Result, Time, Timer, Timers, Traffic, Workload,
};

use crate::routing::{Hop, Routes};

const INTERVAL: Param = Param::new("interval", Kind::Time, "Time between a flow's packets")
    .default("50us")
    .range(1.0, f64::INFINITY);

pub struct CbrRows;

impl Workload for CbrRows {
    fn name(&self) -> &'static str {
        "cbr-rows"
    }

    fn about(&self) -> &'static str {
        "A constant-rate flow from the first node of each row to its last"
    }

    fn params(&self) -> Vec<Param> {
        vec![INTERVAL, PACKET_SIZE.default("1000B")]
    }

    fn traffic(
        &self,
        params: &Params,
        network: &Network,
        _: &mut Notes,
    ) -> Result<Box<dyn Traffic>> {
        let row_length = network.topology().row_length().ok_or_else(|| {
            Error::input("the workload `cbr-rows` needs a topology with rows")
                .help("use it with `grid`, or choose another workload")
        })?;
        let (interval, bytes) = (params.time(&INTERVAL), params.whole(&PACKET_SIZE) as u32);
        Ok(Box::new(Rows { row_length, interval, bytes }))
    }
}

#[derive(Clone, Copy)]
struct Rows {
    row_length: u32,
    interval: Time,
    bytes: u32,
}

impl Traffic for Rows {
    fn smallest_packet(&self) -> u32 {
        self.bytes
    }

    fn nodes(&self, network: &Network, graph: &Graph) -> Result<Nodes> {
        let firsts = graph.nodes().step_by(self.row_length as usize);
        let flows: Vec<_> =
            firsts.map(|first| [first, NodeId(first.0 + self.row_length - 1)]).collect();
        Ok(Nodes::new(RoutedRows { rows: *self, routes: Routes::new(network, graph, &flows)? }))
    }
}

struct RoutedRows {
    rows: Rows,
    routes: Routes,
}

impl Behaviour for RoutedRows {
    type Payload = Hop;
    type State = ();

    fn start(&self, node: NodeId, _: &Graph, mut timers: Timers) {
        if self.rows.row_length > 1 && node.0.is_multiple_of(self.rows.row_length) {
            timers.set(Timer(0), Time::ZERO);
        }
    }

    #[inline]
    fn on_packet(&self, (): &mut (), _: Port, packet: Packet<Hop>, context: &mut Context<Hop>) {
        self.routes.forward(packet, context);
    }

    #[inline]
    fn on_timer(&self, (): &mut (), timer: Timer, context: &mut Context<Hop>) {
        let row = context.node().0 / self.rows.row_length;
        self.routes.send(row as usize, self.rows.bytes, context);
        context.timers().set(timer, self.rows.interval);
    }
}
