//! A node that starts flows, receives them, and queues their packets.

use bytemuck::Pod;
use simbench_kernel::{Context, Graph, NodeId, Packet, Port, Statistics};

use super::arrivals::Cursor;
use super::inbound::Inbound;
use super::outbound::Outbound;
use super::queue::{Discipline, Queues};
use super::segment::{ACK, ECN_CAPABLE, MARKED, Segment};
use super::settings::{HostTimer, Hosts};
use super::totals;
use crate::routing::{Application, Frame, Net, Router, Started};

#[derive(Clone)]
pub struct Host {
    cursor: Cursor,
    outbound: Outbound,
    inbound: Inbound,
    /// The tags of the flows that have just ended.
    ended: Vec<u32>,
}

impl Hosts {
    fn await_next_flow(&self, host: &mut Host, net: &mut Net<Self, impl Router>) {
        let wait = self.arrivals.wait(&mut host.cursor, net.context.now());
        net.set_timer(HostTimer::NextFlow.number(), wait);
    }

    /// Lets those flows start that have waited for the ones that have just ended.
    #[inline]
    fn follow_up(&self, host: &mut Host, net: &mut Net<Self, impl Router>) {
        if host.ended.is_empty() {
            return;
        }
        for tag in host.ended.drain(..) {
            self.arrivals.on_end(&mut host.cursor, tag, net.context.node(), net.context.now());
        }
        self.await_next_flow(host, net);
    }
}

impl Application for Hosts {
    type Body = Segment;
    type State = Box<Host>;
    type Queues = Queues;

    fn start(&self, node: NodeId, graph: &Graph) -> Started<Self> {
        let (cursor, first_flow) = self.arrivals.start(node);
        let rates = graph.edges(node).iter().map(|edge| graph.link(edge.link).bandwidth);
        let rates: Vec<_> = rates.collect();
        let host = Host {
            cursor,
            outbound: Outbound::new(rates.first().copied()),
            inbound: Inbound::default(),
            ended: Vec::new(),
        };
        let queues = self.discipline.queues(self.seed, node, &rates);
        Started { state: host.into(), queues, first_timer: first_flow }
    }

    fn on_timer(&self, host: &mut Box<Host>, timer: u32, net: &mut Net<Self, impl Router>) {
        match HostTimer::numbered(timer) {
            HostTimer::NextFlow => {
                let order = self.arrivals.take(&mut host.cursor, net.context.node());
                host.outbound.open(self, order, net);
                self.await_next_flow(host, net);
            }
            HostTimer::Departure => host.ended.push(host.outbound.on_departure(net)),
            HostTimer::Sending(slot) => host.outbound.on_timer(self, slot, net),
            HostTimer::Receiving(slot) => host.inbound.on_timer(slot, net),
        }
        self.follow_up(host, net);
    }

    #[inline(never)]
    fn on_packet(
        &self,
        host: &mut Box<Host>,
        packet: Packet<Segment>,
        net: &mut Net<Self, impl Router>,
    ) {
        if packet.payload.has(ACK) {
            host.outbound.on_ack(self, &packet.payload, &mut host.ended, net);
        } else {
            host.inbound.on_data(self, packet, &mut host.ended, net);
        }
        self.follow_up(host, net);
    }

    #[inline(always)]
    fn enqueue<X: Pod>(
        &self,
        queues: &mut Queues,
        port: Port,
        mut packet: Packet<Frame<Segment, X>>,
        context: &mut Context<Frame<Segment, X>>,
    ) {
        let wait = context.wait(port);
        let flags = packet.payload.body.flags;
        if wait >= queues.least_wait_to_signal
            && self.discipline.signals(queues, port, context.now(), wait, context.bandwidth(port))
        {
            if flags & ECN_CAPABLE != 0 {
                packet.payload.body.flags |= MARKED;
                context.statistics().add(totals::MARKS, flags & MARKED == 0);
            } else if matches!(self.discipline, Discipline::Red { .. }) {
                return context.discard(port, packet.bytes);
            }
        }
        if context.send(port, packet) {
            let wait_of_data = if flags & ACK == 0 { wait.0 } else { 0 };
            context.statistics().add(totals::QUEUE_DELAYS, wait_of_data);
        }
    }

    fn saved_bytes(&self, host: &Box<Host>) -> usize {
        size_of::<Host>() + host.outbound.bytes() + host.inbound.bytes()
    }

    fn finish(&self, host: &mut Box<Host>, statistics: &mut Statistics) {
        host.inbound.finish(self.duration, statistics);
        self.arrivals.finish(&host.cursor, statistics);
    }
}
