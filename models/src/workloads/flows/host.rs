//! A node that starts flows, receives them, and queues their packets.
//!
//! Timer 0 starts the next flow. After it, timers go in turn to the flows that the host sends and
//! those that it receives, by their slots.

use bytemuck::Pod;
use simbench_kernel::{Context, Graph, NodeId, Packet, Port, Statistics, Time};

use super::arrivals::Cursor;
use super::inbound::Inbound;
use super::outbound::Outbound;
use super::queue::{Discipline, Queues};
use super::segment::{ACK, ECN_CAPABLE, MARKED, Segment};
use super::settings::Hosts;
use super::totals;
use crate::routing::{Application, Frame, Net, Router};

#[derive(Clone)]
pub struct Host {
    cursor: Cursor,
    outbound: Outbound,
    inbound: Inbound,
    /// The tags of the flows that have just ended.
    ended: Vec<u32>,
}

impl Hosts {
    /// Lets those flows start that have waited for them.
    #[inline]
    fn follow_up(&self, host: &mut Host, net: &mut Net<Self, impl Router>) {
        if !host.ended.is_empty() {
            let (node, now) = (net.context.node(), net.context.now());
            host.ended
                .drain(..)
                .for_each(|tag| self.arrivals.on_end(&mut host.cursor, tag, node, now));
            net.set_timer(0, self.arrivals.wait(&mut host.cursor, now));
        }
    }
}

impl Application for Hosts {
    type Body = Segment;
    type State = Box<Host>;
    type Queues = Queues;

    fn start(&self, node: NodeId, graph: &Graph) -> (Box<Host>, Queues, Time) {
        let ((cursor, first), edges) = (self.arrivals.start(node), graph.edges(node));
        let bandwidth = edges.first().map(|edge| graph.link(edge.link).bandwidth);
        let host = Host {
            cursor,
            outbound: Outbound::new(bandwidth),
            inbound: Inbound::default(),
            ended: Vec::new(),
        };
        (host.into(), self.discipline.queues(self.seed, node, edges.len()), first)
    }

    fn on_timer(&self, host: &mut Box<Host>, timer: u32, net: &mut Net<Self, impl Router>) {
        match timer.checked_sub(1).map(|timer| (timer as usize / 2, timer % 2)) {
            Some((slot, 0)) => host.outbound.on_timer(self, slot, &mut host.ended, net),
            Some((slot, _)) => host.inbound.on_timer(slot, net),
            None => {
                let order = self.arrivals.take(&mut host.cursor, net.context.node());
                host.outbound.open(self, order, &mut host.ended, net);
                net.set_timer(0, self.arrivals.wait(&mut host.cursor, net.context.now()));
            }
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
        match packet.payload.has(ACK) {
            true => host.outbound.on_ack(self, &packet.payload, &mut host.ended, net),
            false => host.inbound.on_data(self, packet, &mut host.ended, net),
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
        let (wait, flags) = (context.wait(port), packet.payload.body.flags);
        if self.discipline.signals(queues, port, context.now(), wait, context.bandwidth(port)) {
            if flags & ECN_CAPABLE != 0 {
                packet.payload.body.flags |= MARKED;
                context.statistics().add(totals::MARKS, flags & MARKED == 0);
            } else if matches!(self.discipline, Discipline::Red { .. }) {
                return context.discard(port, packet.bytes);
            }
        }
        if context.send(port, packet) {
            context
                .statistics()
                .add(totals::QUEUE_DELAYS, if flags & ACK == 0 { wait.0 } else { 0 });
        }
    }

    fn finish(&self, host: &mut Box<Host>, statistics: &mut Statistics) {
        host.inbound.finish(self.duration, statistics);
        self.arrivals.finish(&host.cursor, statistics);
    }
}
