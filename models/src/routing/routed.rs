//! Nodes that run an application over a router, and forward what is not for them.

use bytemuck::{Pod, Zeroable};
use simbench_kernel::{
    Behaviour, Context, Graph, LinkChange, NodeId, Nodes, Packet, Port, Statistics, Time, Timer,
    Timers,
};

use super::router::{Flow, Frame, NEIGHBOUR, Router};

/// What runs at the ends of routes. Its timers are numbered from 0.
pub trait Application: Send + Sync + Sized + 'static {
    /// What its packets carry.
    type Body: Pod;
    /// What one node remembers. An optimistic engine saves it by cloning.
    type State: Clone + Send;
    /// What a node's queues remember, which is `()` unless it has its own [`enqueue`](Self::enqueue).
    type Queues: Clone + Send;

    /// Makes a node.
    fn start(&self, node: NodeId, graph: &Graph) -> Started<Self>;

    /// One of the node's timers has fired.
    fn on_timer(&self, state: &mut Self::State, timer: u32, net: &mut Net<Self, impl Router>);

    /// A packet has reached its destination.
    #[inline]
    fn on_packet(
        &self,
        _: &mut Self::State,
        _: Packet<Self::Body>,
        _: &mut Net<Self, impl Router>,
    ) {
    }

    /// Hands a packet to a link, at any node on its way. A queue may first mark it, or drop it.
    #[inline(always)]
    fn enqueue<X: Pod>(
        &self,
        _: &mut Self::Queues,
        port: Port,
        packet: Packet<Frame<Self::Body, X>>,
        context: &mut Context<Frame<Self::Body, X>>,
    ) {
        context.send(port, packet);
    }

    /// About how many bytes a copy of a node's state takes, if that grows during the run.
    fn saved_bytes(&self, _: &Self::State) -> usize {
        size_of::<Self::State>()
    }

    /// The run is over.
    fn finish(&self, _: &mut Self::State, _: &mut Statistics) {}
}

/// A node of an [`Application`], at time 0.
pub struct Started<A: Application> {
    /// What the node remembers.
    pub state: A::State,
    /// What its queues remember.
    pub queues: A::Queues,
    /// When its timer 0 first fires, or [`Time::NEVER`].
    pub first_timer: Time,
}

/// The network, as an application sees it during an event.
pub struct Net<'a, 'b, A: Application, R: Router> {
    routed: &'a Routed<A, R>,
    queues: &'a mut A::Queues,
    router: &'a mut R::State,
    /// The node, the time and the statistics.
    pub context: &'a mut Context<'b, Frame<A::Body, R::Extra>>,
}

impl<A: Application, R: Router> Net<'_, '_, A, R> {
    /// Returns the port that the packet took, if it has a route.
    #[inline]
    pub fn send(&mut self, flow: Flow, bytes: u32, body: A::Body) -> Option<Port> {
        let destination = flow.destination.0;
        let route = self.routed.router.route(flow);
        self.forward(Packet {
            bytes,
            payload: Frame { destination, route, body, extra: Zeroable::zeroed() },
        })
    }

    /// A delay of [`Time::NEVER`] cancels the timer.
    #[inline]
    pub fn set_timer(&mut self, timer: u32, delay: Time) {
        self.context.timers().set(Timer(R::TIMERS + timer), delay);
    }

    #[inline(always)]
    fn forward(&mut self, mut packet: Packet<Frame<A::Body, R::Extra>>) -> Option<Port> {
        let node = self.context.node();
        let now = self.context.now();
        let destination = NodeId(packet.payload.destination);
        let mut route = packet.payload.route;
        let Some(port) =
            self.routed.router.next_hop(self.router, node, now, destination, &mut route)
        else {
            self.context.count_unroutable();
            return None;
        };
        packet.payload.route = route;
        self.routed.application.enqueue(self.queues, port, packet, self.context);
        Some(port)
    }
}

pub struct RoutedNode<A: Application, R: Router> {
    state: A::State,
    queues: A::Queues,
    router: R::State,
}

pub struct Routed<A, R> {
    application: A,
    router: R,
}

impl<A: Application, R: Router> Routed<A, R> {
    pub fn nodes(application: A, router: R) -> Nodes {
        Nodes::new(Self { application, router })
    }
}

impl<A: Application, R: Router> Behaviour for Routed<A, R> {
    type Payload = Frame<A::Body, R::Extra>;
    type State = RoutedNode<A, R>;

    fn start(&self, node: NodeId, graph: &Graph, mut timers: Timers) -> Self::State {
        let router = self.router.start(node, graph, &mut timers);
        let Started { state, queues, first_timer } = self.application.start(node, graph);
        if first_timer != Time::NEVER {
            timers.set(Timer(R::TIMERS), first_timer);
        }
        RoutedNode { state, queues, router }
    }

    #[inline(always)]
    fn on_packet(
        &self,
        node: &mut Self::State,
        port: Port,
        packet: Packet<Self::Payload>,
        context: &mut Context<Self::Payload>,
    ) {
        let RoutedNode { state, queues, router } = node;
        let Packet { bytes, payload } = packet;
        if R::TIMERS > 0 && payload.destination == NEIGHBOUR {
            return self.router.on_update(router, port, payload, context);
        }
        if payload.destination == context.node().0 {
            context.count_delivered();
            let mut net = Net { routed: self, queues, router, context: &mut context.reborrow() };
            self.application.on_packet(state, Packet { bytes, payload: payload.body }, &mut net);
        } else {
            Net { routed: self, queues, router, context }.forward(packet);
        }
    }

    #[inline]
    fn on_timer(&self, node: &mut Self::State, timer: Timer, context: &mut Context<Self::Payload>) {
        let RoutedNode { state, queues, router } = node;
        match timer.0.checked_sub(R::TIMERS) {
            Some(own) => self.application.on_timer(
                state,
                own,
                &mut Net { routed: self, queues, router, context },
            ),
            None => self.router.on_timer(router, timer, context),
        }
    }

    fn on_link_change(
        &self,
        node: &mut Self::State,
        port: Port,
        change: LinkChange,
        context: &mut Context<Self::Payload>,
    ) {
        self.router.on_link_change(&mut node.router, port, change, context);
    }

    fn save(&self, node: &Self::State) -> Option<Self::State> {
        Some(RoutedNode {
            state: node.state.clone(),
            queues: node.queues.clone(),
            router: node.router.clone(),
        })
    }

    fn saved_bytes(&self, node: &Self::State) -> usize {
        self.application.saved_bytes(&node.state)
    }

    fn finish(&self, node: &mut Self::State, statistics: &mut Statistics) {
        self.application.finish(&mut node.state, statistics);
    }
}
